#include "src/report/why_report.hpp"

#include <fmt/core.h>

#include "litmus/notation.hpp"
#include "src/report/json.hpp"

namespace ravel {
namespace {

constexpr std::string_view kVerdictKeys[] = {"reachable", "violation", "forbidden", "unknown"};

std::string explanation_json(const Explanation& explanation) {
  const Input& input = explanation.input;
  Json result = {{"path", input.path()},
                 {"name", input.name()},
                 {"model", explanation.model},
                 {"verdict", kVerdictKeys[static_cast<std::size_t>(explanation.verdict)]},
                 {"axiomatic_model", explanation.axiomatic_model},
                 {"summary", explanation.summary},
                 {"cases", Json::array()},
                 {"cuts", cuts_to_json(explanation.cuts)}};
  for (const Explanation::Case& one : explanation.cases) {
    const auto json_of = [&](std::size_t index) {
      const Event& event = one.execution.events[index];
      Json json = {{"index", index}, {"event", describe(event, input.names())}};
      if (!event.thread) return json;
      json["thread"] = *event.thread;
      json["instruction"] = input.names().instruction(event.instruction, event.span);
      return json;
    };
    Json cycle = Json::array();
    for (const Edge& edge : one.cycle) {
      cycle.push_back({{"relation", edge.relation}, {"from", json_of(edge.from)}, {"to", json_of(edge.to)}});
    }
    result["cases"].push_back({{"heading", one.heading}, {"lines", one.lines}, {"check", one.check}, {"cycle", cycle}});
  }
  add_warnings(result, input, explanation.warnings);
  return dump(result);
}

std::string explanation_log(const Explanation& explanation) {
  std::string text = format_summary(explanation) + "\n";
  for (const Explanation::Case& one : explanation.cases) text += format_case(one) + "\n";
  return text;
}

}  // namespace

Drawing draw(const OpenedInput& input, std::string title, const Execution& execution, std::span<const Edge> cycle) {
  return draw(std::move(title), input.is_executable() && cycle.empty() ? shared_part(execution) : execution,
              *input.names, cycle);
}

Drawing draw(const Explanation& explanation, const Explanation::Case& one) {
  const std::string title = one.check.empty()
                                ? fmt::format("allowed by {}", explanation.model)
                                : fmt::format("forbidden by {} ({})", explanation.axiomatic_model, one.check);
  return draw(explanation.input.opened(), fmt::format("{}: {}", explanation.input.name(), title), one.execution,
              one.cycle);
}

std::string format_svg(const Explanation& explanation, const Explanation::Case& one) {
  return format_svg(draw(explanation, one));
}

std::string format_dot(const Explanation& explanation, const Explanation::Case& one) {
  return format_dot(draw(explanation, one));
}

std::string format_summary(const Explanation& explanation) {
  const LitmusTest& test = explanation.input.opened().test;
  std::string heading = fmt::format("Test {}", test.name);
  if (!test.condition.locations.empty()) append_condition(heading += ": ", test);
  std::string text = printable(heading) + "\n";
  for (const std::string& line : explanation.summary) text += printable(line) + "\n";
  return text;
}

std::string format_case(const Explanation::Case& one) {
  std::string text = printable(one.heading) + "\n";
  for (const std::string& line : one.lines) text += "  " + printable(line) + "\n";
  return text;
}

Report report(const Explanation& explanation, const ReportOptions& options) {
  Report out =
      start_report(explanation.input.path(), explanation.cuts, explanation.statistics, "outcomes may be missing");
  if (explanation.verdict == Explanation::Verdict::kViolation) out.status = ExitStatus::kCheckFailed;
  out.diagnostics += format_warnings(explanation.input, explanation.warnings);
  out.output = options.format == Format::kJson ? explanation_json(explanation) : explanation_log(explanation);
  return out;
}

}  // namespace ravel
