// What `ravel run --against` prints.
#include <fmt/format.h>

#include <algorithm>

#include "litmus/notation.hpp"
#include "src/analysis/against/difference.hpp"
#include "src/analysis/why/drawing.hpp"
#include "src/report/json.hpp"

namespace ravel {
namespace {

std::string action_of(const Event& event, const Names& names) {
  if (event.kind == Event::Kind::kOther) return event.name;
  const std::string access = names.access(event.kind == Event::Kind::kWrite, event.footprint, event.value);
  return event.kind == Event::Kind::kFetch ? "IF" + access.substr(1) : access;
}

// A line for each thread's events, then one for each relation.
std::vector<std::string> witness_lines(const Input& input, const Difference::OneSided& one) {
  if (!one.witness) return {};
  const Execution& execution = *one.witness;
  std::vector<std::string> lines;
  for (std::size_t n = 0; n < execution.events.size(); ++n) {
    const Event& event = execution.events[n];
    if (n == 0 || event.thread != execution.events[n - 1].thread) {
      lines.push_back(event.thread ? fmt::format("P{}:", *event.thread) : "initially:");
    }
    lines.back() += fmt::format(" {}: {};", letter_of(n), action_of(event, input.names()));
  }
  for (const std::string_view relation : {"rf", "co", "rmw"}) {
    std::string pairs;
    for (const Edge& edge : execution.edges) {
      if (edge.relation == relation) pairs += fmt::format(" {}->{}", letter_of(edge.from), letter_of(edge.to));
    }
    if (!pairs.empty()) lines.push_back(fmt::format("{}:{}", relation, pairs));
  }
  return lines;
}

std::string text_of_state(const Input& input, const Difference::OneSided& one) {
  std::string text;
  append_state(text, input.opened().test, one.state);
  return text;
}

std::string difference_log(const Difference& difference) {
  const Result& first = difference.sides[0].result;
  const char* const verdict = difference.exists() ? "Different" : difference.is_cut() ? "Unknown" : "Same";
  std::vector<std::string> lines = {fmt::format("{} {}: {} and {} share {} state{}", verdict, first.input.name(),
                                                first.model, difference.sides[1].result.model, difference.shared,
                                                difference.shared == 1 ? "" : "s")};
  for (const Difference::Side& side : difference.sides) {
    const auto& [input, model, exploration] = side.result;
    if (exploration.cuts.any()) lines.push_back(fmt::format("  Incomplete {}: {}", model, describe(exploration.cuts)));
    if (exploration.violation) lines.push_back(fmt::format("  Violation {}: {}", model, exploration.violation->cause));
    for (const Difference::OneSided& one : side.only) {
      lines.push_back(fmt::format("  Only {}: {}", model, text_of_state(input, one)));
      for (const std::string& line : witness_lines(input, one)) lines.push_back("    " + line);
    }
  }
  std::string out;
  for (const std::string& line : lines) out += printable(line) + '\n';
  return out;
}

std::string difference_json(const Difference& difference, std::span<const Warning> warnings) {
  const Input& input = difference.sides[1].result.input;
  Json json = {{"name", input.name()},
               {"path", input.path()},
               {"different", difference.exists()},
               {"complete", !difference.is_cut()},
               {"shared", difference.shared}};
  for (const auto& [result, states] : difference.sides) {
    Json only = Json::array();
    for (const Difference::OneSided& one : states) {
      only.push_back({{"state", text_of_state(result.input, one)}, {"witness", witness_lines(result.input, one)}});
    }
    json["models"].push_back(
        {{"model", result.model}, {"cuts", cuts_to_json(result.exploration.cuts)}, {"only", std::move(only)}});
  }
  add_warnings(json, input, warnings);
  return dump(json);
}

}  // namespace

Report report(const Difference& difference, const ReportOptions& options) {
  const Input& input = difference.sides[1].result.input;
  Report out;
  if (difference.is_cut()) {
    out.status = ExitStatus::kCut;
    out.diagnostics = warning_line(input.path(), "a search is incomplete, so differences may be missing");
  }
  std::vector<Warning> warnings;
  for (const Difference::Side& side : difference.sides) {
    const Exploration& exploration = side.result.exploration;
    if (!side.only.empty() || exploration.violation) out.status = ExitStatus::kCheckFailed;
    for (const CutKind& kind : kCutKinds) out.cuts.*kind.happened |= exploration.cuts.*kind.happened;
    out.states += exploration.statistics.states;
    for (const Warning& warning : exploration.warnings) {
      const auto is_same = [&](const Warning& other) {
        return other.message == warning.message && other.span.offset == warning.span.offset;
      };
      if (std::ranges::none_of(warnings, is_same)) warnings.push_back(warning);
    }
  }
  out.diagnostics += format_warnings(input, warnings);
  out.output = options.format == Format::kJson ? difference_json(difference, warnings) : difference_log(difference);
  return out;
}

}  // namespace ravel
