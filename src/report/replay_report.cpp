#include "src/report/replay_report.hpp"

#include <fmt/core.h>

#include "src/analysis/why/trace_text.hpp"
#include "src/report/json.hpp"

namespace ravel {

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
