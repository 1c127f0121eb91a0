// A trace to a bad outcome that is easy to read.
#pragma once

#include "ravel/names.hpp"
#include "src/analysis/refine/refine.hpp"

namespace ravel::refine {

// A step is reordered, or misses a write, only if no other step could then lead to the outcome. Requires that the
// program has the outcome. Empty if one of the options' limits is reached.
std::vector<TraceStep> trace_to(const Outcome& outcome, const Program& program, const Names& names,
                                ExploreOptions options);

}  // namespace ravel::refine
