// A complete candidate as the library's Execution, in which an access is one event however it was cut.
#pragma once

#include <string>
#include <vector>

#include "models/cat/engine/solver.hpp"

namespace ravel::cat {

// Leaves out registers, branches and fetches of code that never changes, unless `edges` names them. Those are between
// the candidate's events, and become edges between the execution's.
Execution execution_of(const Candidate& candidate, Solver& solver, std::vector<Edge>& edges);

}  // namespace ravel::cat
