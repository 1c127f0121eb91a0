#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "litmus/notation.hpp"
#include "src/core/cuts.hpp"
#include "src/report/json.hpp"
#include "src/report/why_report.hpp"

namespace ravel {
namespace {

constexpr std::string_view kVerdictKeys[] = {"reachable", "violation", "forbidden", "unknown"};

}  // namespace

Drawing draw(const OpenedInput& input, std::string title, const Execution& execution, std::span<const Edge> cycle) {
  return draw(std::move(title), input.compiled && cycle.empty() ? shared_part(execution) : execution, *input.names,
              cycle);
}

Drawing draw(const OpenedInput& input, const Explanation& explanation, const Explanation::Case& one) {
  const std::string title = one.check.empty()
                                ? fmt::format("allowed by {}", explanation.model)
                                : fmt::format("forbidden by {} ({})", explanation.axiomatic_model, one.check);
  return draw(input, fmt::format("{}: {}", input.test.name, title), one.execution, one.cycle);
}

std::string format_summary(const OpenedInput& input, const Explanation& explanation) {
  std::string heading = fmt::format("Test {}", input.test.name);
  if (!input.test.condition.locations.empty()) append_condition(heading += ": ", input.test);
  std::string text = printable(heading) + "\n";
  for (const std::string& line : explanation.summary) text += printable(line) + "\n";
  return text;
}

std::string format_case(const Explanation::Case& one) {
  std::string text = printable(one.heading) + "\n";
  for (const std::string& line : one.lines) text += "  " + printable(line) + "\n";
  return text;
}

std::string format_json(std::string_view path, const OpenedInput& input, const Explanation& explanation) {
  Json result = {{"path", path},
                 {"name", input.test.name},
                 {"model", explanation.model},
                 {"verdict", kVerdictKeys[static_cast<std::size_t>(explanation.verdict)]},
                 {"axiomatic_model", explanation.axiomatic_model},
                 {"summary", explanation.summary},
                 {"cases", Json::array()},
                 {"cuts", Json::array()}};
  for (const Explanation::Case& one : explanation.cases) {
    const auto json_of = [&](std::size_t index) {
      const Event& event = one.execution.events[index];
      Json json = {{"index", index}, {"event", describe(event, *input.names)}};
      if (!event.thread) return json;
      json["thread"] = *event.thread;
      json["instruction"] = input.names->instruction(event.instruction, event.span);
      return json;
    };
    Json cycle = Json::array();
    for (const Edge& edge : one.cycle) {
      cycle.push_back({{"relation", edge.relation}, {"from", json_of(edge.from)}, {"to", json_of(edge.to)}});
    }
    result["cases"].push_back({{"heading", one.heading}, {"lines", one.lines}, {"check", one.check}, {"cycle", cycle}});
  }
  for (const CutKind& kind : kCutKinds) {
    if (explanation.cuts.*kind.happened) result["cuts"].push_back(kind.key);
  }
  return result.dump(-1, ' ', false, Json::error_handler_t::replace);
}

}  // namespace ravel
