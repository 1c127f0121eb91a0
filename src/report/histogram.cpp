#include "src/report/histogram.hpp"

#include <absl/container/flat_hash_map.h>
#include <absl/types/span.h>
#include <fmt/core.h>

#include "litmus/notation.hpp"
#include "src/analysis/why/trace_text.hpp"
#include "src/report/json.hpp"

namespace ravel {
namespace {

std::uint64_t count_completed(const TracedExploration& found) {
  std::uint64_t sum = 0;
  for (const auto& entry : found.counts) sum += entry.second;
  return sum;
}

std::string histogram_log(const RandomReport& random, const Findings& findings, std::span<const HistogramBar> bars,
                          const ReportOptions& options) {
  const LitmusTest& test = random.input.opened().test;
  const Exploration& exploration = random.found.exploration;
  const std::string name = printable(test.name);
  const litmus::Quantifier quantifier = test.condition.quantifier;

  std::string out = fmt::format("Test {} {}\nHistogram ({} states)\n", name, spell(quantifier), bars.size());
  std::uint64_t satisfying = 0;
  std::uint64_t others = 0;
  for (std::size_t n = 0; n < bars.size(); ++n) {
    const FinalState& state = findings.states[n];
    (state.satisfies ? satisfying : others) += bars[n].count;
    out += fmt::format("{:<6}{}>", bars[n].count,
                       state.satisfies != (quantifier == litmus::Quantifier::kForall) ? '*' : ':');
    append_state(out, test, state, options.hexadecimal);
    out += '\n';
  }
  const bool swapped = quantifier == litmus::Quantifier::kNotExists;
  out += fmt::format("{}\nWitnesses\nPositive: {} Negative: {}\nCondition ", spell(findings.verdict),
                     swapped ? others : satisfying, swapped ? satisfying : others);
  append_condition(out, test);
  out += fmt::format("\nObservation {} {} {} {}\n", name, spell(findings.observation), satisfying, others);
  const Statistics& statistics = exploration.statistics;
  if (options.statistics) out += fmt::format("Time {} {:.2f}\n", name, statistics.time.count());
  out += fmt::format(
      "Model {}\nIncomplete {}: {} random traces from seed {} ran to the end{}{}, so states may be missing\n",
      random.model, name, count_completed(random.found), random.sampling.seed, exploration.cuts.any() ? " and " : "",
      describe(exploration.cuts));
  if (options.statistics) {
    out += fmt::format("Statistics engine=random transitions={} dead_ends={} peak_bytes={}\n", statistics.transitions,
                       statistics.dead_ends, statistics.peak_bytes);
  }
  for (const auto& [outcome, file] : random.trace_files)
    out += fmt::format("Trace {} {}\n", printable(file), outcome_text(test, outcome));
  if (const std::optional<Violation>& violation = exploration.violation) {
    if (!random.violation_file.empty()) out += fmt::format("Trace {}\n", printable(random.violation_file));
    out += "Violation " + violation_text(random.input.stepped().opened(), *violation);
  }
  out += '\n';
  return out;
}

std::string histogram_json(const RandomReport& random, const Findings& findings, std::span<const HistogramBar> bars,
                           const ReportOptions& options) {
  const Exploration& exploration = random.found.exploration;
  const Exploration bare = {.cuts = exploration.cuts,
                            .statistics = exploration.statistics,
                            .engine = exploration.engine,
                            .warnings = exploration.warnings};
  Json json = result_to_json({random.input, random.model, bare}, findings, options, {});
  json["complete"] = false;
  json["random"] = {{"traces", random.sampling.traces},
                    {"completed", count_completed(random.found)},
                    {"seed", std::to_string(random.sampling.seed)}};
  if (exploration.violation) {
    json["violation"] = {{"message", describe(random.input, *exploration.violation)}, {"trace", random.violation_file}};
  }
  return dump_with_states(json, random.input.opened().test, findings, [&](std::size_t n, Json& state) {
    state["count"] = bars[n].count;
    if (random.trace_files.contains(*bars[n].outcome)) state["trace"] = random.trace_files.at(*bars[n].outcome);
  });
}

}  // namespace

std::vector<HistogramBar> histogram_of(const LitmusTest& test, const TracedExploration& found,
                                       const Findings& findings) {
  std::vector<HistogramBar> bars(findings.states.size());
  absl::flat_hash_map<absl::Span<const Word>, HistogramBar*> by_values;
  for (std::size_t n = 0; n < bars.size(); ++n) by_values[findings.states[n].values] = &bars[n];
  auto count = found.counts.begin();  // It is in the outcomes' order.
  for (const Outcome& outcome : found.exploration.outcomes) {
    const std::uint64_t times = count != found.counts.end() && count->first == outcome ? count++->second : 0;
    for (const FinalState& state : summarise(test, {.outcomes = {outcome}}).states) {
      HistogramBar& bar = *by_values.at(state.values);
      bar = {&outcome, bar.count + times};
    }
  }
  return bars;
}

Report report(RandomReport random, const ReportOptions& options) {
  const Input& input = random.input;
  Exploration& exploration = random.found.exploration;
  Report out =
      start_report(input.path(), exploration.cuts, exploration.statistics, "some traces were not followed to the end");
  if (is_failure(input.opened(), exploration.violation)) {
    out.status = ExitStatus::kCheckFailed;
  } else if (!exploration.cuts.any() && random.found.counts.empty()) {
    out.status = ExitStatus::kCut;
    out.diagnostics = warning_line(input.path(), "no trace ran to the end");
  }
  if (const auto& hang = exploration.violation; hang && out.status != ExitStatus::kCheckFailed) {
    exploration.warnings.push_back({Warning::Kind::kSpin, hang->thread, hang->span, hang->cause});
  }
  out.diagnostics += format_warnings(input, exploration.warnings);

  // Sampling proves nothing about what it has not seen, so it is judged as a search that was cut short.
  exploration.cuts.interrupted = true;
  const Findings findings = summarise(input.opened().test, exploration);
  exploration.cuts = out.cuts;
  const std::vector<HistogramBar> bars = histogram_of(input.opened().test, random.found, findings);
  out.output = (options.format == Format::kJson ? histogram_json : histogram_log)(random, findings, bars, options);
  return out;
}

}  // namespace ravel
