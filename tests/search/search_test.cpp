// The search gives the same answer on any number of threads, and says so when a limit stops it.
#include <gtest/gtest.h>
#include <oneapi/tbb/global_control.h>
#include <oneapi/tbb/task_arena.h>

#include <algorithm>

#include "litmus/litmus.hpp"
#include "ravel/limits.hpp"
#include "tests/support/litmus_text.hpp"
#include "tests/support/random_litmus.hpp"

namespace ravel::testing {
namespace {

Exploration explore_on(int jobs, const Program& program, const ExploreOptions& options) {
  const tbb::global_control threads(tbb::global_control::max_allowed_parallelism, 8);
  return tbb::task_arena(jobs).execute([&] { return explore(program, options); });
}

// Each thread swaps its own value into x, so every order of the threads is an outcome.
Program swappers(unsigned count) {
  std::vector<std::string> threads;
  std::string condition = "x=0";
  for (unsigned id = 0; id < count; ++id) {
    threads.push_back("MOV W1,#" + std::to_string(id + 1) + "; SWP W1,W0,[X10]");
    condition += " /\\ " + std::to_string(id) + ":X0=0";
  }
  return parse_litmus(litmus_text({threads.begin(), threads.end()}, condition)).program;
}

TEST(Search, VisitsTheSameStatesOnOneTwoAndEightThreads) {
  for (std::uint64_t seed = 0; seed < 40; ++seed) {
    const std::string text = random_litmus(seed, {.threads = 3, .steps = 4, .mixed_sizes = seed % 2 == 0});
    const Program program = parse_litmus(text).program;
    const Exploration alone = explore_on(1, program, {});
    ASSERT_FALSE(alone.cuts.any()) << text;
    for (const int jobs : {2, 8}) {
      const Exploration shared = explore_on(jobs, program, {.parallel_from = 0});
      ASSERT_FALSE(shared.cuts.any()) << text;
      ASSERT_EQ(shared.outcomes, alone.outcomes) << text;
      ASSERT_EQ(shared.statistics.states, alone.statistics.states) << text;
      ASSERT_EQ(shared.statistics.transitions, alone.statistics.transitions) << text;
    }
  }
}

TEST(Search, LosesNothingWhileItGrowsAndRepacks) {
  for (const int jobs : {1, 8}) EXPECT_EQ(explore_on(jobs, swappers(7), {}).outcomes.size(), 5040);
}

// So many components leave no bits for each, so the states have to be trees.
TEST(Search, TakesTheMostThreads) {
  std::vector<std::string_view> threads(kMaxThreads, "STR WZR,[X12,#4]");
  std::ranges::fill(threads.begin() + 4, threads.end(),
                    "LDR W0,[X11]; LDAR W0,[X11]; LDAR W0,[X11]; LDAR W0,[X11]; "
                    "LDAR W0,[X11]; LDAR W0,[X11]; LDAR W0,[X11]; LDAR W0,[X11]");
  threads[0] = threads[1] = "LDR W0,[X10]; ADD W0,W0,#1; STR W0,[X10]";
  const Program program = parse_litmus(litmus_text(threads, "x=0")).program;
  for (const int jobs : {1, 8}) {
    const Exploration found = explore_on(jobs, program, {.parallel_from = 0});
    EXPECT_FALSE(found.cuts.any());
    EXPECT_EQ(found.outcomes, (std::vector<Outcome>{{1}, {2}}));
  }
}

TEST(Search, SaysWhichLimitStoppedIt) {
  const Program program = swappers(12);
  Monitor interrupted;
  interrupted.interrupted = true;
  constexpr std::uint64_t kMemory = 8 << 20;
  for (const int jobs : {1, 2}) {
    EXPECT_TRUE(explore_on(jobs, program, {.timeout = std::chrono::milliseconds(30)}).cuts.timeout);
    EXPECT_TRUE(explore_on(jobs, program, {.monitor = &interrupted}).cuts.interrupted);
    const Exploration full = explore_on(jobs, program, {.max_memory = kMemory});
    EXPECT_TRUE(full.cuts.memory);
    EXPECT_FALSE(full.outcomes.empty()) << "what was found is kept";
    EXPECT_LT(full.statistics.peak_bytes, kMemory * 3 / 2);
  }
}

}  // namespace
}  // namespace ravel::testing
