// The parts of a session. People step under the model as published, where the search uses quicker rules.
#pragma once

#include <random>

#include "src/explore/tracing.hpp"

namespace ravel {

// With no steps. Its threads have learnt what a short search can teach them.
Trace start_stepping(const Program& program, const ExploreOptions& options);

// Replaces a result's traces with ones under the rules of `start`, as far as a short search finds them.
void retrace(const Program& program, const Trace& start, const ExploreOptions& options, TracedExploration& result);

MachineView view_machine(const trace::Replay& replay, const Names& names);

// A step after which the trace goes on, if there is one. Without `random`, the threads run in program order.
std::optional<Step> choose_step(const trace::Replay& replay, std::mt19937_64* random);

}  // namespace ravel
