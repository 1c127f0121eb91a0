// The models of Colvin and Smith: each is a reordering relation and a storage.
#pragma once

#include "ravel/explore.hpp"
#include "ravel/subsystems.hpp"

namespace ravel {

Subsystems build_reorder_sc(const Program& program, const ExploreOptions& options);
Subsystems build_reorder_tso(const Program& program, const ExploreOptions& options);
Subsystems build_reorder_arm(const Program& program, const ExploreOptions& options);
Subsystems build_reorder_armv8(const Program& program, const ExploreOptions& options);
Subsystems build_reorder_power(const Program& program, const ExploreOptions& options);

}  // namespace ravel
