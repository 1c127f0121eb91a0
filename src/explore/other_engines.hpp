// The engines that are not a model's own rules, and the choice between them.
#pragma once

#include "models/thread/policy.hpp"
#include "ravel/explore.hpp"
#include "ravel/workers.hpp"

namespace ravel {

constexpr unsigned kDeepBound = 4096;  // Enough to find the cycle in a spin that yields after every 1,024 tries.
constexpr std::uint64_t kWorkOfDeepSearch = 64'000'000;

// Those of the calling thread's TBB arena.
Workers spare_threads();

// Under options.cat_model, or else the bundled file that options.model names.
Exploration explore_axiomatically(const Program& program, const ExploreOptions& options);

// By the model's rules or by execution graphs, as options.engine and the program suggest. The choice is made by counted
// work, and so is the same on any machine.
Exploration explore_either_way(const Program& program, const Model& model, const ThreadPolicy& policy,
                               const ExploreOptions& options);

// A search that only adds to an answer. Empty if graphs cannot make it, or not in about `turn` seconds of one core's
// work.
std::optional<Exploration> try_graphs(const Program& program, const ThreadPolicy& policy, const ExploreOptions& options,
                                      double turn, bool must_be_complete);

// The policy under which graphs answer for a model, if they do.
std::optional<ThreadPolicy> policy_for_graphs(const Program& program, const Model& model);

// Adds those that take searches of their own: of threads that can spin for ever, and of orderings that the model
// ignores.
void add_warnings(const Program& program, const Model& model, const ExploreOptions& options, Exploration& result);

}  // namespace ravel
