// The one loop policy, which keeps a thread's runs finite. Engines differ only in how much they can tell of an
// iteration.
//
// An idle iteration leaves the thread, and memory, as it found them. Leaving one out of an execution only removes
// constraints, so spin and retry loops lose no outcome if the thread stops there. Whether it would spin for ever is
// then for the engine to find out. Other loops that test memory are bounded, and say so. The rest run to their end.
#pragma once

#include <algorithm>

#include "ravel/explore.hpp"
#include "ravel/thread_subsystem.hpp"

namespace ravel {

// What one iteration did. The defaults are the worst case, for an engine that cannot tell.
struct Iteration {
  bool tests_memory = false;   // It has passed a branch that depends on memory.
  bool tests_counter = false;  // It has passed a conditional branch that does not, so the loop usually ends by itself.
  bool has_choices = true;     // It could have gone another way, so each repeat multiplies the search.
  bool is_stale = true;        // It has read and written nothing new.
  bool only_rereads = false;   // It has read, but nothing new.
};

// How many iterations of each kind a loop has had.
struct Repeats {
  std::uint32_t stale = 0;
  std::uint32_t with_choices = 0;
  std::uint32_t rereading = 0;
};

struct LoopPolicy {
  unsigned unroll = 0;
  bool drop_idle_iterations = false;
  bool parks = false;  // An idle iteration stops only its own thread, so that the others can show whether it hangs.

  static LoopPolicy of(const Program& program, const ExploreOptions& options) {
    return {options.unroll, options.reductions.idle_iterations, options.parks_idle_threads || program.shared_code};
  }

  bool is_unbounded() const { return unroll == kNoLoopBound; }

  // Counts an iteration that was not dropped, and says whether the loop may go round again.
  bool may_repeat(const Iteration& iteration, Repeats& repeats) const {
    constexpr unsigned kCountedStaleRepeats = 8;
    constexpr unsigned kRepeats = 8;
    constexpr unsigned kCountedRepeats = 64;
    constexpr unsigned kRereadingRepeats = 1000;  // With no choices these cost little, and may be counting spins.
    if (iteration.tests_memory) {
      repeats.stale += iteration.has_choices && iteration.is_stale ? 1 : 0;
      repeats.with_choices += iteration.has_choices ? 1 : 0;
      repeats.rereading += iteration.only_rereads ? 1 : 0;
    }
    return repeats.stale <= std::max(unroll, iteration.tests_counter ? kCountedStaleRepeats : 0) &&
           repeats.with_choices <= std::max(unroll, iteration.tests_counter ? kCountedRepeats : kRepeats) &&
           repeats.rereading <= std::max(unroll, kRereadingRepeats);
  }
};

}  // namespace ravel
