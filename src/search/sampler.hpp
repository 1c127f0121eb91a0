// Many random traces, on all the threads of the calling thread's TBB arena.
//
// Trace n depends on the seed, on n, and on what earlier rounds found to be private. Rounds have fixed sizes, and what
// workers find is merged by sums and minima, so the result is the same for any number of workers.
#pragma once

#include <functional>
#include <map>

#include "src/search/machine.hpp"
#include "src/search/search_limits.hpp"

namespace ravel::search {

// The first trace to end in some way.
struct Example {
  std::uint64_t index = ~std::uint64_t{0};
  std::vector<Step> steps;
};

struct Samples {
  struct Bar {
    std::uint64_t count = 0;
    bool is_wanted = false;
    Example example;  // If it is wanted.
  };

  struct Mishap {
    Example example;
    std::optional<ThreadFault> fault;  // Empty for a hang.
  };

  std::map<Outcome, Bar> histogram;
  std::optional<Mishap> mishap;  // It ends the sampling once its round is over, unless it is a litmus test's hang.
  Tally tally;                   // Without a fault.
  std::uint64_t peak_bytes = 0;
};

struct SampleQuery {
  Sampling sampling;
  std::function<bool(const Outcome&)> wants;  // May be empty, and is called concurrently.
  std::function<bool()> learn;                // Called between rounds. If it returns true, sampling starts again.
};

Samples take_samples(const Program& program, const Subsystems& system, const Origin* origin, const SearchLimits& limits,
                     const SampleQuery& query);

}  // namespace ravel::search
