// Chooses which of a state's enabled accesses to try first, when the order of the others cannot matter.
//
// A set of transitions will do if no trace can make an access that conflicts with one of them before it has taken one
// of them. The first that a trace takes can then be moved to its front, with the same outcome. These are the stubborn
// sets of Valmari, "Stubborn Sets for Reduced State Space Generation", 1989, which keep every final state.
#pragma once

#include <array>
#include <bit>
#include <span>

#include "ravel/thread_subsystem.hpp"

namespace ravel::search {

// A thread's transitions are numbers [offset, offset + count) of the system's, which are at most 64.
struct ThreadFuture {
  const FutureAccess* first;  // Not a span, so that an array of these costs nothing to make.
  std::size_t size;
  unsigned offset;
  unsigned count;

  std::span<const FutureAccess> accesses() const { return {first, size}; }
};

inline TransitionSet needed_before_conflicts(const FutureAccess& access, const ThreadFuture& owner,
                                             std::span<const ThreadFuture> threads) {
  TransitionSet needed = 0;
  for (const ThreadFuture& thread : threads) {
    if (&thread == &owner) continue;
    TransitionSet first = 0;
    for (const FutureAccess& other : thread.accesses()) {
      const bool conflicts = (access.is_write || other.is_write) && access.footprint.overlaps(other.footprint);
      first |= conflicts ? other.first : 0;
    }
    needed |= first << thread.offset;
  }
  return needed;
}

// Requires that each thread has a transition.
inline TransitionSet smallest_persistent_set(std::span<const ThreadFuture> threads) {
  std::array<TransitionSet, 64> needs;
  unsigned total = 0;
  for (const ThreadFuture& thread : threads) {
    for (const FutureAccess& access : thread.accesses().first(thread.count)) {
      needs[total] = needed_before_conflicts(access, thread, threads);
      if (needs[total] == 0) return TransitionSet{1} << total;
      ++total;
    }
  }

  TransitionSet best = ~TransitionSet{0};
  for (unsigned seed = 0; seed < total; ++seed) {
    TransitionSet set = TransitionSet{1} << seed;
    const TransitionSet tried = set - 1;
    // A set that reaches an earlier seed contains that seed's set, so it is no smaller.
    for (TransitionSet open = set; open != 0 && (set & tried) == 0;) {
      const TransitionSet added = needs[static_cast<std::size_t>(std::countr_zero(open))] & ~set;
      set |= added;
      open = (open & (open - 1)) | added;
    }
    if ((set & tried) == 0 && std::popcount(set) < std::popcount(best)) best = set;
  }
  return best;
}

}  // namespace ravel::search
