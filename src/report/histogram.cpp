#include "src/report/histogram.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "litmus/notation.hpp"
#include "src/analysis/why/trace_text.hpp"
#include "src/report/json.hpp"

namespace ravel {
namespace {

// Sampling proves nothing about what it has not seen, so it is judged as a search that was cut short.
Exploration as_cut_short(const Exploration& exploration) {
  return {.outcomes = exploration.outcomes,
          .cuts = {.interrupted = true},
          .statistics = exploration.statistics,
          .engine = exploration.engine,
          .warnings = exploration.warnings};
}

std::uint64_t count_completed(const TracedExploration& found) {
  std::uint64_t sum = 0;
  for (const auto& entry : found.counts) sum += entry.second;
  return sum;
}

}  // namespace

std::vector<HistogramBar> histogram_of(const LitmusTest& test, const TracedExploration& found) {
  std::vector<HistogramBar> bars;
  std::map<std::vector<Word>, std::size_t> places;
  for (FinalState& state : summarise(test, found.exploration).states) {
    places[state.values] = bars.size();
    bars.push_back({std::move(state)});
  }
  for (const Outcome& outcome : found.exploration.outcomes) {
    for (const FinalState& state : summarise(test, {.outcomes = {outcome}}).states) {
      HistogramBar& bar = bars[places[state.values]];
      bar.outcome = outcome;
      bar.count += found.counts.contains(outcome) ? found.counts.at(outcome) : 0;
    }
  }
  return bars;
}

std::string format_log(const RandomReport& report) {
  const LitmusTest& test = report.input.test;
  const Exploration& exploration = report.found.exploration;
  const std::vector<HistogramBar> bars = histogram_of(test, report.found);
  const Findings findings = summarise(test, as_cut_short(exploration));
  const std::string name = printable(test.name);
  const litmus::Quantifier quantifier = test.condition.quantifier;

  std::string out = fmt::format("Test {} {}\nHistogram ({} states)\n", name, spell(quantifier), bars.size());
  std::uint64_t satisfying = 0;
  std::uint64_t others = 0;
  for (const HistogramBar& bar : bars) {
    (bar.state.satisfies ? satisfying : others) += bar.count;
    out += fmt::format("{:<6}{}>", bar.count,
                       bar.state.satisfies != (quantifier == litmus::Quantifier::kForall) ? '*' : ':');
    append_state(out, test, bar.state, report.run.hexadecimal);
    out += '\n';
  }
  const bool swapped = quantifier == litmus::Quantifier::kNotExists;
  out += fmt::format("{}\nWitnesses\nPositive: {} Negative: {}\nCondition ", spell(findings.verdict),
                     swapped ? others : satisfying, swapped ? satisfying : others);
  append_condition(out, test);
  out += fmt::format("\nObservation {} {} {} {}\n", name, spell(findings.observation), satisfying, others);
  const Statistics& statistics = exploration.statistics;
  if (report.run.statistics) out += fmt::format("Time {} {:.2f}\n", name, statistics.time.count());
  out += fmt::format(
      "Model {}\nIncomplete {}: {} random traces from seed {} ran to the end{}{}, so states may be missing\n",
      report.run.model, name, count_completed(report.found), report.sampling.seed,
      exploration.cuts.any() ? " and " : "", describe(exploration.cuts));
  if (report.run.statistics) {
    out += fmt::format("Statistics engine=random transitions={} dead_ends={} peak_bytes={}\n", statistics.transitions,
                       statistics.dead_ends, statistics.peak_bytes);
  }
  for (const auto& [outcome, file] : report.trace_files)
    out += fmt::format("Trace {} {}\n", printable(file), outcome_text(test, outcome));
  if (const std::optional<Violation>& violation = exploration.violation) {
    if (!report.violation_file.empty()) out += fmt::format("Trace {}\n", printable(report.violation_file));
    out += fmt::format("Violation {}\n{}", violation_line(report.input, *violation),
                       violation_details(report.input, *violation));
  }
  return out + "\n";
}

std::string format_json(const RandomReport& report) {
  const LitmusTest& test = report.input.test;
  const Exploration& exploration = report.found.exploration;
  Json json = Json::parse(format_json(report.input, as_cut_short(exploration), report.run));
  json["cuts"] = cuts_to_json(exploration.cuts);
  json["random"] = {{"traces", report.sampling.traces},
                    {"completed", count_completed(report.found)},
                    {"seed", std::to_string(report.sampling.seed)}};
  std::size_t n = 0;
  for (const HistogramBar& bar : histogram_of(test, report.found)) {
    Json& state = json["states"][n++];
    state["count"] = bar.count;
    if (report.trace_files.contains(bar.outcome)) state["trace"] = report.trace_files.at(bar.outcome);
  }
  if (exploration.violation) {
    json["violation"] = {{"message", violation_line(report.input, *exploration.violation)},
                         {"trace", report.violation_file}};
  }
  return dump(json);
}

}  // namespace ravel
