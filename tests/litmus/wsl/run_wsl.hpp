// Runs a .wsl program from a string.
#pragma once

#include "litmus/wsl/wsl.hpp"
#include "tests/support/litmus_text.hpp"

namespace ravel::testing {

// Throws if the search is cut.
inline Answer run_wsl(std::string_view text, const ExploreOptions& options = {}) {
  const LitmusTest test = wsl::parse(text, "test").test;
  return answer_of(test, explore_fully(test.program, options));
}

}  // namespace ravel::testing
