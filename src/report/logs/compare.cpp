#include "src/report/logs/compare.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "src/report/logs/merge.hpp"
#include "src/report/logs/proposition.hpp"

namespace ravel::logs {
namespace {

std::set<State> states_over(const Block& block, const Places* places) {
  std::set<State> states;
  for (const auto& [state, sighting] : block.states) {
    states.insert(states.end(), places != nullptr ? project(state, *places) : state);
  }
  return states;
}

void add_finding(Check& check, Check::Result result, std::string_view summary) {
  check.result = std::min(check.result, result);
  check.summary.append(check.summary.empty() ? "" : "; ").append(summary);
}

Check::Result result_if_lacking(const Block& block) {
  return block.coverage == Coverage::kComplete ? Check::Result::kFailed : Check::Result::kUndecided;
}

void add_states(Check& check, const std::vector<State>& states, Side owner, Side other, char mark) {
  if (states.empty()) return;
  const bool is_cut = other.block.coverage != Coverage::kComplete;
  add_finding(check, result_if_lacking(other.block),
              fmt::format("{} state{} only in {}{}", states.size(), states.size() == 1 ? "" : "s", owner.label,
                          is_cut ? fmt::format(", but the search in {} was cut short", other.label) : ""));
  for (const State& state : states) check.details += fmt::format("{} {}\n", mark, state);
}

// The side on which one state has settled the condition has something that the other lacks.
void compare_verdicts(Check& check, Side first, Side second, Relation relation) {
  const std::optional<Kind> kinds[] = {quantifier_of(first.block), quantifier_of(second.block)};
  if (!first.block.is_ok || !second.block.is_ok) return;
  const Kind first_kind = kinds[0].value_or(kinds[1].value_or(Kind::kAllowed));
  const Kind second_kind = kinds[1].value_or(first_kind);
  if ((first_kind == Kind::kRequired) != (second_kind == Kind::kRequired)) return;
  const bool first_found = *first.block.is_ok == (first_kind == Kind::kAllowed);
  const bool second_found = *second.block.is_ok == (second_kind == Kind::kAllowed);
  if (first_found == second_found || (relation == Relation::kSubset && second_found)) return;
  add_finding(check, result_if_lacking((first_found ? second : first).block),
              fmt::format("the verdict is {} in {} and {} in {}", *first.block.is_ok ? "Ok" : "No", first.label,
                          *second.block.is_ok ? "Ok" : "No", second.label));
}

}  // namespace

Difference subtract(Block first, Block second) {
  adopt_signs(first, second);
  adopt_signs(second, first);
  const Places places[] = {first.places(), second.places()};
  Places common;
  std::ranges::set_intersection(places[0], places[1], std::inserter(common, common.end()));
  Difference difference;
  difference.is_projected = places[0] != places[1] && !first.states.empty() && !second.states.empty();
  difference.has_no_common_place = difference.is_projected && common.empty();
  const Places* const shown = difference.is_projected && !common.empty() ? &common : nullptr;
  const std::set<State> states[] = {states_over(first, shown), states_over(second, shown)};
  std::ranges::set_difference(states[0], states[1], std::back_inserter(difference.only_first));
  std::ranges::set_difference(states[1], states[0], std::back_inserter(difference.only_second));
  return difference;
}

Check compare(Side first, Side second, Relation relation) {
  using enum Check::Result;
  Check check = {.name = std::string(first.block.name)};
  const bool has_states = first.block.has_states && second.block.has_states;
  Difference difference;
  if (has_states) {
    difference = subtract(first.block, second.block);
    add_states(check, difference.only_first, first, second, '<');
    if (relation == Relation::kEqual) add_states(check, difference.only_second, second, first, '>');
  }
  // A hardware log may be years older than its test's condition, so the states alone speak for it.
  if (!has_states || (check.result == kPassed && relation == Relation::kEqual)) {
    compare_verdicts(check, first, second, relation);
  }
  if (first.block.has_violation != second.block.has_violation &&
      (first.block.has_violation || relation == Relation::kEqual)) {
    const auto [owner, other] = first.block.has_violation ? std::pair(first, second) : std::pair(second, first);
    add_finding(check, result_if_lacking(other.block), fmt::format("a violation only in {}", owner.label));
  }
  if (difference.is_projected) {
    add_finding(check, kPassed,
                difference.has_no_common_place ? "the logs show no place in common"
                                               : "the logs show different places, so only the common ones count");
  }
  if (check.result != kPassed) return check;
  if (first.block.coverage == Coverage::kCut) {
    // A subset is a claim about the states that are listed.
    add_finding(check, relation == Relation::kSubset && has_states ? kPassed : kUndecided,
                fmt::format("the search in {} was cut short", first.label));
  } else if (second.block.coverage == Coverage::kCut && (relation == Relation::kEqual || !has_states)) {
    add_finding(check, kUndecided, fmt::format("the search in {} was cut short", second.label));
  } else if (!has_states && !(first.block.is_ok && second.block.is_ok)) {
    add_finding(check, kUndecided, "one log has no states, and the other no verdict");
  }
  return check;
}

}  // namespace ravel::logs
