// Runs the cat engine on the search's threads.
#pragma once

#include "ravel/explore.hpp"

namespace ravel {

// The model is options.cat_model, or else the bundled one that options.model names.
Exploration explore_axiomatically(const Program& program, const ExploreOptions& options);

}  // namespace ravel
