#include "src/ui/cli/against.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "src/report/difference.hpp"

namespace ravel::cli {

Answer answer_against(const std::string& path, const LitmusTest& test, const Names& names, Answerer& answerer) {
  const Options& options = answerer.options();
  const auto search = [&](std::size_t side, const std::function<bool(const Outcome&)>& wants_witness) {
    const ExploreOptions& chosen = side == 0 ? options.explore : *options.against;
    const auto attempt = [&](ExploreOptions limited) {
      limited.model = chosen.model;
      limited.cat_model = chosen.cat_model;
      if (side == 1) limited.engine = Engine::kAutomatic;
      limited.wants_witness = wants_witness;
      return explore(test.program, limited);
    };
    return ModelResult{std::string(choose_model(test.program, chosen).name), answerer.search(attempt)};
  };
  Difference difference(test, search(0, {}), search(1, {}));
  if (difference.sides[0].model == difference.sides[1].model) difference.sides[1].model += " (against)";

  // Witnesses cost more than outcomes, so they are sought only now that few are needed.
  for (std::size_t side = 0; side < 2; ++side) {
    const std::vector<FinalState>& only = difference.only[side];
    if (only.empty()) continue;
    const auto is_one_sided = [&](const Outcome& outcome) {
      const std::optional<FinalState> state = state_of(test, outcome);
      return state && std::ranges::count(only, state->values, &FinalState::values) != 0;
    };
    difference.sides[side].exploration.witnesses = search(side, is_one_sided).exploration.witnesses;
  }

  Answer answer = {.output = options.format == Format::kJson ? format_difference_json(test, names, difference, path)
                                                             : format_difference(test, names, difference)};
  for (const ModelResult& side : difference.sides) answer.states += side.exploration.statistics.states;
  if (difference.is_cut()) {
    answer.status = ExitStatus::kCut;
    answer.diagnostic =
        fmt::format("{}: warning: a search is incomplete, so differences may be missing\n", printable(path));
  }
  const auto goes_wrong = [](const ModelResult& side) { return side.exploration.violation.has_value(); };
  if (difference.exists() || std::ranges::any_of(difference.sides, goes_wrong))
    answer.status = ExitStatus::kCheckFailed;
  return answer;
}

}  // namespace ravel::cli
