// No reduction changes the outcomes of seeded random programs.
#include <gtest/gtest.h>

#include "litmus/litmus.hpp"
#include "ravel/explore.hpp"
#include "tests/support/litmus_text.hpp"
#include "tests/support/random_litmus.hpp"
#include "tests/support/seeds.hpp"

namespace ravel::testing {
namespace {

void expect_same_outcomes(const RandomShape& shape, std::uint64_t count, Reductions baseline) {
  std::uint64_t compared = 0;
  for (std::uint64_t seed = 0; seed < count; ++seed) {
    const std::string text = random_litmus(seed, shape);
    const Program program = parse_litmus(text).program;
    const Exploration plain = explore(program, {.reductions = baseline, .max_memory = 16 << 20});
    if (plain.cuts.memory) continue;
    ASSERT_FALSE(plain.cuts.any()) << text;
    ASSERT_EQ(explore_fully(program).outcomes, plain.outcomes) << text;
    ++compared;
  }
  EXPECT_GE(compared, count * 8 / 10);
}

constexpr Reductions kOnlyEager = {true, false, false, false, false, false};

TEST(Reductions, AllAgainstNone) {
  expect_same_outcomes({.steps = 4, .ordered_observer = true}, seeds(200), Reductions::none());
  expect_same_outcomes({.steps = 3, .mixed_sizes = true}, seeds(60), Reductions::none());
}

TEST(Reductions, AllAgainstEagerTransitionsAlone) {
  expect_same_outcomes({.steps = 6, .ordered_observer = true}, seeds(300), kOnlyEager);
  expect_same_outcomes({.steps = 6, .mixed_sizes = true, .ordered_observer = true}, seeds(300), kOnlyEager);
  expect_same_outcomes({.steps = 4, .mixed_sizes = true, .misaligned = true}, seeds(150), kOnlyEager);
  expect_same_outcomes({.threads = 3, .steps = 3}, seeds(60), kOnlyEager);
}

TEST(Reductions, EachAlone) {
  for (const auto which : {&Reductions::single_path, &Reductions::dead_values}) {
    Reductions alone = Reductions::none();
    alone.*which = true;
    expect_same_outcomes({.steps = 4, .mixed_sizes = true, .ordered_observer = true}, seeds(60), alone);
  }
}

}  // namespace
}  // namespace ravel::testing
