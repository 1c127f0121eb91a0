#include "src/report/report.hpp"

#include <fmt/core.h>

#include "ravel/ravel.hpp"
#include "src/analysis/why/trace_text.hpp"
#include "src/report/json.hpp"

namespace ravel {

Report start_report(std::string_view path, const Cuts& cuts, const Statistics& statistics,
                    std::string_view consequence) {
  if (!cuts.any()) return {.states = statistics.states};
  return {.status = ExitStatus::kCut,
          .diagnostics = warning_line(path, fmt::format("{}, because {}", consequence, describe(cuts))),
          .cuts = cuts,
          .states = statistics.states};
}

Report report(const Result& result, const ReportOptions& options) {
  const auto& [input, model, exploration] = result;
  const bool is_imitated = exploration.violation && !exploration.violation->has_real_library;
  const OpenedInput& opened = (is_imitated ? input.stepped() : input).opened();
  Report out = start_report(input.path(), exploration.cuts, exploration.statistics, "outcomes may be missing");
  if (exploration.cuts.loop_bound) out.diagnostics.insert(out.diagnostics.size() - 1, "; --unroll raises the bound");
  std::string words;
  if (const std::optional<Violation>& violation = exploration.violation) {
    words = violation_text(opened, *violation);
    out.status = ExitStatus::kCheckFailed;
    out.diagnostics = opened.is_executable() ? "" : input.locate({violation->span, violation->cause}).diagnostic();
  }
  out.diagnostics += format_warnings(input, exploration.warnings);
  if (options.format == Format::kJson) {
    const Findings findings = summarise(opened.test, exploration);
    out.output = dump_with_states(result_to_json(result, findings, options, words), opened.test, findings);
  } else if (opened.is_executable() && opened.test.program.observables.empty()) {
    out.output = format_proof(result, options, words);
  } else {
    out.output = format_log(opened.test, exploration, model, options, words);
  }
  return out;
}

Report report(const FileError& error, const ReportOptions& options) {
  Report out = {.status = ExitStatus::kBadInput, .diagnostics = error.diagnostic()};
  if (options.format != Format::kJson) return out;
  Json json = {{"message", error.what()}};
  if (const auto position = error.position()) json.update({{"line", position->line}, {"column", position->column}});
  out.output = dump({{"path", error.path()}, {"error", json}});
  return out;
}

std::string describe(const Input& input, const Outcome& outcome) { return outcome_text(input.opened().test, outcome); }

std::string describe(const Input& input, const Violation& violation) {
  return violation_line((violation.has_real_library ? input : input.stepped()).opened(), violation);
}

Litmus::Litmus(std::string_view text) : test_(std::make_shared<const LitmusTest>(parse_litmus(text))) {}

const std::string& Litmus::name() const { return test_->name; }

const Program& Litmus::program() const { return test_->program; }

bool Litmus::satisfies(const Outcome& outcome) const {
  const litmus::Condition& condition = test_->condition;
  return condition.holds(condition.filter, outcome) && condition.holds(condition.proposition, outcome);
}

std::string Litmus::log(const Exploration& exploration, std::string_view model) const {
  return format_log(*test_, exploration, model);
}

}  // namespace ravel
