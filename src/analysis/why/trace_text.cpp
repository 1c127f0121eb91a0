#include "src/analysis/why/trace_text.hpp"

#include <fmt/core.h>

#include "litmus/notation.hpp"
#include "src/analysis/why/violation_trace.hpp"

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
  if (input.process) return violation_headline(violation, *input.process);
  if (input.compiled) return violation_headline(violation, *input.compiled);
  return fmt::format("{}: {}", source_position(*input.names, 0, violation.span), printable(violation.cause));
}

std::string violation_text(const OpenedInput& input, const Violation& violation) {
  if (input.process) return violation_trace(violation, *input.process);
  return input.compiled ? violation_trace(violation, *input.compiled) : violation_line(input, violation) + '\n';
}

}  // namespace ravel
