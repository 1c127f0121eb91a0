#include "src/explore/microarchitecture.hpp"

#include <set>

#include "src/explore/tracing.hpp"
#include "src/search/search.hpp"

namespace ravel {
namespace {

struct SearchPass {
  Exploration exploration;
  bool has_violation = false;
};

SearchPass search_once(TraceRules& rules, const search::Origin* origin, const search::SearchLimits& limits) {
  search::CountedMemory memory;
  search::Machine machine(rules.program(), rules.system(), memory, origin, rules.hang_check());
  search::SearchResult result = search::Search(machine, memory, limits).run();
  if (result.tally.fault != nullptr) refuse_unless_violation(*result.tally.fault);

  const std::size_t threads = rules.program().threads.size();
  Statistics statistics = {.states = result.states,
                           .transitions = result.tally.transitions,
                           .storage_states = machine.count_ids(threads),
                           .dead_ends = result.tally.dead_ends,
                           .pruned = result.tally.pruned,
                           .peak_bytes = memory.peak_bytes(),
                           .parallelism = result.parallelism};
  for (std::size_t thread = 0; thread < threads; ++thread) statistics.thread_states += machine.count_ids(thread);
  return {{std::move(result.outcomes), result.tally.cuts, statistics}, result.tally.fault != nullptr};
}

bool has_run_out(const Cuts& cuts) { return cuts.timeout || cuts.memory || cuts.interrupted; }

// A second search, which stops once it has what the first one found. It has the limits afresh.
void add_traces(TraceRules& rules, const search::Origin* origin, const ExploreOptions& options, bool has_violation,
                TracedExploration& result) {
  std::set<Outcome> wanted;
  for (const Outcome& outcome : result.exploration.outcomes) {
    if (options.wants_witness && options.wants_witness(outcome)) wanted.insert(outcome);
  }
  if (wanted.empty() && !has_violation) return;
  const search::PathQuery query = {.wants = [&](const Outcome& outcome) { return wanted.contains(outcome); },
                                   .enough = wanted.size(),
                                   .wants_fault = has_violation,
                                   .is_hang = has_violation ? rules.hang_check() : nullptr};
  const search::Paths paths =
      search::find_paths(rules.program(), rules.system(), origin, search::SearchLimits::of(options), query);
  for (const auto& [outcome, steps] : paths.to_outcomes) add_witness(rules, outcome, steps, result);
  if (paths.to_fault) add_violation(rules, *paths.to_fault, result);
  Cuts& cuts = result.exploration.cuts;
  for (bool Cuts::*cause : {&Cuts::timeout, &Cuts::memory, &Cuts::interrupted}) cuts.*cause |= paths.cuts.*cause;
}

}  // namespace

TracedExploration explore_from(TraceRules& rules, const search::Origin* origin, const ExploreOptions& options) {
  const search::Clock::time_point start = search::Clock::now();
  SearchPass pass;
  do {
    pass = search_once(rules, origin, search::SearchLimits::of(options, start));
  } while (origin == nullptr && !pass.has_violation && !has_run_out(pass.exploration.cuts) && rules.learn());

  TracedExploration result = {std::move(pass.exploration)};
  Exploration& exploration = result.exploration;
  if (origin != nullptr && rules.has_more_to_learn()) exploration.cuts.run_length = true;
  add_traces(rules, origin, options, pass.has_violation, result);
  if (origin == nullptr && exploration.outcomes.empty() && !exploration.cuts.any() && !exploration.violation) {
    throw NoExecution();
  }
  exploration.statistics.time = search::Clock::now() - start;
  return result;
}

Exploration explore_model(const Program& program, const Model& model, const ExploreOptions& options) {
  TraceRules rules(program, model, Trace::start(program, model.name, options));
  return explore_from(rules, nullptr, options).exploration;
}

Exploration explore_microarchitecture(const Program& program, const Subsystems& system, const ExploreOptions& options) {
  TraceRules rules(program, system, {.reductions = options.reductions});
  return explore_from(rules, nullptr, options).exploration;
}

}  // namespace ravel
