// Sessions and witnesses, which the reorder models get from the common search.
#include <gmock/gmock.h>

#include <fstream>

#include "ravel/session.hpp"
#include "src/explore/input/input.hpp"
#include "tests/litmus/wsl/paper_semantics.hpp"
#include "tests/support/litmus_text.hpp"
#include "tests/support/random_litmus.hpp"
#include "tests/support/seeds.hpp"

namespace ravel::testing {
namespace {

void expect_traces_to_fit_the_search(const std::string& text, std::string_view model) {
  SCOPED_TRACE(text);
  const auto input = open_input(text);
  const Program& program = input->test.program;
  const Exploration all =
      explore_fully(program, {.model = model, .wants_witness = [](const Outcome&) { return true; }});
  ASSERT_EQ(all.witnesses.size(), all.outcomes.size());

  for (std::uint64_t seed = 0; seed < 3; ++seed) {
    Session session(program, *input->names, ExploreOptions{.model = model});
    session.run({.seed = seed});
    if (!session.view().outcome) continue;
    EXPECT_THAT(all.outcomes, ::testing::Contains(*session.view().outcome));
    const Execution execution = session.execution();
    for (const Edge& edge : execution.edges) {
      if (edge.relation != "rf" || execution.events[edge.from].footprint != execution.events[edge.to].footprint)
        continue;
      EXPECT_EQ(execution.events[edge.from].value, execution.events[edge.to].value);
    }
    EXPECT_EQ(Session(program, *input->names, session.trace()).view().outcome, session.view().outcome);
  }
}

TEST(ReorderStepping, RandomRunsReachTheOutcomesOfTheSearch) {
  for (std::uint64_t seed = 0; seed < seeds(40); ++seed) {
    expect_traces_to_fit_the_search(paper::wsl_text(paper::random_program(seed, 3, 4)), "reorder-power");
    expect_traces_to_fit_the_search(random_litmus(seed, {}), "reorder-armv8");
  }
  for (const std::string name : {"deque", "lock", "stack", "message-passing"}) {
    std::ifstream file(RAVEL_SOURCE_DIR "/examples/wsl/" + name + ".wsl");
    expect_traces_to_fit_the_search({std::istreambuf_iterator<char>(file), {}}, "reorder-arm");
  }
}

TEST(ReorderStepping, AViewIsInTheSourcesTerms) {
  const auto input = open_input("shared x, y; thread { if x = 1 { cfence; local r := y; } else { local s := y; } }");
  const Session session(input->test.program, *input->names);
  std::vector<std::string> offered;
  for (const TransitionView& transition : session.view().transitions)
    offered.push_back(session.view().threads[0].instances[*transition.instance].text + " / " + transition.text);
  EXPECT_THAT(offered, ::testing::ElementsAre("if x = 1 / load: R x=0", "s := y / load early, past a guard: R y=0"));
}

}  // namespace
}  // namespace ravel::testing
