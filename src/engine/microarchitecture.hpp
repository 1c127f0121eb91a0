// Searches Flat threads over any storage subsystem.
#pragma once

#include "policy.hpp"
#include "ravel/explore.hpp"
#include "ravel/thread_subsystem.hpp"

namespace ravel {

// As explore(), with `storage` in place of the model that the options name.
Exploration explore_microarchitecture(const Program& program, const StorageSubsystem& storage,
                                      const ThreadPolicy& policy, const ExploreOptions& options);

}  // namespace ravel
