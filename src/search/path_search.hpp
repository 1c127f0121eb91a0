// Finds the steps that lead to chosen ends. It remembers how it got to each state, which the main search does not, and
// it runs on one thread, so that its answer is always the same.
#pragma once

#include <functional>
#include <map>

#include "src/search/machine.hpp"
#include "src/search/search_limits.hpp"

namespace ravel::search {

struct PathQuery {
  std::function<bool(const Outcome&)> wants;  // May be empty.
  std::size_t enough = 1;                     // Outcomes.
  bool wants_fault = false;                   // One that is the program's own doing.
  HangCheck is_hang;
  bool shortest = false;  // Breadth first, which visits more states.
  std::uint64_t max_states = ~std::uint64_t{0};
};

struct Paths {
  std::map<Outcome, std::vector<Step>> to_outcomes;
  std::optional<std::vector<Step>> to_fault;
  Cuts cuts;  // Too many states counts as memory.
};

// With no origin, paths start at the start.
Paths find_paths(const Program& program, const Subsystems& system, const Origin* origin, const SearchLimits& limits,
                 const PathQuery& query);

}  // namespace ravel::search
