// Flat's outcomes, found by building each execution graph once. For long programs this is far quicker than
// interleaving the rules' transitions. machine.hpp is the place to start reading.
#pragma once

#include <optional>

#include "models/thread/policy.hpp"
#include "ravel/workers.hpp"

namespace ravel::graph {

// Empty if the program needs the rules themselves. With `must_be_complete`, it stops at the first cut. Throws
// InputError.
std::optional<Exploration> explore_graphs(const Program& program, const ThreadPolicy& policy,
                                          const ExploreOptions& options, const Workers& workers,
                                          bool must_be_complete = false);

}  // namespace ravel::graph
