// The engines that do not search a model's states: cat's, and the one that builds execution graphs.
#pragma once

#include "models/thread/policy.hpp"
#include "ravel/explore.hpp"

namespace ravel {

// The model is options.cat_model, or else the bundled one that options.model names.
Exploration explore_axiomatically(const Program& program, const ExploreOptions& options);

// For a model that is Flat with this policy: by graphs or by its rules, as options.engine says or as suits the program.
Exploration explore_either_way(const Program& program, const Model& model, const ThreadPolicy& policy,
                               const ExploreOptions& options);

}  // namespace ravel
