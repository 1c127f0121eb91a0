// Random traces of any operational model.
#include "src/explore/probes.hpp"
#include "src/explore/tracing.hpp"
#include "src/search/sampler.hpp"

namespace ravel {

// The other reductions drop traces, which a single walk could not make up for.
ExploreOptions sampling_options(ExploreOptions options) {
  options.reductions.single_path = options.reductions.persistent_sets = options.reductions.idle_iterations = false;
  options.unroll = kNoLoopBound;
  return options;
}

TracedExploration sample_from(TraceRules& rules, const search::Origin* origin, const ExploreOptions& options,
                              const Sampling& sampling, std::uint64_t max_steps) {
  search::SearchLimits limits = search::SearchLimits::of(options);
  limits.max_work = max_steps;
  const Clock::time_point start = Clock::now();
  const search::SampleQuery query = {sampling, options.wants_witness,
                                     [&] { return origin == nullptr && rules.learn(); }};
  search::Samples samples = search::take_samples(rules.program(), rules.system(), origin, limits, query);

  TracedExploration result;
  Exploration& exploration = result.exploration;
  while (!samples.histogram.empty()) {
    auto entry = samples.histogram.extract(samples.histogram.begin());
    if (entry.mapped().is_wanted) add_witness(rules, entry.key(), entry.mapped().example.steps, result);
    result.counts.emplace_hint(result.counts.end(), entry.key(), entry.mapped().count);
    exploration.outcomes.push_back(std::move(entry.key()));
  }
  if (const auto& mishap = samples.mishap) {
    if (mishap->fault) refuse_unless_violation(*mishap->fault);
    add_violation(rules, mishap->example.steps, result);
  }
  exploration.cuts = samples.tally.cuts;
  exploration.engine = "random";
  exploration.statistics = {.states = samples.tally.transitions,
                            .transitions = samples.tally.transitions,
                            .dead_ends = samples.tally.dead_ends,
                            .peak_bytes = samples.peak_bytes,
                            .time = Clock::now() - start};
  return result;
}

TracedExploration sample(const Program& program, const ExploreOptions& options, const Sampling& sampling) {
  const Model& model = choose_operational_model(program, options);
  TraceRules rules(program, model, Trace::start(program, model.name, sampling_options(options)));
  TracedExploration result = sample_from(rules, nullptr, options, sampling);
  result.exploration.warnings = ignored_orderings(program, model, options);
  return result;
}

}  // namespace ravel
