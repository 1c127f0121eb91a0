// The state that Flowing and POP share: the reads, writes and barriers in flight, the threads that each has reached,
// and a partial order that says which must stay behind which. An event is settled when it and all before it have
// reached every thread. It then leaves the order, and a write enters memory.
//
// Model: Flur et al., "Modelling the ARMv8 Architecture, Operationally: Concurrency and ISA", POPL 2016, with the
// changes that section 3 of the Flat paper describes.
#pragma once

#include <optional>

#include "models/storage/bit_sets.hpp"
#include "models/storage/memory_image.hpp"

namespace ravel::pop {

using ThreadSet = std::uint16_t;
using EventSet = Word;

struct Event {
  enum class Kind : std::uint8_t { kWrite, kRead, kFullBarrier, kStoreBarrier };

  Address address = 0;
  Word value = 0;
  Word origins = 0;     // Of a read's bytes so far. For the write of a pair, those of its read.
  EventSet before = 0;  // Transitively closed.
  ThreadSet at = 0;
  // The threads whose writes an acquire read, going back through read-modify-writes. A write has those it passes on.
  ThreadSet heads = 0;
  std::uint16_t name = 0;  // A read's tag, or a write's origin.
  Kind kind = Kind::kWrite;
  std::uint8_t thread = 0;
  std::uint8_t size = 0;
  ByteSet bytes = 0;  // A read's bytes that have no source yet. For the write of a pair, those that must be atomic.
  Strength acquire = Strength::kNone;
  Strength release = Strength::kNone;
  Atomicity atomicity = Atomicity::kPlain;
  std::array<std::uint8_t, 3> unused{};

  Footprint footprint() const { return {address, size}; }
  bool is_write() const { return kind == Kind::kWrite; }
  bool is_acquire() const { return acquire != Strength::kNone; }
  bool is_release() const { return release != Strength::kNone; }
  bool is_open_read() const { return kind == Kind::kRead && bytes != 0; }
};

// The reorder condition: whether a newer event may overtake an older one.
bool may_pass(const Event& newer, const Event& older);

// The bytes of a read that a write could satisfy.
ByteSet open_bytes(const Event& read, const Event& write);

struct StoredWrite {
  Footprint footprint;
  Word value;
};

class EventOrder {
 public:
  static constexpr std::size_t kMaxEvents = 63;
  static constexpr unsigned kMaxWritesToWord = 15;  // By one thread, as an origin has four bits for it.

  EventOrder(Word topology, ThreadSet everywhere) : topology_(topology), everywhere_(everywhere) {}
  explicit EventOrder(StateView words);
  void save(StateBuffer& words) const;

  Word topology() const { return topology_; }
  ThreadSet everywhere() const { return everywhere_; }
  StateView memory() const { return view(memory_); }
  std::size_t size() const { return events_.size(); }
  const Event& operator[](std::size_t event) const { return events_[event]; }

  // Puts the event behind those at its thread that it may not pass. Returns a write's origins.
  Word accept(const StorageRequest& request);

  // The events that would have to stay behind this one if it went on to these threads now.
  EventSet met_on_arrival(std::size_t event, ThreadSet threads) const;
  // Requires that all before the event are at those of the threads that it is not at.
  void propagate(std::size_t event, ThreadSet threads);

  // These return the answer, if the read has no open bytes left. They may renumber the events.
  bool can_satisfy(std::size_t read, std::size_t write) const;
  std::optional<Notice> satisfy(std::size_t read, std::size_t write);
  bool can_satisfy_from_memory(std::size_t read) const;
  Notice satisfy_from_memory(std::size_t read, const MemoryImages& images);

  // Takes out what has settled, but for open reads. Returns false if some pair can no longer be atomic.
  bool settle(const MemoryImages& images);

  // The writes that have entered memory since the state was loaded, in order.
  std::span<const StoredWrite> stored() const { return {stored_.data(), stored_.size()}; }

 private:
  // What memory knows of an aligned word, besides its value.
  struct History {
    Address address = 0;
    Word origins = 0;
    Word write_counts = 0;  // Four bits for each thread.
  };

  History& history_of(Address address);
  Word origins_in_memory(Footprint footprint) const;
  bool is_atomic_so_far(std::size_t write) const;
  void erase(std::size_t event);
  void rebuild();

  Word topology_;
  ThreadSet everywhere_;
  boost::container::small_vector<Event, 16> events_;  // In an order that does not depend on when they came.
  boost::container::small_vector<History, 8> histories_;
  boost::container::small_vector<Word, 16> memory_;
  boost::container::small_vector<StoredWrite, 4> stored_;
};

}  // namespace ravel::pop
