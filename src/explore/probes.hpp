// Finds the barriers and annotations that a model ignores, by trying each in a small test that it should forbid.
//
// A model that never names a barrier may still keep its order, as sc.cat does, and one that names it may not. So this
// goes by what the model does. The answers are remembered, and these are safe to call concurrently.
#pragma once

#include "ravel/explore.hpp"

namespace ravel {

// One for the first use of each. The model is options.cat_model, if that is set.
std::vector<Warning> ignored_orderings(const Program& program, const Model& model, const ExploreOptions& options);

}  // namespace ravel
