// The rules drop a trace at an idle iteration, and so do not see whether the thread would ever get out.
#pragma once

#include "ravel/explore.hpp"

namespace ravel {

// The warnings of threads that can spin for ever, given what a search by the model's rules has done.
std::vector<Warning> find_spins(const Program& program, const Model& model, ExploreOptions options,
                                const Statistics& first);

}  // namespace ravel
