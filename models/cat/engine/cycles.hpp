// Explains a failed check as a shortest cycle, with each edge named by the model's own rule for it.
#pragma once

#include <vector>

#include "models/cat/language/plan.hpp"
#include "ravel/execution.hpp"

namespace ravel::cat {

// Requires a plan to explain with, and a check of it that fails. The edges are between the evaluator's events.
std::vector<Edge> explain(const Source& source, const Plan& plan, const Check& check, Evaluator& execution);

}  // namespace ravel::cat
