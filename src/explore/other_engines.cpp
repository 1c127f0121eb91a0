#include "src/explore/other_engines.hpp"

#include <oneapi/tbb/task_arena.h>

#include <algorithm>

#include "models/cat/engine/outcomes.hpp"
#include "models/graph/graphs.hpp"
#include "models/thread/code.hpp"
#include "src/explore/microarchitecture.hpp"
#include "src/explore/probes.hpp"
#include "src/explore/spin_search.hpp"
#include "src/explore/tracing.hpp"
#include "src/search/task_pool.hpp"

namespace ravel {
namespace {

constexpr std::size_t kLongThread = 30;  // Instructions. Tests that are written by hand or generated have fewer.

// A turn of 1 is this much of each engine's work, which one core does in about a second.
constexpr double kWorkOfGraphs = 8e6;
constexpr double kWorkOfRules = 2e6;
constexpr double kFirstTurn = 4;
constexpr double kTurnGrowth = 4;
constexpr double kShareOfRules = 0.25;

std::uint64_t as_work(double amount) { return static_cast<std::uint64_t>(std::min(amount, 1e18)) + 1; }

// Padding does not count, nor does anything else that has no effect.
bool is_long(const Program& program) {
  for (ThreadId id = 0; !program.shared_code && id < program.threads.size(); ++id) {
    if (program.threads[id].code.size() < kLongThread) continue;
    const flat::Code code(program, id, {});
    std::size_t length = 0;
    for (flat::CodeIndex at = 0; at < code.end(); ++at) length += code[at].live_ops != 0 || code[at].loads != 0 ? 1 : 0;
    if (length >= kLongThread) return true;
  }
  return program.shared_code != nullptr;
}

// Graphs need no bound for some loops that the rules do, such as a spin on a swap. In compiled code, a loop that counts
// its spins or backs off often ends, or comes round, a good way past the bound.
Exploration without_bound(Exploration result, const Program& program, const ThreadPolicy& policy,
                          ExploreOptions options) {
  if (!result.cuts.any() || has_run_out(result.cuts) || result.violation) return result;
  if (program.shared_code) options.unroll = std::max(options.unroll, kDeepBound);
  std::optional<Exploration> other = try_graphs(program, policy, options, 2 * kFirstTurn, /*must_be_complete=*/true);
  if (other && !other->cuts.any()) return std::move(*other);
  // With more time the answer might have been another, so it must not be kept as if it were final.
  if (other && has_run_out(other->cuts)) result.cuts |= other->cuts;
  return result;
}

// Both searches go depth first, and so can stay long among executions that begin alike. Random traces do not.
std::optional<Exploration> stumble_on_violation(const Program& program, const Model& model,
                                                const ExploreOptions& options) {
  constexpr std::uint64_t kTraces = 4096;
  constexpr std::uint64_t kSteps = 50'000;
  try {
    TraceRules rules(program, model, Trace::start(program, model.name, sampling_options(options)));
    const Exploration found = sample_from(rules, nullptr, options, {.traces = kTraces}, kSteps).exploration;
    if (found.violation)
      return Exploration{.statistics = found.statistics, .engine = found.engine, .violation = found.violation};
  } catch (const InputError&) {
    // If it is more than a limit of the rules, graphs will come to it.
  }
  return std::nullopt;
}

// Graphs are nearly always quicker. But they remember no states, so where many executions end alike, as when threads
// add to one counter, the rules win. The two take ever longer turns until one finishes. Graphs go on from where they
// were.
Exploration take_turns(const Program& program, const Model& model, const ThreadPolicy& policy,
                       const ExploreOptions& options) {
  graph::GraphSearch graphs(program, policy, options, spare_threads());
  // Each engine has a turn within even a short timeout.
  const double allowed = options.timeout ? options.timeout->count() : 1e9;
  double turn = std::min(kFirstTurn, allowed / 8);
  // In their first turn the rules have one worker, so that a violation counts even if they do not get to the end.
  ExploreOptions for_rules = options;
  for_rules.parallel_from = ~std::uint64_t{0};
  bool is_first = true;
  for (bool rules_may_finish = true; !graphs.advance(as_work(turn * kWorkOfGraphs)); turn *= kTurnGrowth) {
    if (std::exchange(is_first, false) && program.shared_code) {
      if (std::optional<Exploration> found = stumble_on_violation(program, model, options)) return std::move(*found);
    }
    if (!rules_may_finish) continue;
    const double share = std::max(turn * kShareOfRules, std::min(kFirstTurn * kShareOfRules, allowed / 3));
    std::optional<Exploration> by_rules =
        explore_model_within(program, model, for_rules, as_work(share * kWorkOfRules));
    for_rules.parallel_from = options.parallel_from;
    if (!by_rules) continue;
    // A litmus test's bounds are the rules', but compiled code deserves the wider ones of graphs.
    if (by_rules->violation || !(program.shared_code ? by_rules->cuts.any() : has_run_out(by_rules->cuts)))
      return std::move(*by_rules);
    rules_may_finish = false;
  }
  return graphs.result();
}

}  // namespace

Workers spare_threads() {
  const int threads = tbb::this_task_arena::max_concurrency();
  if (threads == 1) return {};
  return [threads](const std::function<void()>& task) {
    search::TaskPool::run([&](search::TaskPool& pool) {
      for (int n = 0; n < threads; ++n) pool.spawn(task);
    });
  };
}

std::optional<Exploration> try_graphs(const Program& program, const ThreadPolicy& policy, const ExploreOptions& options,
                                      double turn, bool must_be_complete) {
  try {
    graph::GraphSearch graphs(program, policy, options, spare_threads(), must_be_complete);
    if (graphs.advance(as_work(turn * kWorkOfGraphs))) return graphs.result();
  } catch (const graph::BeyondGraphs&) {
  } catch (const InputError&) {
    // It lies past the bound, or past a spin, so the answer that there is stands.
  }
  return std::nullopt;
}

Exploration explore_axiomatically(const Program& program, const ExploreOptions& options) {
  const CatModel& model = options.cat_model ? *options.cat_model : *bundled_cat_model(options.model);
  return cat::find_outcomes(program, model, options, spare_threads());
}

Exploration explore_either_way(const Program& program, const Model& model, const ThreadPolicy& policy,
                               const ExploreOptions& options) {
  const bool is_automatic = options.engine == Engine::kAutomatic && options.reductions.idle_iterations;
  if (options.engine != Engine::kGraphs && !is_automatic) return model.explore(program, options);
  try {
    if (!is_automatic) {
      graph::GraphSearch graphs(program, policy, options, spare_threads());
      graphs.advance();
      return graphs.result();
    }
    if (!is_long(program)) return without_bound(model.explore(program, options), program, policy, options);
    const Clock::time_point start = Clock::now();
    Exploration result = take_turns(program, model, policy, options);
    if (program.shared_code ? result.cuts.loop_bound : result.engine.empty())
      result = without_bound(std::move(result), program, policy, options);
    result.statistics.time = Clock::now() - start;
    return result;
  } catch (const graph::BeyondGraphs&) {
    if (is_automatic) return model.explore(program, options);
    throw InputError({},
                     "the graphs engine has no mixed sizes or mismatched lr and sc for RISC-V, and no "
                     "access to code; leave out --engine");
  }
}

void add_warnings(const Program& program, const Model& model, const ExploreOptions& options, Exploration& result) {
  const bool is_by_rules = model.build != nullptr && result.engine.empty();
  if (is_by_rules && options.looks_for_spins && !result.violation && !has_run_out(result.cuts) && !program.shared_code)
    result.warnings = find_spins(program, model, options, result.statistics);
  std::ranges::move(ignored_orderings(program, model, options), std::back_inserter(result.warnings));
}

}  // namespace ravel
