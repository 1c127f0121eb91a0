// Searches any thread subsystems over any storage subsystem.
#pragma once

#include "ravel/explore.hpp"
#include "ravel/subsystems.hpp"

namespace ravel {

class NoExecution : public InputError {
 public:
  NoExecution() : InputError({}, "the program has no complete execution: in every one, some thread loops for ever") {}
};

// As explore(), with `system` in place of the model that the options name.
Exploration explore_microarchitecture(const Program& program, const Subsystems& system, const ExploreOptions& options);

}  // namespace ravel
