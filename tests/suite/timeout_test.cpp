// One timeout for all the work on an input. Its clock is started long ago, so nothing here depends on speed.
#include <thread>

#include "src/analysis/against/difference.hpp"
#include "src/suite/trace_files.hpp"
#include "tests/ui/cli/harness.hpp"

namespace ravel::suite {
namespace {

using Timeout = cli::CliTest;

TEST_F(Timeout, ASecondAttemptWithMoreMemoryGetsNoMoreTime) {
  write("t", "");
  Monitor monitor;
  std::vector<ExploreOptions> attempts;
  Answerer({}, monitor, 2).answer({"t"}, [&](const std::string&, const std::string&, const ExploreOptions& limits) {
    attempts.push_back(limits);
    std::this_thread::sleep_for(std::chrono::milliseconds(300));
    return Answer{{.cuts = {.memory = true}}};
  });
  ASSERT_EQ(attempts.size(), 2);
  EXPECT_GT(attempts[1].max_memory, attempts[0].max_memory);
  EXPECT_LT(attempts[1].started.value() - attempts[0].started.value(), std::chrono::milliseconds(300));
}

// A search that started a clock of its own would go on to the memory limit.
TEST_F(Timeout, EveryQuestionKeepsToTheClockThatItIsGiven) {
  const Input input(cli::endless_test("Endless"));
  const ExploreOptions late = {
      .timeout = std::chrono::hours(1), .max_memory = 64 << 20, .started = Clock::now() - std::chrono::hours(2)};
  const Plan plan = {.sampling = {.traces = 100'000}};
  for (const Cuts& cuts : {run(input, late).exploration.cuts, explain(input, late).cuts, advise(input, late).cuts,
                           report(find_difference(input, late, {.model = "pop"}), {}).cuts,
                           sample_and_save(input, plan, late, "traces").cuts}) {
    EXPECT_TRUE(cuts.timeout);
    EXPECT_FALSE(cuts.memory);
  }
}

}  // namespace
}  // namespace ravel::suite
