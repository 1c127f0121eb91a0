// What `ravel run --replay` prints: every step, then the final state or the violation.
#include <fmt/core.h>

#include "src/analysis/why/trace_text.hpp"
#include "src/report/json.hpp"

namespace ravel {
namespace {

std::string replay_log(const Input& input, const Session& session, const std::optional<Violation>& violation) {
  const LitmusTest& test = input.opened().test;
  std::string out = fmt::format("Replay {} under {}\n", printable(test.name), session.trace().model);
  std::size_t number = 0;
  for (const HistoryEntry& entry : session.history()) {
    out += fmt::format("{:>5}  {}\n", ++number, step_text(input.names(), entry));
  }
  if (const std::optional<Outcome>& outcome = session.view().outcome) {
    const bool holds = test.condition.holds(test.condition.proposition, *outcome);
    out += fmt::format("Final state {}\nThe proposition {}\n", outcome_text(test, *outcome),
                       holds ? "holds" : "does not hold");
  } else if (violation) {
    out += "Violation " + violation_text(input.stepped().opened(), *violation);
  } else {
    out += "The trace stops before the program does\n";
  }
  return out + "\n";
}

std::string replay_json(const Input& input, const Session& session, const std::optional<Violation>& violation) {
  const LitmusTest& test = input.opened().test;
  Json json = {{"name", test.name}, {"path", input.path()}, {"model", session.trace().model}, {"steps", Json::array()}};
  for (const HistoryEntry& entry : session.history()) json["steps"].push_back(step_text(input.names(), entry));
  if (const std::optional<Outcome>& outcome = session.view().outcome) {
    json["state"] = outcome_text(test, *outcome);
    json["satisfies"] = test.condition.holds(test.condition.proposition, *outcome);
  }
  if (violation) json["violation"] = {{"message", describe(input, *violation)}};
  return dump(json);
}

}  // namespace

Report report(const Input& input, const Session& session, const ReportOptions& options) {
  const std::optional<Violation> violation = session.violation();
  return {is_failure(input.opened(), violation) ? ExitStatus::kCheckFailed : ExitStatus::kComplete,
          (options.format == Format::kJson ? replay_json : replay_log)(input, session, violation)};
}

}  // namespace ravel
