// Which instructions a program's stores could change, and into what. It follows every path, possible or not.
#pragma once

#include "ravel/explore.hpp"
#include "ravel/patches.hpp"

namespace ravel::cat {

// Empty unless the program has a decoder. Throws InputError if there are too many possibilities.
Patches find_patches(const Program& program, const ExploreOptions& options);

}  // namespace ravel::cat
