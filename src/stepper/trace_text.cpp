#include "trace_text.hpp"

#include <fmt/core.h>

#include "json.hpp"
#include "notation.hpp"
#include "violation_trace.hpp"

namespace ravel {

std::string source_position(const Names& names, Address address, SourceSpan span) {
  const std::optional<SourceLine> line = names.line(address, span);
  if (!line) return "";
  return printable(fmt::format("{}{}", line->file.empty() ? "line " : line->file + ":", line->number));
}

std::string step_text(const Names& names, const HistoryEntry& entry) {
  std::string text = entry.thread ? fmt::format("thread {}: {}", *entry.thread, entry.text) : entry.text;
  if (!entry.overtaken.empty()) text += ", ahead of " + entry.overtaken;
  if (entry.span) {
    const std::string position = source_position(names, entry.address, *entry.span);
    text += fmt::format("  ({}{}{})", position, position.empty() ? "" : ": ",
                        names.instruction(entry.address, *entry.span));
  }
  return printable(text);
}

std::string outcome_text(const LitmusTest& test, const Outcome& outcome) {
  const Findings findings = summarise(test, {.outcomes = {outcome}});
  if (findings.states.empty()) return "(dropped by the filter)";
  std::string text;
  append_state(text, test, findings.states[0]);
  return text;
}

std::string violation_line(const OpenedInput& input, const Violation& violation) {
  if (input.compiled) return violation_headline(violation, *input.compiled);
  return fmt::format("{}: {}", source_position(*input.names, 0, violation.span), printable(violation.cause));
}

std::string violation_details(const OpenedInput& input, const Violation& violation) {
  if (!input.compiled) return "";
  const std::string text = violation_trace(violation, *input.compiled);
  return text.substr(text.find('\n') + 1);
}

InputError located(const OpenedInput& input, const InputError& error) {
  if (!input.compiled || error.span().offset == 0) return error;
  return {{}, fmt::format("{}: {}", input.compiled->debug->position_of(error.span().offset), error.what())};
}

std::string format_log(const ReplayReport& report) {
  const LitmusTest& test = report.input.test;
  const Session& session = report.session;
  std::string out = fmt::format("Replay {} under {}\n", printable(test.name), session.trace().model);
  std::size_t number = 0;
  for (const HistoryEntry& entry : session.history()) {
    out += fmt::format("{:>5}  {}\n", ++number, step_text(*report.input.names, entry));
  }
  if (const std::optional<Outcome>& outcome = session.view().outcome) {
    const bool holds = test.condition.holds(test.condition.proposition, *outcome);
    out += fmt::format("Final state {}\nThe proposition {}\n", outcome_text(test, *outcome),
                       holds ? "holds" : "does not hold");
  } else if (report.violation) {
    out += fmt::format("Violation {}\n{}", violation_line(report.input, *report.violation),
                       violation_details(report.input, *report.violation));
  } else {
    out += "The trace stops before the program does\n";
  }
  return out + "\n";
}

std::string format_json(const ReplayReport& report) {
  const LitmusTest& test = report.input.test;
  Json json = {
      {"name", test.name}, {"path", report.path}, {"model", report.session.trace().model}, {"steps", Json::array()}};
  for (const HistoryEntry& entry : report.session.history())
    json["steps"].push_back(step_text(*report.input.names, entry));
  if (const std::optional<Outcome>& outcome = report.session.view().outcome) {
    json["state"] = outcome_text(test, *outcome);
    json["satisfies"] = test.condition.holds(test.condition.proposition, *outcome);
  }
  if (report.violation) json["violation"] = {{"message", violation_line(report.input, *report.violation)}};
  return dump(json);
}

}  // namespace ravel
