#include "src/explore/other_engines.hpp"

#include <oneapi/tbb/task_arena.h>

#include <algorithm>

#include "models/cat/engine/outcomes.hpp"
#include "models/graph/graphs.hpp"
#include "src/search/task_pool.hpp"

namespace ravel {
namespace {

using Seconds = std::chrono::duration<double>;

constexpr std::size_t kLongThread = 30;  // Instructions. Tests that are written by hand or generated have fewer.
constexpr Seconds kFirstTurn{4};
constexpr double kTurnGrowth = 8;
constexpr double kShareOfRules = 0.25;
constexpr unsigned kDeepBound = 4096;  // Enough to find the cycle in a spin that yields after every 1,024 tries.

Workers spare_threads() {
  const int threads = tbb::this_task_arena::max_concurrency();
  if (threads == 1) return {};
  return [threads](const std::function<void()>& task) {
    search::TaskPool::run([&](search::TaskPool& pool) {
      for (int n = 0; n < threads; ++n) pool.spawn(task);
    });
  };
}

bool is_long(const Program& program) {
  return program.shared_code ||
         std::ranges::any_of(program.threads, [](const Thread& thread) { return thread.code.size() >= kLongThread; });
}

// Graphs need no bound for some loops that the rules do, such as a spin on a swap. In compiled code, a loop that counts
// its spins or backs off often ends, or comes round, a good way past the bound.
Exploration without_bound(Exploration result, const Program& program, const ThreadPolicy& policy,
                          ExploreOptions options) {
  const Cuts& cuts = result.cuts;
  if (!(cuts.loop_bound || cuts.run_length) || cuts.timeout || cuts.interrupted || result.violation) return result;
  if (program.shared_code) options.unroll = std::max(options.unroll, kDeepBound);
  options.timeout = std::min(kFirstTurn, options.timeout.value_or(Seconds::max()) - result.statistics.time);
  try {
    auto other = graph::explore_graphs(program, policy, options, spare_threads(), /*must_be_complete=*/true);
    if (other && !other->cuts.any()) return std::move(*other);
  } catch (const InputError&) {
    // It lies past the bound, so the answer within the bound stands.
  }
  return result;
}

// Graphs are nearly always quicker. But they remember no states, so where many executions end alike, as when threads
// add to one counter, the rules win. The two take ever longer turns until one finishes.
Exploration take_turns(const Program& program, const Model& model, const ThreadPolicy& policy,
                       const ExploreOptions& options) {
  const auto start = std::chrono::steady_clock::now();
  const auto elapsed = [&] { return Seconds(std::chrono::steady_clock::now() - start); };
  const auto limited_to = [&](Seconds turn) {
    ExploreOptions limited = options;
    limited.timeout = options.timeout ? std::min(turn, *options.timeout - elapsed()) : turn;
    return limited;
  };
  std::optional<Exploration> best;
  bool rules_may_finish = true;
  for (Seconds turn = kFirstTurn;; turn *= kTurnGrowth) {
    const Seconds allowed = rules_may_finish ? turn : Seconds::max();
    std::optional<Exploration> result = graph::explore_graphs(program, policy, limited_to(allowed), spare_threads());
    if (!result) return model.explore(program, options);
    if (!result->cuts.timeout || !best || result->outcomes.size() >= best->outcomes.size()) best = std::move(result);
    if (!best->cuts.timeout || (options.timeout && elapsed() >= *options.timeout)) break;

    Exploration by_rules = model.explore(program, limited_to(turn * kShareOfRules));
    rules_may_finish = !by_rules.cuts.memory && !by_rules.cuts.loop_bound && !by_rules.cuts.run_length;
    // A litmus test's bounds are the rules', but compiled code deserves the wider ones of graphs.
    const bool has_ended = !by_rules.cuts.timeout && !by_rules.cuts.memory && !by_rules.cuts.interrupted;
    if (!has_ended || (!rules_may_finish && program.shared_code && !by_rules.violation)) continue;
    best = std::move(by_rules);
    break;
  }
  best->statistics.time = elapsed();
  return std::move(*best);
}

}  // namespace

Exploration explore_axiomatically(const Program& program, const ExploreOptions& options) {
  const CatModel& model = options.cat_model ? *options.cat_model : *bundled_cat_model(options.model);
  return cat::find_outcomes(program, model, options, spare_threads());
}

Exploration explore_either_way(const Program& program, const Model& model, const ThreadPolicy& policy,
                               const ExploreOptions& options) {
  if (options.engine == Engine::kGraphs) {
    std::optional<Exploration> result = graph::explore_graphs(program, policy, options, spare_threads());
    if (result) return std::move(*result);
    throw InputError({},
                     "the graphs engine has no mixed sizes or mismatched lr and sc for RISC-V, and no "
                     "access to code; leave out --engine");
  }
  if (options.engine == Engine::kRules || !options.reductions.idle_iterations) return model.explore(program, options);
  if (!is_long(program)) return without_bound(model.explore(program, options), program, policy, options);
  Exploration result = take_turns(program, model, policy, options);
  if (!program.shared_code || !result.cuts.loop_bound) return result;
  return without_bound(std::move(result), program, policy, options);
}

}  // namespace ravel
