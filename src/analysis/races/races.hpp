// Whether an x86 program has a data race in some sequential execution.
//
// A read and a write of the same bytes race if happens-before does not relate them. In a sequential execution the read
// is then plain and comes first, and leaving out all that happens after it brings the two together. So no execution
// need carry its happens-before: there is a race exactly if some reachable state has both as their threads' next steps.
//
// Definition: Sarkar et al., "The Semantics of x86-CC Multiprocessor Machine Code", POPL 2009, section 5.
#pragma once

#include <optional>
#include <vector>

#include "ravel/explore.hpp"

namespace ravel {

struct MemoryEvent {
  ThreadId thread = 0;
  SourceSpan instruction;
  bool is_write = false;
  bool is_locked = false;
  Footprint footprint;
  Word value = 0;
};

struct Race {
  MemoryEvent read;
  MemoryEvent write;
  std::vector<MemoryEvent> schedule;  // Every access from the start, up to and including those two.
};

struct RaceCheck {
  std::optional<Race> race;  // The first that a breadth-first search finds.
  Cuts cuts;                 // Why a race may have been missed. None if one was found.
  Statistics statistics;
};

// Takes only the limits and the monitor from `options`. Throws InputError if the program is not x86, or if it faults
// before a race is found.
RaceCheck find_race(const Program& program, const ExploreOptions& options = {});

}  // namespace ravel
