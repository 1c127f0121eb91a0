// The JSON form of a result. Final values are strings, because a JavaScript number cannot hold 64 bits.
#include "src/report/json.hpp"

#include "litmus/notation.hpp"
#include "src/core/strings.hpp"

namespace ravel {
namespace {

Json state_to_json(const LitmusTest& test, const FinalState& state) {
  Json::object_t values;
  values.reserve(test.condition.shown.size());
  auto next = state.values.begin();
  for (const std::size_t index : test.condition.shown) {
    const litmus::Location& location = test.condition.locations[index];
    Json elements = Json::array();
    for (std::size_t i = 0; i < location.elements; ++i) {
      std::string text;
      append_value(text, test, location.type, *next++);
      elements.emplace_back(std::move(text));
    }
    values.emplace_back(location.name, std::move(location.is_array ? elements : elements[0]));
  }
  Json json;
  json["values"] = std::move(values);
  json["satisfies"] = state.satisfies;
  return json;
}

Json statistics_to_json(const Statistics& statistics, std::string_view engine) {
  Json json = {{"engine", engine},
               {"states", statistics.states},
               {"transitions", statistics.transitions},
               {"thread_states", statistics.thread_states},
               {"storage_states", statistics.storage_states},
               {"dead_ends", statistics.dead_ends},
               {"pruned", statistics.pruned},
               {"peak_bytes", statistics.peak_bytes},
               {"seconds", statistics.time.count()}};
  if (const Parallelism& shared = statistics.parallelism; shared.rounds > 0) {
    json["parallel"] = {{"rounds", shared.rounds},
                        {"tasks", shared.tasks},
                        {"work", shared.work.count()},
                        {"span", shared.span.count()},
                        {"serial", (statistics.time - shared.elapsed).count()}};
  }
  return json;
}

}  // namespace

// A path need not be valid UTF-8. Escaping all but ASCII keeps control characters away from terminals.
std::string dump(const Json& json) { return json.dump(-1, ' ', true, Json::error_handler_t::replace); }

Json cuts_to_json(const Cuts& cuts) {
  Json keys = Json::array();
  for (const CutKind& kind : kCutKinds) {
    if (cuts.*kind.happened) keys.emplace_back(kind.key);
  }
  return keys;
}

Json result_to_json(const Result& result, const Findings& findings, const ReportOptions& options,
                    std::string_view violation) {
  const auto& [input, model, exploration] = result;
  const LitmusTest& test = input.opened().test;
  std::string condition;
  append_condition(condition, test);
  Json json = {{"name", test.name},
               {"path", input.path()},
               {"model", model},
               {"kind", spell(test.condition.quantifier)},
               {"condition", condition},
               {"verdict", spell(findings.verdict)},
               {"observation", spell(findings.observation)},
               {"complete", !exploration.cuts.any() && !exploration.violation}};
  json["cuts"] = cuts_to_json(exploration.cuts);
  if (const std::string_view line = take_line(violation); !line.empty())
    json["violation"] = {{"message", line}, {"details", violation}};
  if (exploration.violation && !exploration.violation->output.empty())
    json["violation"]["output"] = exploration.violation->output;
  for (const auto& [subject, words] : exploration.assumptions) json["assumptions"][subject] = words;
  if (!exploration.flags.empty()) json["flags"] = exploration.flags;
  add_warnings(json, input, exploration.warnings);
  if (options.statistics) {
    json["statistics"] =
        statistics_to_json(exploration.statistics, exploration.engine.empty() ? model : exploration.engine);
  }
  json["states"] = Json::array();
  return json;
}

std::string dump_with_states(const Json& result, const LitmusTest& test, const Findings& findings,
                             const std::function<void(std::size_t, Json&)>& amend) {
  constexpr std::string_view kOpening = R"(,"states":[)";  // No string holds this, as its quotes would be escaped.
  const std::string frame = dump(result);
  const std::size_t gap = frame.find(kOpening) + kOpening.size();
  std::string text = frame.substr(0, gap);
  for (std::size_t n = 0; n < findings.states.size(); ++n) {
    Json state = state_to_json(test, findings.states[n]);
    if (amend) amend(n, state);
    text.append(n == 0 ? "" : ",").append(dump(state));
  }
  text.append(frame, gap);
  return text;
}

}  // namespace ravel
