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

// The same for a model that can be built again, as finding a hang needs.
Exploration explore_model(const Program& program, const Model& model, const ExploreOptions& options);

template <Subsystems (*build)(const Program&, const ExploreOptions&)>
Exploration explore_by_rules(const Program& program, const ExploreOptions& options) {
  return explore_model(program, {options.model, {program.architecture}, {}, nullptr, build}, options);
}

}  // namespace ravel
