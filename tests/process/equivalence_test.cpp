// The search of a process, with all its reductions, against the rules and against itself with more workers.
#include <fmt/core.h>
#include <gmock/gmock.h>
#include <oneapi/tbb/global_control.h>
#include <oneapi/tbb/task_arena.h>

#include "tests/process/random_programs.hpp"
#include "tests/process/support.hpp"
#include "tests/support/seeds.hpp"

namespace ravel::testing {
namespace {

OpenOptions observing_results() { return {.path = "random", .observe = {"seen", "shared"}}; }

// Each batch has the next build, and seeds of its own.
void for_random_programs(std::uint64_t batches, std::uint8_t each, const auto& check) {
  const Build builds[] = {{"aarch64", "-O2 -static"},
                          {"riscv64", "-O2", true},
                          {"x86_64", "-O2 -static"},
                          {"aarch64", "-O1 -march=armv8.1-a"},
                          {"aarch64", "-O2 -mno-outline-atomics", true}};
  for (std::uint64_t batch = 0; batch < batches; ++batch) {
    const Build& build = builds[batch % std::size(builds)];
    for (const RandomProgram& program : random_programs(batch * each, each, build)) {
      SCOPED_TRACE(fmt::format("{}:\n{}", describe(build), program.source));
      check(program.bytes);
    }
  }
}

// The rules take long over a few programs. What they have found by their limit must still be allowed.
TEST(ProcessEquivalence, OutcomesAreThoseOfTheRulesWithTheImitatedLibrary) {
  std::uint64_t programs = 0;
  std::uint64_t telling = 0;
  for_random_programs(seeds(5), 24, [&](const std::string& bytes) {
    const Answer process = answer_for_bytes(bytes, observing_results());
    const Answer rules =
        answer_for_bytes(bytes, observing_results(), {.engine = Engine::kRules, .max_memory = 24 << 20});
    ++programs;
    ASSERT_EQ(process.status, Status::kComplete) << process.text;
    ASSERT_THAT(process.text, ::testing::Not(::testing::HasSubstr("imitated")));
    ASSERT_THAT(rules.text, ::testing::HasSubstr("imitated"));
    if (rules.status == Status::kCut) {
      EXPECT_THAT(process.outcomes, ::testing::IsSupersetOf(rules.outcomes));
    } else {
      EXPECT_EQ(process.outcomes, rules.outcomes) << rules.text;
      telling += rules.outcomes.size() > 2 ? 1 : 0;
    }
  });
  EXPECT_GT(telling, programs / 2);
}

TEST(ProcessEquivalence, OneJobAndManyGiveTheSameReport) {
  const tbb::global_control allowance(tbb::global_control::max_allowed_parallelism, 4);
  for_random_programs(seeds(3), 6, [](const std::string& bytes) {
    const auto with_jobs = [&](int jobs) {
      return tbb::task_arena(jobs).execute(
          [&] { return answer_for_bytes(bytes, observing_results(), {.parallel_from = 0}); });
    };
    const Answer alone = with_jobs(1);
    EXPECT_EQ(alone.status, Status::kComplete) << alone.text;
    EXPECT_EQ(with_jobs(4).text, alone.text);
  });
}

}  // namespace
}  // namespace ravel::testing
