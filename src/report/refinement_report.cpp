#include "src/report/refinement_report.hpp"

#include <fmt/ranges.h>

#include <algorithm>

#include "src/report/json.hpp"

namespace ravel::refine {
namespace {

constexpr std::size_t kMaxAllowedShown = 20;
constexpr std::size_t kMaxActionWidth = 44;

using Entries = std::vector<std::pair<std::string, std::string>>;

std::string_view verdict_of(const Refinement& refinement) {
  return refinement.counterexample ? "Fails" : refinement.cuts.any() ? "Unknown" : "Holds";
}

// Each call's result, and then each variable's value.
Entries entries_of(const RefinementReport& report, wsl::Side side, std::span<const Word> outcome) {
  const wsl::Module& module = report.module;
  const wsl::Context& context = report.refinement.counterexample->context;
  Entries entries;
  for (std::size_t thread = 0; thread < context.size(); ++thread) {
    for (const wsl::Call& call : context[thread]) {
      if (!call.operation->has_result) continue;
      entries.emplace_back(fmt::format("{}:{}", thread, spell(module, call)), module.values().show(outcome.front()));
      outcome = outcome.subspan(1);
    }
  }
  for (const wsl::SharedVariable& variable : module.variables()) {
    if (variable.side != side) continue;
    std::vector<std::string> cells;
    for (const Word value : outcome.first(variable.initial.size())) cells.push_back(module.values().show(value));
    entries.emplace_back(variable.name, variable.is_array ? fmt::format("{{{}}}", fmt::join(cells, ",")) : cells[0]);
    outcome = outcome.subspan(cells.size());
  }
  return entries;
}

std::string line_of(const Entries& entries) {
  std::string line;
  for (const auto& [name, value] : entries) line += fmt::format("{}{}={};", line.empty() ? "" : " ", name, value);
  return line;
}

void append_trace(std::string& out, const std::vector<TraceStep>& trace) {
  std::size_t width = 0;
  for (const TraceStep& step : trace) width = std::max(width, std::min(step.action.text.size(), kMaxActionWidth));
  out += trace.empty() ? "No trace was found within the limits\n" : "Trace\n";
  for (const TraceStep& step : trace) {
    const bool is_marked = !step.passed.empty() || step.lags;
    out += fmt::format("{} thread {}  line {:<4}{:<{}}  {}", is_marked ? '*' : ' ', step.thread, step.action.line,
                       step.action.text, width, step.effect);
    out.erase(out.find_last_not_of(' ') + 1) += '\n';
    for (const SourceAction& passed : step.passed)
      out += fmt::format("*             reordered before line {}: {}\n", passed.line, passed.text);
  }
}

void append_counterexample(std::string& out, const RefinementReport& report, const Counterexample& found) {
  out +=
      fmt::format("Context {}\nThe implementation can end with\n  {}\nThe specification {}\n",
                  spell(report.module, found.context), line_of(entries_of(report, wsl::Side::kConcrete, found.outcome)),
                  found.allowed.empty() ? "cannot finish" : "can end only with");
  for (const Outcome& allowed : std::span(found.allowed).first(std::min(found.allowed.size(), kMaxAllowedShown)))
    out += fmt::format("  {}\n", line_of(entries_of(report, wsl::Side::kAbstract, allowed)));
  if (found.allowed.size() > kMaxAllowedShown)
    out += fmt::format("  and {} more, which --format json lists\n", found.allowed.size() - kMaxAllowedShown);
  if (!found.relation_error.empty()) out += fmt::format("The relation has no value here: {}\n", found.relation_error);
  append_trace(out, found.trace);
}

Json entries_to_json(const Entries& entries) {
  Json list = Json::array();
  for (const auto& [name, value] : entries) list.push_back({{"name", name}, {"value", value}});
  return list;
}

Json counterexample_to_json(const RefinementReport& report, const Counterexample& found) {
  Json json = {{"context", spell(report.module, found.context)},
               {"outcome", entries_to_json(entries_of(report, wsl::Side::kConcrete, found.outcome))},
               {"allowed", Json::array()},
               {"relation_error", found.relation_error},
               {"trace", Json::array()}};
  for (const Outcome& allowed : found.allowed)
    json["allowed"].push_back(entries_to_json(entries_of(report, wsl::Side::kAbstract, allowed)));
  for (const TraceStep& step : found.trace) {
    Json passed = Json::array();
    for (const SourceAction& action : step.passed) passed.push_back({{"line", action.line}, {"text", action.text}});
    json["trace"].push_back({{"thread", step.thread},
                             {"line", step.action.line},
                             {"text", step.action.text},
                             {"effect", step.effect},
                             {"reordered_before", passed},
                             {"lags", step.lags}});
  }
  return json;
}

std::string refinement_log(const RefinementReport& report, const ReportOptions& options) {
  const Refinement& refinement = report.refinement;
  const std::string name = printable(report.name);
  std::string out = fmt::format("Refinement {} {}\nModel {}\n", name, verdict_of(refinement), refinement.model);
  if (refinement.counterexample) {
    append_counterexample(out, report, *refinement.counterexample);
  } else {
    out += fmt::format("Contexts {} of {}, with --threads {} --calls {}\nOutcomes {} compared, {} excluded\n",
                       refinement.checked, refinement.contexts, report.bounds.threads, report.bounds.calls,
                       refinement.outcomes, refinement.excluded);
  }
  if (!refinement.stuck.empty()) {
    out += fmt::format("Stuck {}: the implementation never finishes in {} of the contexts, such as {}\n", name,
                       refinement.stuck.size(), spell(report.module, refinement.stuck.front()));
  }
  if (refinement.cuts.any()) {
    out += fmt::format("Incomplete {}: {}, so {} may have been missed\n", name, describe(refinement.cuts),
                       refinement.counterexample ? "a smaller counterexample" : "a counterexample");
  }
  if (options.statistics) {
    const Statistics& statistics = refinement.statistics;
    out += fmt::format("Time {} {:.2f}\nStatistics states={} transitions={} peak_bytes={}\n", name,
                       statistics.time.count(), statistics.states, statistics.transitions, statistics.peak_bytes);
  }
  return out + '\n';
}

std::string refinement_json(const RefinementReport& report, const ReportOptions& options) {
  const Refinement& refinement = report.refinement;
  Json json = {{"name", report.name},
               {"path", report.path},
               {"model", refinement.model},
               {"verdict", verdict_of(refinement)},
               {"threads", report.bounds.threads},
               {"calls", report.bounds.calls},
               {"contexts", refinement.contexts},
               {"checked", refinement.checked},
               {"outcomes", refinement.outcomes},
               {"excluded", refinement.excluded},
               {"stuck", Json::array()},
               {"complete", !refinement.cuts.any()}};
  for (const wsl::Context& context : refinement.stuck) json["stuck"].push_back(spell(report.module, context));
  json["cuts"] = cuts_to_json(refinement.cuts);
  if (options.statistics)
    json["statistics"] = {{"states", refinement.statistics.states}, {"seconds", refinement.statistics.time.count()}};
  if (refinement.counterexample) json["counterexample"] = counterexample_to_json(report, *refinement.counterexample);
  return dump(json);
}

}  // namespace

Report report(const RefinementReport& found, const ReportOptions& options) {
  const Refinement& refinement = found.refinement;
  Report out =
      start_report(found.path, refinement.cuts, refinement.statistics, "a counterexample may have been missed");
  if (refinement.counterexample) {
    out.status = ExitStatus::kCheckFailed;
    out.diagnostics.clear();
  }
  out.output = options.format == Format::kJson ? refinement_json(found, options) : refinement_log(found, options);
  return out;
}

}  // namespace ravel::refine
