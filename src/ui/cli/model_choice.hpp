// From the names given to --model and --against to the models themselves.
#pragma once

#include <string>

#include "ravel/cat_model.hpp"

namespace ravel::cli {

// Sets `explore`'s model. A file wins over a bundled model of its name. Throws UsageError, or CatError for a fault in
// a cat file.
void select_model(std::string_view option, const std::string& name, CatOptions cat, ExploreOptions& explore);

}  // namespace ravel::cli
