// The user's limits on a search. Nothing else that bears on an answer reads a clock.
#pragma once

#include <chrono>
#include <optional>

#include "ravel/explore.hpp"

namespace ravel {

using Clock = std::chrono::steady_clock;

// These options, with their timeout running from now unless it already is.
inline ExploreOptions started(ExploreOptions options) {
  if (!options.started) options.started = Clock::now();
  return options;
}

// Whether one of the user's limits has cut a search, and not a bound on the program.
inline bool has_run_out(const Cuts& cuts) { return cuts.timeout || cuts.memory || cuts.interrupted; }

struct UserLimits {
  UserLimits() = default;
  explicit UserLimits(const ExploreOptions& options) : max_bytes(options.max_memory), monitor(options.monitor) {
    // Longer than this would overflow the clock, and is no limit to anybody.
    if (!options.timeout || *options.timeout >= std::chrono::years(100)) return;
    deadline = options.started.value_or(Clock::now()) + std::chrono::duration_cast<Clock::duration>(*options.timeout);
  }

  // The limit that a search of this many bytes has reached, or null.
  bool Cuts::*reached(std::uint64_t bytes = 0) const {
    if (monitor != nullptr && monitor->interrupted.load(std::memory_order_relaxed)) return &Cuts::interrupted;
    if (deadline && Clock::now() > *deadline) return &Cuts::timeout;
    return max_bytes && bytes > *max_bytes ? &Cuts::memory : nullptr;
  }

  // Notes that limit in `cuts`, and returns whether the search has to stop.
  bool stop(Cuts& cuts, std::uint64_t bytes = 0) const {
    if (bool Cuts::*const cause = reached(bytes)) cuts.*cause = true;
    return has_run_out(cuts);
  }

  void report(std::uint64_t more_states) const {
    if (monitor != nullptr) monitor->states.fetch_add(more_states, std::memory_order_relaxed);
  }

  std::optional<Clock::time_point> deadline;
  std::optional<std::uint64_t> max_bytes;
  Monitor* monitor = nullptr;
};

// What one outcome takes in a search's set or histogram, and then in its report.
inline std::uint64_t bytes_per_outcome(const Program& program) {
  return 80 + sizeof(Word) * program.observables.size();
}

}  // namespace ravel
