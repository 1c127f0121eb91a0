// Random traces: only allowed outcomes, nearly all of them, and the same ones for any number of workers.
#include <gmock/gmock.h>
#include <oneapi/tbb/global_control.h>
#include <oneapi/tbb/task_arena.h>

#include "tests/explore/support.hpp"
#include "tests/support/litmus_text.hpp"

namespace ravel::testing {
namespace {

std::uint64_t count_satisfying(const OpenedInput& input, const TracedExploration& found) {
  std::uint64_t sum = 0;
  for (const auto& [outcome, count] : found.counts) sum += satisfies(input, outcome) ? count : 0;
  return sum;
}

TEST(Random, FindsOnlyAllowedOutcomesAndNearlyAllOfThem) {
  std::size_t allowed = 0;
  std::size_t seen = 0;
  for (const std::filesystem::path& path : litmus_files(RAVEL_SOURCE_DIR "/examples")) {
    const auto input = open_file(path);
    const Program& program = input->test.program;
    for (const std::string_view model : operational_models(program)) {
      SCOPED_TRACE(path.string() + " under " + std::string(model));
      Exploration all;
      try {
        all = explore(program, {.model = model});
      } catch (const InputError&) {
        continue;
      }
      const auto is_target = [&](const Outcome& outcome) { return satisfies(*input, outcome); };
      const TracedExploration found = sample(program, {.model = model, .wants_witness = is_target}, {.traces = 100});
      EXPECT_TRUE(std::ranges::includes(all.outcomes, found.exploration.outcomes));
      EXPECT_FALSE(found.exploration.cuts.any() || found.exploration.violation);
      for (const auto& [outcome, trace] : found.traces)
        EXPECT_EQ(Session(program, *input->names, trace).view().outcome, outcome);
      allowed += all.outcomes.size();
      seen += found.exploration.outcomes.size();
    }
  }
  EXPECT_GT(seen, allowed * 9 / 10);
}

TEST(Random, DependsOnTheSeedButNotOnTheWorkersOrTheirMemory) {
  const tbb::global_control workers(tbb::global_control::max_allowed_parallelism, 4);
  const auto input = open_example("aarch64/spinlock-plain-unlock");
  const auto run = [&](int jobs, std::uint64_t seed, std::uint64_t bytes) {
    const ExploreOptions options = {.max_memory = bytes, .wants_witness = [](const Outcome&) { return true; }};
    const TracedExploration found = tbb::task_arena(jobs).execute([&] {
      return sample(input->test.program, options, {1000, seed});
    });
    std::string text;
    for (const auto& [outcome, count] : found.counts)
      text += std::to_string(count) + format_trace(found.traces.at(outcome));
    return text;
  };
  const std::string expected = run(1, 7, 1 << 30);
  EXPECT_EQ(run(4, 7, 1 << 30), expected);
  EXPECT_EQ(run(2, 7, 5 << 20), expected);
  EXPECT_NE(run(1, 8, 1 << 30), expected);
}

TEST(Random, FavoursRareReorderings) {
  for (const std::string_view name : {"aarch64/PPOCA", "aarch64/RSW", "aarch64/spinlock-plain-unlock"}) {
    const auto input = open_example(name);
    const auto count = [&](bool is_uniform) {
      return count_satisfying(*input, sample(input->test.program, {}, {5000, 1, is_uniform}));
    };
    EXPECT_GT(count(false), count(true)) << name;
  }
}

TEST(Random, FollowsALoopPastTheUnrollingBound) {
  const auto input =
      open_input(litmus_text({"MOV W0,#1; STR W0,[X10]", "L:; ADD W1,W1,#1; LDR W0,[X10]; CBZ W0,L"}, "1:X1=5"));
  EXPECT_GT(count_satisfying(*input, sample(input->test.program, {}, {.traces = 2000})), 0);
}

}  // namespace
}  // namespace ravel::testing
