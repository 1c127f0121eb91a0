// What stops a search early.
#pragma once

#include "src/core/user_limits.hpp"
#include "src/search/arena.hpp"

namespace ravel::search {

struct LimitReached {
  bool Cuts::*cause;  // Null if the search has done all the work that it was given.
};

struct SearchLimits : UserLimits {
  static constexpr std::uint64_t kUnlimited = ~std::uint64_t{0};

  std::uint64_t parallel_from = 0;      // States.
  std::uint64_t max_work = kUnlimited;  // See SearchResult::work. For random traces, their steps.

  static SearchLimits of(const ExploreOptions& options) { return {UserLimits(options), options.parallel_from}; }

  // Throws LimitReached.
  void enforce(const CountedMemory& memory, std::size_t more_bytes = 0) const {
    if (bool Cuts::*const cause = reached(more_bytes > 0 ? memory.bytes() + more_bytes : 0)) throw LimitReached{cause};
  }
};

// Runs a search, and notes in `cuts` the limit that stops it, if one does.
void run_to_limit(Cuts& cuts, const auto& search) try { search(); } catch (const LimitReached& limit) {
  if (limit.cause != nullptr) cuts.*limit.cause = true;
} catch (const std::bad_alloc&) {
  cuts.memory = true;
}

}  // namespace ravel::search
