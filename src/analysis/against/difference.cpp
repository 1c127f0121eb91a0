#include "src/analysis/against/difference.hpp"

#include <absl/container/flat_hash_map.h>
#include <absl/container/flat_hash_set.h>
#include <absl/types/span.h>

#include "src/explore/input/input.hpp"

namespace ravel {
namespace {

using Values = absl::Span<const Word>;

// Witnesses cost more than outcomes, so they are sought only now that few are needed.
void add_witnesses(Difference::Side& side, ExploreOptions options) {
  if (side.only.empty()) return;
  const Input& input = side.result.input;
  absl::flat_hash_map<Values, Difference::OneSided*> by_values;
  for (Difference::OneSided& one : side.only) by_values[one.state.values] = &one;
  const auto find = [&](const Outcome& outcome) -> Difference::OneSided* {
    const Findings findings = summarise(input.opened().test, {.outcomes = {outcome}});
    const auto found = findings.states.empty() ? by_values.end() : by_values.find(findings.states[0].values);
    return found == by_values.end() ? nullptr : found->second;
  };
  options.wants_witness = [&](const Outcome& outcome) { return find(outcome) != nullptr; };
  Result again = run(input, options);
  for (auto& [outcome, execution] : again.exploration.witnesses) {
    Difference::OneSided* const one = find(outcome);
    if (one != nullptr && !one->witness) one->witness = std::move(execution);
  }
}

}  // namespace

Difference find_difference(const Input& input, const ExploreOptions& options, const ExploreOptions& against) {
  const ExploreOptions first = started(options);
  ExploreOptions second = first;
  second.model = against.model;
  second.cat_model = against.cat_model;
  second.engine = Engine::kAutomatic;

  Result result = run(input, first);
  Result other = run(result.input, second);
  if (other.model == result.model) other.model += " (against)";
  Difference difference = {{{{std::move(result)}, {std::move(other)}}}};
  auto& sides = difference.sides;
  const LitmusTest& test = input.opened().test;
  const std::array findings = {summarise(test, sides[0].result.exploration),
                               summarise(test, sides[1].result.exploration)};
  for (const std::size_t side : {0, 1}) {
    absl::flat_hash_set<Values> others;
    for (const FinalState& state : findings[1 - side].states) others.insert(state.values);
    for (const FinalState& state : findings[side].states) {
      if (others.contains(state.values)) {
        if (side == 0) ++difference.shared;
      } else if (sides[1 - side].is_complete()) {
        sides[side].only.push_back({state});
      }
    }
    add_witnesses(sides[side], side == 0 ? first : second);
  }
  return difference;
}

}  // namespace ravel
