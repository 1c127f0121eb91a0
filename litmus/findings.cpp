// Filters and projects outcomes, sorts the states, and decides the verdict.
#include "litmus/findings.hpp"

#include <algorithm>

namespace ravel {
namespace {

// herd7's order: numbers, compared as signed, and then addresses by name.
bool value_precedes(const litmus::Symbols& symbols, Word a, Word b) {
  const litmus::Symbol* const first = find_symbol(symbols, a);
  const litmus::Symbol* const second = find_symbol(symbols, b);
  if (first == second) return static_cast<std::int64_t>(a) < static_cast<std::int64_t>(b);
  return first == nullptr || (second != nullptr && first->name < second->name);
}

std::vector<FinalState> final_states(const LitmusTest& test, const std::vector<Outcome>& outcomes) {
  const litmus::Condition& condition = test.condition;
  std::vector<FinalState> states;
  states.reserve(outcomes.size());
  for (const Outcome& outcome : outcomes) {
    if (!condition.holds(condition.filter, outcome)) continue;
    FinalState& state = states.emplace_back();
    state.satisfies = condition.holds(condition.proposition, outcome);
    state.values.reserve(outcome.size());
    for (const std::size_t index : condition.shown) {
      const litmus::Location& location = condition.locations[index];
      for (std::size_t i = 0; i < location.elements; ++i) state.values.push_back(location.value_in(outcome, i));
    }
  }
  std::ranges::sort(states, [&](const FinalState& a, const FinalState& b) {
    const auto [left, right] = std::ranges::mismatch(a.values, b.values);
    return left != a.values.end() && value_precedes(test.symbols, *left, *right);
  });
  // Every location of the proposition is shown, so equal states agree on it.
  states.erase(std::ranges::unique(states, {}, &FinalState::values).begin(), states.end());
  return states;
}

Observation observe(const Findings& findings, bool complete) {
  if (findings.satisfying != 0 && findings.others() != 0) return Observation::kSometimes;
  if (!complete) return Observation::kUnknown;
  return findings.satisfying == 0 ? Observation::kNever : Observation::kAlways;
}

}  // namespace

Findings summarise(const LitmusTest& test, const Exploration& exploration) {
  using enum litmus::Quantifier;
  Findings findings{.states = final_states(test, exploration.outcomes)};
  findings.satisfying = static_cast<std::size_t>(std::ranges::count(findings.states, true, &FinalState::satisfies));

  // One state can settle a condition: a witness for "exists", a counterexample for the others.
  const litmus::Quantifier quantifier = test.condition.quantifier;
  const bool settled = (quantifier == kForall ? findings.others() : findings.satisfying) != 0;
  const bool complete = !exploration.cuts.any() && !exploration.violation;
  findings.verdict_so_far = settled == (quantifier == kExists) ? Verdict::kOk : Verdict::kNo;
  findings.verdict = settled || complete ? findings.verdict_so_far : Verdict::kUndefined;
  if (std::ranges::count(exploration.flags, "*undef*") != 0)
    findings.verdict = findings.verdict_so_far = Verdict::kUndefined;
  findings.observation = observe(findings, complete);
  return findings;
}

}  // namespace ravel
