#include "src/explore/microarchitecture.hpp"

#include <absl/container/flat_hash_set.h>

#include <mutex>

#include "ravel/workers.hpp"
#include "src/explore/tracing.hpp"
#include "src/search/search.hpp"

namespace ravel {
namespace {

constexpr int kGraceForTraces = 20;  // Of the timeout, one part in this many.

struct SearchPass {
  Exploration exploration;
  bool has_violation = false;
  std::uint64_t work = 0;
};

SearchPass search_once(TraceRules& rules, const search::Origin* origin, const search::SearchLimits& limits,
                       const search::HangCheck& is_hang) {
  search::CountedMemory memory;
  search::Machine machine(rules.program(), rules.system(), memory, origin, is_hang);
  search::SearchResult result = search::Search(machine, memory, limits).run();
  // What several workers had found by then is a matter of timing.
  if (result.work > limits.max_work && result.parallelism.rounds != 0) return {.work = result.work};
  if (result.tally.fault != nullptr) refuse_unless_violation(*result.tally.fault);

  const std::size_t threads = rules.program().threads.size();
  Statistics statistics = {.states = result.states,
                           .transitions = result.tally.transitions,
                           .storage_states = machine.count_ids(threads),
                           .dead_ends = result.tally.dead_ends,
                           .pruned = result.tally.pruned,
                           .peak_bytes = memory.peak_bytes(),
                           .parallelism = result.parallelism,
                           .stalls = result.tally.stalls};
  for (std::size_t thread = 0; thread < threads; ++thread) statistics.thread_states += machine.count_ids(thread);
  return {{std::move(result.outcomes), result.tally.cuts, statistics}, result.tally.fault != nullptr, result.work};
}

// Searches until the threads learn nothing more. Empty if that takes too much work, and shows no violation first.
std::optional<SearchPass> search_and_learn(TraceRules& rules, const search::Origin* origin,
                                           const ExploreOptions& options, std::uint64_t max_work,
                                           const auto& make_hang_check) {
  search::SearchLimits limits = search::SearchLimits::of(options);
  for (limits.max_work = max_work;;) {
    SearchPass pass = search_once(rules, origin, limits, make_hang_check());
    if (pass.work > limits.max_work && !pass.has_violation) return std::nullopt;
    if (origin != nullptr || pass.has_violation || has_run_out(pass.exploration.cuts) || !rules.learn()) return pass;
    if (max_work != search::SearchLimits::kUnlimited) limits.max_work -= pass.work;
  }
}

// A second search, which stops once it has what the first one found. That is quick, so if the time is up it gets a
// little more.
void add_traces(TraceRules& rules, const search::Origin* origin, const ExploreOptions& options, bool has_violation,
                TracedExploration& result) {
  absl::flat_hash_set<Outcome> wanted;
  for (const Outcome& outcome : result.exploration.outcomes) {
    if (options.wants_witness && options.wants_witness(outcome)) wanted.insert(outcome);
  }
  if (wanted.empty() && !has_violation) return;
  const search::PathQuery query = {.wants = [&](const Outcome& outcome) { return wanted.contains(outcome); },
                                   .enough = wanted.size(),
                                   .wants_fault = has_violation,
                                   .is_hang = has_violation ? rules.hang_check() : nullptr};
  search::SearchLimits limits = search::SearchLimits::of(options);
  if (limits.deadline)
    *limits.deadline += std::chrono::duration_cast<Clock::duration>(options.timeout.value() / kGraceForTraces);
  const search::Paths paths = search::find_paths(rules.program(), rules.system(), origin, limits, query);
  for (const auto& [outcome, steps] : paths.to_outcomes) add_witness(rules, outcome, steps, result);
  if (paths.to_fault) add_violation(rules, *paths.to_fault, result);
  result.exploration.cuts |= paths.cuts;
}

std::optional<TracedExploration> explore_within(TraceRules& rules, const search::Origin* origin,
                                                const ExploreOptions& given, std::uint64_t max_work) {
  const Clock::time_point start = Clock::now();
  const ExploreOptions options = started(given);
  std::optional<SearchPass> pass =
      search_and_learn(rules, origin, options, max_work, [&] { return rules.hang_check(); });
  if (!pass) return std::nullopt;

  TracedExploration result = {std::move(pass->exploration)};
  Exploration& exploration = result.exploration;
  if (origin != nullptr && rules.has_more_to_learn()) exploration.cuts.run_length = true;
  add_traces(rules, origin, options, pass->has_violation, result);
  if (origin == nullptr && exploration.outcomes.empty() && !exploration.cuts.any() && !exploration.violation) {
    throw NoExecution();
  }
  exploration.statistics.time = Clock::now() - start;
  return result;
}

}  // namespace

TracedExploration explore_from(TraceRules& rules, const search::Origin* origin, const ExploreOptions& options) {
  return explore_within(rules, origin, options, search::SearchLimits::kUnlimited).value();
}

std::optional<Exploration> explore_model_within(const Program& program, const Model& model,
                                                const ExploreOptions& options, std::uint64_t max_work) {
  TraceRules rules(program, model, Trace::start(program, model.name, options));
  std::optional<TracedExploration> result = explore_within(rules, nullptr, options, max_work);
  return result ? std::optional(std::move(result->exploration)) : std::nullopt;
}

// Threads park, and each state in which all have stopped is judged as a compiled program's would be.
std::optional<Spins> find_spins_by_rules(const Program& program, const Model& model, const ExploreOptions& options,
                                         std::uint64_t max_work) {
  Trace trace = Trace::start(program, model.name, options);
  trace.reductions = {};
  TraceRules rules(program, model, std::move(trace), /*parks=*/true);
  std::mutex mutex;
  Spins spins;
  bool is_known = true;
  const auto make_hang_check = [&]() -> search::HangCheck {
    return [&, is_hang = rules.hang_check()](const search::Origin& state) {
      const std::optional<bool> hangs = is_hang(state);
      const std::scoped_lock lock(mutex);
      is_known &= hangs.has_value();
      for (ThreadId id = 0; hangs == true && id < state.threads.size(); ++id) {
        const ThreadView parked = rules.system().threads[id]->describe(state.threads[id]);
        if (!parked.instances.empty()) spins.add(id, parked.instances.front().span);
      }
      return false;
    };
  };
  const std::optional<SearchPass> pass = search_and_learn(rules, nullptr, options, max_work, make_hang_check);
  if (!pass || has_run_out(pass->exploration.cuts) || (!is_known && spins.warnings().empty())) return std::nullopt;
  return spins;
}

Exploration explore_model(const Program& program, const Model& model, const ExploreOptions& options) {
  return explore_model_within(program, model, options, search::SearchLimits::kUnlimited).value();
}

Exploration explore_microarchitecture(const Program& program, const Subsystems& system, const ExploreOptions& options) {
  TraceRules rules(program, system, {.reductions = options.reductions});
  return explore_from(rules, nullptr, options).exploration;
}

}  // namespace ravel
