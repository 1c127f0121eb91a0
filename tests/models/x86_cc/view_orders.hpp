// The axiomatic definition of x86-CC, by brute force: section 2 of the paper, and `competes` from section 5.
//
// Register events are left out, as they relate no two memory events that preserved program order does not.
#pragma once

#include "tests/models/x86_cc/programs.hpp"

namespace ravel::testing {

struct ValidExecutions {
  std::vector<Outcome> outcomes;  // Sorted and distinct, and laid out as for assemble().
  bool has_race = false;
};

ValidExecutions valid_executions(const StraightProgram& program);

}  // namespace ravel::testing
