// The exact set of packed states that a search has reached: open addressing, one word a slot, filled without a lock.
//
// It does not grow by itself. The search stops its workers before the set is full, and rebuilds it.
#pragma once

#include <algorithm>
#include <atomic>
#include <span>

#include "src/search/arena.hpp"
#include "src/search/hash.hpp"

namespace ravel::search {

class VisitedSet {
 public:
  // `slots` is a power of two.
  VisitedSet(CountedMemory& memory, std::size_t slots);
  VisitedSet(const VisitedSet&) = delete;
  VisitedSet& operator=(const VisitedSet&) = delete;
  ~VisitedSet();

  // Each holds a key or 0. Requires that nobody is inserting.
  std::span<Word> slots() const { return slots_; }
  // Visits the keys of some slots, and gives their memory back as it goes. A larger set fills in the same order, so the
  // two together never take more than it does alone.
  static void drain(std::span<Word> slots, const auto& visit) {
    while (!slots.empty()) {
      const std::span<Word> part = slots.first(std::min(slots.size(), kSlotsDrainedAtOnce));
      for (const Word key : part) {
        if (key != 0) visit(key);
      }
      discard(part);
      slots = slots.subspan(part.size());
    }
  }
  void swap(VisitedSet& other) noexcept;

  // A probe often runs on into the next cache line. GCC drops a call that only prefetches, unless it is inlined first.
  [[gnu::always_inline]] void prefetch(Word key) const {
    const std::size_t at = home(key);
    __builtin_prefetch(&slots_[at]);
    __builtin_prefetch(&slots_[(at + 5) & (slots_.size() - 1)]);
  }

  // Whether the key, which is not 0, is new. Requires a free slot. `is_shared`: others may be inserting too.
  bool insert(Word key, bool is_shared = true) {
    for (std::size_t at = home(key);; at = (at + 1) & (slots_.size() - 1)) {
      const std::atomic_ref slot(slots_[at]);
      Word found = slot.load(std::memory_order_relaxed);
      if (found == 0 && !is_shared) return slot.store(key, std::memory_order_relaxed), true;
      if (found == 0 && slot.compare_exchange_strong(found, key, std::memory_order_relaxed)) return true;
      if (found == key) return false;
    }
  }

 private:
  static constexpr std::size_t kSlotsDrainedAtOnce = std::size_t{1} << 20;

  static void discard(std::span<Word> slots);

  // The hash's top bits, so that growing reads and writes the slots in order.
  std::size_t home(Word key) const { return mix(key) * 0x9e3779b97f4a7c15 >> shift_; }

  CountedMemory& memory_;
  std::span<Word> slots_;
  int shift_;
};

}  // namespace ravel::search
