// Runs a .wsl program from a string.
#pragma once

#include <string>
#include <vector>

#include "litmus/findings.hpp"
#include "litmus/notation.hpp"
#include "litmus/wsl/wsl.hpp"

namespace ravel::testing {

struct WslAnswer {
  std::vector<std::string> states;  // As a log prints them.
  bool satisfiable = false;
  Exploration exploration;
};

inline WslAnswer run_wsl(std::string_view text, const ExploreOptions& options = {}) {
  const LitmusTest test = wsl::parse(text, "test").test;
  WslAnswer answer = {.exploration = explore(test.program, options)};
  for (const FinalState& state : summarise(test, answer.exploration).states) {
    append_state(answer.states.emplace_back(), test, state);
    answer.satisfiable |= state.satisfies;
  }
  return answer;
}

}  // namespace ravel::testing
