// What stops a search early.
#pragma once

#include <chrono>
#include <optional>

#include "ravel/explore.hpp"
#include "src/search/arena.hpp"

namespace ravel::search {

using Clock = std::chrono::steady_clock;

struct LimitReached {
  bool Cuts::*cause;
};

struct SearchLimits {
  std::optional<Clock::time_point> deadline;
  std::optional<std::uint64_t> max_bytes;
  Monitor* monitor = nullptr;
  std::uint64_t parallel_from = 0;  // States.

  static SearchLimits of(const ExploreOptions& options, Clock::time_point start = Clock::now()) {
    SearchLimits limits{
        .max_bytes = options.max_memory, .monitor = options.monitor, .parallel_from = options.parallel_from};
    // Longer than this would overflow the clock, and is no limit to anybody.
    if (options.timeout && *options.timeout < std::chrono::years(100)) {
      limits.deadline = start + std::chrono::duration_cast<Clock::duration>(*options.timeout);
    }
    return limits;
  }

  // Throws LimitReached.
  void enforce(const CountedMemory& memory, std::size_t more_bytes = 0) const {
    if (monitor != nullptr && monitor->interrupted) throw LimitReached{&Cuts::interrupted};
    if (deadline && Clock::now() > *deadline) throw LimitReached{&Cuts::timeout};
    if (max_bytes && more_bytes > 0 && memory.bytes() + more_bytes > *max_bytes) throw LimitReached{&Cuts::memory};
  }
};

}  // namespace ravel::search
