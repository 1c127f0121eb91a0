// Everything after the code: "locations", "filter" and the condition.
#pragma once

#include <vector>

#include "litmus/condition.hpp"
#include "litmus/environment.hpp"

namespace ravel::litmus {

// Reads to the end of the file, and adds to `observables` what the condition needs.
Condition parse_condition(Scanner& in, Environment& environment, std::vector<Observable>& observables);

}  // namespace ravel::litmus
