// For an engine that shares a search among workers, and adds up what they find.
#pragma once

#include <functional>

#include "ravel/explore.hpp"

namespace ravel {

// Calls the task once on each thread that there is to spare, and waits for them all. Empty if there is only one.
using Workers = std::function<void(const std::function<void()>& task)>;

inline Cuts& operator|=(Cuts& cuts, const Cuts& more) {
  for (bool Cuts::*cut :
       {&Cuts::loop_bound, &Cuts::run_length, &Cuts::timeout, &Cuts::memory, &Cuts::interrupted, &Cuts::choice_range}) {
    cuts.*cut |= more.*cut;
  }
  return cuts;
}

// Only the counts of steps and their ends.
inline Statistics& operator+=(Statistics& statistics, const Statistics& more) {
  using S = Statistics;
  for (std::uint64_t S::*count : {&S::states, &S::transitions, &S::dead_ends, &S::pruned})
    statistics.*count += more.*count;
  return statistics;
}

}  // namespace ravel
