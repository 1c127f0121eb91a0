// Searches any thread subsystems over any storage subsystem.
#pragma once

#include "ravel/explore.hpp"
#include "ravel/subsystems.hpp"
#include "src/core/spins.hpp"

namespace ravel {

// As explore(), with `system` in place of the model that the options name.
Exploration explore_microarchitecture(const Program& program, const Subsystems& system, const ExploreOptions& options);

// The same for a model that can be built again, as finding a hang needs.
Exploration explore_model(const Program& program, const Model& model, const ExploreOptions& options);

// The same again, but empty if it takes more than this much work; see SearchResult::work.
std::optional<Exploration> explore_model_within(const Program& program, const Model& model,
                                                const ExploreOptions& options, std::uint64_t max_work);

// The threads that can spin for ever. Empty if it takes more work than this to tell.
std::optional<Spins> find_spins_by_rules(const Program& program, const Model& model, const ExploreOptions& options,
                                         std::uint64_t max_work);

template <Subsystems (*build)(const Program&, const ExploreOptions&)>
Exploration explore_by_rules(const Program& program, const ExploreOptions& options) {
  return explore_model(program, {options.model, {program.architecture}, {}, nullptr, build}, options);
}

}  // namespace ravel
