// The storage subsystem: what lies between the threads of an abstract microarchitecture.
//
// Its state is a string of words, and equal strings have equal futures. Every operation is a pure function of its
// arguments and safe to call concurrently. The search remembers the answers, so these need not be fast.
#pragma once

#include <boost/container/small_vector.hpp>
#include <cstdint>
#include <optional>
#include <span>
#include <string>

#include "ravel/micro_op.hpp"
#include "ravel/types.hpp"

namespace ravel {

class Names;
struct StorageView;

using StateView = std::span<const Word>;
using StateBuffer = boost::container::small_vector<Word, 128>;

inline StateView view(const boost::container::small_vector_base<Word>& buffer) {
  return {buffer.data(), buffer.size()};
}

// What a thread asks of storage.
struct StorageRequest {
  enum class Kind : std::uint8_t { kRead, kWrite, kBarrier };

  // For iFlat, a barrier may instead be about the line in `footprint`, or about all lines if that is empty. The reply
  // to a decode is as in patches.hpp, and to the others whether the instruction is done.
  enum class Cache : std::uint8_t { kNone, kDecode, kClean, kBeginInvalidation, kCompleteInvalidation };

  Kind kind = Kind::kRead;
  ThreadId thread = 0;
  Footprint footprint;  // Single-copy atomic, and at most eight bytes. Only x86's locked accesses may be misaligned.
  Word value = 0;       // Of a write.
  AccessKind access;
  BarrierKind barrier;

  // Only for storage that answers later.
  std::uint16_t tag = 0;  // Names a read until it is answered.
  ByteSet bytes = 0;      // Those that a read wants. For the write of a pair, those in which it must be atomic.
  Word origins = 0;       // For the write of a pair, what its read was answered with.
                          // For a write to code, the store's own address.
  Cache cache = Cache::kNone;
};

// What storage tells threads unasked.
struct Notice {
  enum class Kind : std::uint8_t {
    kOverwritten,  // What they could read in `footprint` is now hidden by a write that is not their own.
    kAnswer,       // The read `tag` has been satisfied.
    kFreed,        // The bytes of the request that it has just made have been freed.
  };

  Kind kind = Kind::kOverwritten;
  std::uint16_t tag = 0;
  ThreadMask threads = 0;
  Footprint footprint;
  Word value = 0;
  Word origins = 0;  // For each byte, a byte that tells apart the writes that it could have come from.
};

// One way in which a request or a transition can turn out. Threads get the notices first.
struct StorageResponse {
  std::optional<StateView> state;  // Empty if the state is as it was.
  Word reply = 0;                  // A read's value. If storage answers later, a write's origins.
  std::span<const Notice> notices;
};

// Hears what a response means, before it is added. Only a trace that is being shown to somebody has one.
class StorageListener {
 public:
  virtual ~StorageListener() = default;

  virtual const Names& names() const = 0;
  // What one of storage's own transitions does, or what sets a response to a request apart from the others. It happens
  // in the StoragePart of this name, at this entry.
  virtual void label(std::string words, std::string part = {}, std::optional<std::size_t> entry = {}) = 0;
  // A write goes to the end of the coherence order. Without this, writes are in the order in which they were accepted.
  virtual void order_last(Footprint footprint, Word value) = 0;
};

// A response need last only for the call.
class ResponseSink {
 public:
  virtual ~ResponseSink() = default;
  virtual void add(const StorageResponse& response) = 0;

  StorageListener* listener = nullptr;
};

struct StorageTraits {
  // Each request has one response, at once, with at most one notice. There are no other transitions, and two requests
  // commute unless they overlap and one is a write.
  bool only_conflicts_interact = false;
  // A read is answered by a notice. Threads then keep coherence by comparing origins, and storage keeps atomicity.
  // Otherwise writes need no identities outside storage, as threads do both by noticing what is overwritten.
  bool answers_later = false;
};

// An operation throws InputError if the program needs more than the storage can hold.
class StorageSubsystem {
 public:
  virtual ~StorageSubsystem() = default;

  virtual StorageTraits traits() const = 0;
  virtual void start(ResponseSink& initial_states) const = 0;

  // Whether committing such a barrier is a request. If not, the thread enforces it alone.
  virtual bool sees(BarrierKind barrier) const = 0;

  // No response means that the request must wait.
  virtual void accept(StateView state, const StorageRequest& request, ResponseSink& responses) const = 0;

  // The storage's own transitions, such as propagations. Those that only the final memory depends on may be kept back
  // until the threads have finished.
  virtual void step(StateView /*state*/, bool /*threads_finished*/, ResponseSink& /*responses*/) const {}

  // Whether nothing is left in flight.
  virtual bool is_quiescent(StateView /*state*/) const { return true; }

  // Requires a quiescent state.
  virtual Word final_value(StateView state, Footprint footprint) const = 0;

  // For stepping; see views.hpp.
  virtual StorageView describe(StateView state, const Names& names) const;
};

}  // namespace ravel
