// The rules under which people step: the model as published, where the search uses quicker ones with the same outcomes.
#pragma once

#include "src/explore/tracing.hpp"

namespace ravel {

// With no steps. Its threads have learnt what a short search can teach them.
Trace start_stepping(const Program& program, const ExploreOptions& options);

// Replaces a result's traces with ones under the rules of `start`, as far as a short search finds them.
void retrace(const Program& program, const Trace& start, const ExploreOptions& options, TracedExploration& result);

}  // namespace ravel
