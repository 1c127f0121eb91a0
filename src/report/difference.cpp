#include "src/report/difference.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "litmus/notation.hpp"
#include "src/report/json.hpp"
#include "src/report/report.hpp"

namespace ravel {
namespace {

// a to z, then aa.
std::string letter_of(std::size_t event) {
  constexpr std::size_t kLetters = 26;
  return (event < kLetters ? "" : letter_of(event / kLetters - 1)) + static_cast<char>('a' + event % kLetters);
}

std::string action_of(const Event& event, const Names& names) {
  if (event.kind == Event::Kind::kOther) return event.name;
  const std::string access = names.access(event.kind == Event::Kind::kWrite, event.footprint, event.value);
  return event.kind == Event::Kind::kFetch ? "IF" + access.substr(1) : access;
}

// A line for each thread's events, then one for each relation.
std::vector<std::string> witness_lines(const Execution& execution, const Names& names) {
  std::vector<std::string> lines;
  for (std::size_t n = 0; n < execution.events.size(); ++n) {
    const Event& event = execution.events[n];
    if (n == 0 || event.thread != execution.events[n - 1].thread) {
      lines.push_back(event.thread ? fmt::format("P{}:", *event.thread) : "initially:");
    }
    lines.back() += fmt::format(" {}: {};", letter_of(n), action_of(event, names));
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

std::vector<std::string> witness_for(const LitmusTest& test, const Names& names, const Exploration& exploration,
                                     const FinalState& state) {
  for (const auto& [outcome, execution] : exploration.witnesses) {
    const std::optional<FinalState> shown = state_of(test, outcome);
    if (shown && shown->values == state.values) return witness_lines(execution, names);
  }
  return {};
}

std::string text_of_state(const LitmusTest& test, const FinalState& state) {
  std::string text;
  append_state(text, test, state);
  return text;
}

}  // namespace

std::optional<FinalState> state_of(const LitmusTest& test, const Outcome& outcome) {
  Findings findings = summarise(test, {.outcomes = {outcome}});
  return findings.states.empty() ? std::nullopt : std::optional(std::move(findings.states.front()));
}

Difference::Difference(const LitmusTest& test, ModelResult first, ModelResult second)
    : sides{std::move(first), std::move(second)} {
  std::array<Findings, 2> findings = {summarise(test, sides[0].exploration), summarise(test, sides[1].exploration)};
  for (std::size_t side = 0; side < 2; ++side) {
    std::vector<std::vector<Word>> others;
    for (const FinalState& state : findings[1 - side].states) others.push_back(state.values);
    std::ranges::sort(others);
    shared = 0;
    for (const FinalState& state : findings[side].states) {
      if (std::ranges::binary_search(others, state.values)) {
        ++shared;
      } else if (sides[1 - side].is_complete()) {
        only[side].push_back(state);
      }
    }
  }
}

std::string format_difference(const LitmusTest& test, const Names& names, const Difference& difference) {
  const auto& [first, second] = difference.sides;
  const char* const verdict = difference.exists() ? "Different" : difference.is_cut() ? "Unknown" : "Same";
  std::vector<std::string> lines = {fmt::format("{} {}: {} and {} share {} state{}", verdict, test.name, first.model,
                                                second.model, difference.shared, difference.shared == 1 ? "" : "s")};
  for (std::size_t side = 0; side < 2; ++side) {
    const auto& [model, exploration] = difference.sides[side];
    if (exploration.cuts.any()) lines.push_back(fmt::format("  Incomplete {}: {}", model, describe(exploration.cuts)));
    if (exploration.violation) lines.push_back(fmt::format("  Violation {}: {}", model, exploration.violation->cause));
    for (const FinalState& state : difference.only[side]) {
      lines.push_back(fmt::format("  Only {}: {}", model, text_of_state(test, state)));
      for (const std::string& line : witness_for(test, names, exploration, state)) lines.push_back("    " + line);
    }
  }
  std::string out;
  for (const std::string& line : lines) out += printable(line) + '\n';
  return out;
}

std::string format_difference_json(const LitmusTest& test, const Names& names, const Difference& difference,
                                   std::string_view path) {
  Json sides = Json::array();
  for (std::size_t side = 0; side < 2; ++side) {
    const auto& [model, exploration] = difference.sides[side];
    Json only = Json::array();
    for (const FinalState& state : difference.only[side]) {
      only.push_back(
          {{"state", text_of_state(test, state)}, {"witness", witness_for(test, names, exploration, state)}});
    }
    sides.push_back({{"model", model}, {"cuts", cuts_to_json(exploration.cuts)}, {"only", std::move(only)}});
  }
  return dump({{"name", test.name},
               {"path", path},
               {"different", difference.exists()},
               {"complete", !difference.is_cut()},
               {"shared", difference.shared},
               {"models", std::move(sides)}});
}

}  // namespace ravel
