// Gives each distinct string of words a dense 32-bit id and a node.
//
// Finding takes no lock. Adding takes one, but is rare beside finding, and the node is built outside it. A reader may
// still be probing an outgrown index, so those are kept; a miss there is checked again under the lock.
#pragma once

#include <algorithm>
#include <array>
#include <atomic>
#include <bit>
#include <mutex>
#include <optional>

#include "src/search/arena.hpp"
#include "src/search/hash.hpp"

namespace ravel::search {

using Id = std::uint32_t;

// Ids from here up are free to mean something else.
constexpr Id kFirstSpecialId = Id{1} << 31;

struct Key {
  explicit Key(std::span<const Word> key_words) : words(key_words), hash(hash_words(key_words) >> 32) {}

  std::span<const Word> words;
  Word hash;  // 32 bits.
};

// A node has its key's words as `words`.
struct PlainNode {
  std::span<const Word> words;
};

template <typename Node>
class Interner {
 public:
  explicit Interner(CountedMemory& memory) : arena_(memory, 4096) { publish_index(64); }

  Id size() const { return size_.load(std::memory_order_acquire); }
  std::uint64_t words() const { return words_.load(std::memory_order_relaxed); }  // Of all its keys.
  const Node& operator[](Id id) const { return *segments_[segment_of(id)][offset_of(id)]; }

  std::optional<Id> find(const Key& key) const {
    const std::span<Slot> index = *index_.load(std::memory_order_acquire);
    for (std::size_t at = key.hash;; ++at) {
      const Word slot = index[at & (index.size() - 1)].load(std::memory_order_acquire);
      if (slot == 0) return std::nullopt;
      const Id id = static_cast<Id>(slot) - 1;
      if (slot >> 32 == key.hash && std::ranges::equal((*this)[id].words, key.words)) return id;
    }
  }

  // The node must outlive the interner's use. If another thread got there first, its node stays.
  Id add(const Key& key, const Node& node) {
    const std::scoped_lock lock(mutex_);
    if (const std::optional<Id> known = find(key)) return *known;
    const Id id = size();
    if (id == kFirstSpecialId - 1) throw std::bad_alloc();
    if (offset_of(id) == 0) segments_[segment_of(id)] = arena_.make<const Node*>(id + kFirstSegment).data();
    segments_[segment_of(id)][offset_of(id)] = &node;
    if (const std::size_t slots = index_.load()->size(); 2 * std::size_t{id} >= slots) publish_index(2 * slots);
    place(*index_.load(), key.hash << 32 | (id + 1));
    words_.store(words() + key.words.size(), std::memory_order_relaxed);
    size_.store(id + 1, std::memory_order_release);
    return id;
  }

  // Interns a key whose node needs nothing but its words.
  Id intern(std::span<const Word> words, Arena& arena) {
    const Key key(words);
    if (const std::optional<Id> known = find(key)) return *known;
    Node& node = arena.make<Node>(1).front();
    node.words = arena.copy(words);
    return add(key, node);
  }

 private:
  using Slot = std::atomic<Word>;  // The hash and one more than the id, or 0.

  // Each segment of nodes is as long as all before it, and this much more.
  static constexpr Id kFirstSegment = 64;
  static unsigned segment_of(Id id) { return static_cast<unsigned>(std::bit_width(id / kFirstSegment + 1)) - 1; }
  static Id offset_of(Id id) { return id + kFirstSegment - std::bit_floor(id + kFirstSegment); }

  static void place(std::span<Slot> index, Word slot) {
    std::size_t at = slot >> 32;
    while (index[at & (index.size() - 1)].load(std::memory_order_relaxed) != 0) ++at;
    index[at & (index.size() - 1)].store(slot, std::memory_order_release);
  }

  void publish_index(std::size_t slots) {
    std::span<Slot>& index = arena_.make<std::span<Slot>>(1).front();
    index = arena_.make<Slot>(slots);
    if (const std::span<Slot>* old = index_.load()) {
      for (const Slot& slot : *old) {
        if (const Word entry = slot.load(std::memory_order_relaxed); entry != 0) place(index, entry);
      }
    }
    index_.store(&index, std::memory_order_release);
  }

  std::array<const Node**, 26> segments_{};
  std::atomic<const std::span<Slot>*> index_ = nullptr;

  // Writers dirty these, so they keep off the readers' cache lines.
  alignas(64) std::mutex mutex_;
  std::atomic<Id> size_ = 0;
  std::atomic<std::uint64_t> words_ = 0;
  Arena arena_;
};

}  // namespace ravel::search
