// Searches Flat threads over any storage subsystem.
#pragma once

#include "ravel/explore.hpp"
#include "ravel/subsystems.hpp"

namespace ravel {

// As explore(), with `storage` in place of the model that the options name.
Exploration explore_microarchitecture(const Program& program, const StorageSubsystem& storage,
                                      const ExploreOptions& options);

}  // namespace ravel
