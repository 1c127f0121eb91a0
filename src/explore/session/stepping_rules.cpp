#include "src/explore/session/stepping.hpp"

#include <algorithm>

#include "ravel/session.hpp"

namespace ravel {
namespace {

constexpr std::uint64_t kShortSearchStates = 100'000;
constexpr std::uint64_t kShortSearchBytes = std::uint64_t{256} << 20;
constexpr std::uint64_t kLearningTraces = 16;

bool has_anything_to_learn(const Subsystems& system) {
  return std::ranges::any_of(system.threads, [](const auto& thread) { return thread->lessons().has_value(); });
}

search::Paths search_briefly(TraceRules& rules, const ExploreOptions& options, search::PathQuery query) {
  search::SearchLimits limits = search::SearchLimits::of(options);
  limits.max_bytes = std::min(limits.max_bytes.value_or(kShortSearchBytes), kShortSearchBytes);
  query.max_states = kShortSearchStates;
  try {
    return search::find_paths(rules.program(), rules.system(), nullptr, limits, query);
  } catch (const InputError&) {
    return {};  // Storage as published may need more room than a reduced one.
  }
}

}  // namespace

Trace start_stepping(const Program& program, const ExploreOptions& options) {
  const Model& model = choose_operational_model(program, options);
  const bool is_compiled = program.shared_code != nullptr;
  Trace start = Trace::start(program, model.name, options);
  start.reductions = Reductions::none();
  start.reductions.eager_transitions = options.reductions.eager_transitions;
  if (is_compiled) start.unroll = kNoLoopBound;
  if (!has_anything_to_learn(TraceRules(program, model, start).system())) return start;

  ExploreOptions quick = start.options();
  quick.reductions = {};
  quick.max_memory = kShortSearchBytes;
  quick.monitor = options.monitor;
  quick.started = options.started;
  if (options.started) quick.timeout = options.timeout;  // Otherwise it is meant for later searches.
  TraceRules teacher(program, model, Trace::start(program, model.name, is_compiled ? sampling_options(quick) : quick));
  try {
    is_compiled ? sample_from(teacher, nullptr, quick, {kLearningTraces}) : explore_from(teacher, nullptr, quick);
  } catch (const OutOfThreads&) {
    throw;
  } catch (const InputError&) {
    // Stepping may well be how the user means to find out why.
  }
  start.lessons = teacher.extended({}).lessons;
  return start;
}

void retrace(const Program& program, const Trace& start, const ExploreOptions& options, TracedExploration& result) {
  if (result.traces.empty() || program.shared_code) return;
  TraceRules rules(program, choose_operational_model(program, start.options()), start);
  const auto wants = [&](const Outcome& outcome) { return result.traces.contains(outcome); };
  const search::Paths paths = search_briefly(rules, options, {.wants = wants, .enough = result.traces.size()});
  for (const auto& [outcome, steps] : paths.to_outcomes) add_witness(rules, outcome, steps, result);
}

std::optional<Trace> shortest_trace(const Program& program, const ExploreOptions& options,
                                    const std::function<bool(const Outcome&)>& wanted) {
  const Model& model = choose_operational_model(program, options);
  const search::PathQuery query = {.wants = wanted, .shortest = true};
  TraceRules reduced(program, model, Trace::start(program, model.name, options));
  const search::SearchLimits limits = search::SearchLimits::of(options);
  search::Paths found;
  do {
    found = search::find_paths(program, reduced.system(), nullptr, limits, query);
  } while (found.to_outcomes.empty() && !found.cuts.any() && reduced.learn());
  if (found.to_outcomes.empty()) return std::nullopt;

  if (!program.shared_code) {
    TraceRules published(program, model, start_stepping(program, options));
    const search::Paths plain = search_briefly(published, options, query);
    if (!plain.to_outcomes.empty()) return published.replay(plain.to_outcomes.begin()->second).trace();
  }
  return reduced.replay(found.to_outcomes.begin()->second).trace();
}

}  // namespace ravel
