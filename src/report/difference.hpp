// The states that only one of two models allows.
#pragma once

#include <array>
#include <string>

#include "litmus/findings.hpp"
#include "ravel/names.hpp"

namespace ravel {

struct ModelResult {
  std::string model;
  Exploration exploration;

  bool is_complete() const { return !exploration.cuts.any() && !exploration.violation; }
};

struct Difference {
  std::array<ModelResult, 2> sides;
  // What each side alone has. A state counts only if the other side's search was complete.
  std::array<std::vector<FinalState>, 2> only;
  std::size_t shared = 0;

  Difference(const LitmusTest& test, ModelResult first, ModelResult second);

  bool exists() const { return !only[0].empty() || !only[1].empty(); }
  bool is_cut() const { return !sides[0].is_complete() || !sides[1].is_complete(); }
};

// The state that an outcome shows, unless the test's filter drops it.
std::optional<FinalState> state_of(const LitmusTest& test, const Outcome& outcome);

// Both show the witnesses that the explorations have.
std::string format_difference(const LitmusTest& test, const Names& names, const Difference& difference);
std::string format_difference_json(const LitmusTest& test, const Names& names, const Difference& difference,
                                   std::string_view path);

}  // namespace ravel
