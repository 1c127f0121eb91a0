// How the models' outcomes relate on seeded random programs, and that no model's reductions change them.
#include <gtest/gtest.h>

#include <algorithm>
#include <functional>

#include "litmus/litmus.hpp"
#include "ravel/explore.hpp"
#include "tests/support/random_dialects.hpp"
#include "tests/support/random_litmus.hpp"
#include "tests/support/seeds.hpp"

namespace ravel::testing {
namespace {

using enum Architecture;
using Programs = std::function<std::string(std::uint64_t seed)>;

Programs programs(Architecture architecture, unsigned threads, unsigned steps) {
  return [=](std::uint64_t seed) {
    const bool mixed_sizes = seed % 3 == 0;
    return architecture == kAArch64
               ? random_litmus(seed, {.threads = threads, .steps = steps, .mixed_sizes = mixed_sizes})
               : random_litmus(architecture, seed, threads, steps, mixed_sizes);
  };
}

enum class Relation : std::uint8_t { kEqual, kWithin };

// A search that outgrows a small memory is left out, but most must not.
void expect(const Programs& make, std::uint64_t count, ExploreOptions left, Relation relation, ExploreOptions right) {
  left.max_memory = right.max_memory = 32 << 20;
  std::uint64_t compared = 0;
  std::uint64_t different = 0;
  for (std::uint64_t seed = 0; seed < seeds(count); ++seed) {
    const std::string text = make(seed);
    const Program program = parse_litmus(text).program;
    const Exploration first = explore(program, left);
    const Exploration second = explore(program, right);
    if (first.cuts.memory || second.cuts.memory) continue;
    ASSERT_FALSE(first.cuts.any() || second.cuts.any()) << text;
    ++compared;
    different += first.outcomes != second.outcomes ? 1 : 0;
    ASSERT_TRUE(std::ranges::includes(second.outcomes, first.outcomes)) << left.model << " has more on\n" << text;
    ASSERT_TRUE(relation == Relation::kWithin || different == 0) << right.model << " has more on\n" << text;
  }
  EXPECT_GE(compared, seeds(count) * 7 / 10);
  EXPECT_TRUE(relation == Relation::kEqual || different > 0) << "these programs cannot tell the models apart";
}

void expect_reductions_change_nothing(std::string_view model, const Programs& make, std::uint64_t count) {
  expect(make, count, {.model = model}, Relation::kEqual, {.model = model, .reductions = Reductions::none()});
}

TEST(Relations, ScIsWithinTsoWhichIsWithinRvwmo) {
  expect(programs(kX86, 2, 4), 200, {.model = "sc"}, Relation::kWithin, {.model = "tso"});
  expect(programs(kRiscV, 2, 4), 300, {.model = "sc"}, Relation::kWithin, {.model = "tso"});
  expect(programs(kRiscV, 2, 4), 100, {.model = "tso"}, Relation::kWithin, {.model = "flat"});
}

TEST(Relations, ScIsWithinFlatAndPower) {
  expect(programs(kAArch64, 2, 4), 100, {.model = "sc"}, Relation::kWithin, {.model = "flat"});
  expect(programs(kPower, 3, 3), 100, {.model = "sc"}, Relation::kWithin, {.model = "power"});
}

TEST(Relations, FlatEqualsFlowingOnAStar) {
  for (const Architecture architecture : {kAArch64, kArm}) {
    expect(programs(architecture, 2, 5), 100, {.model = "flat"}, Relation::kEqual, {.model = "flowing"});
    expect(programs(architecture, 3, 3), 20, {.model = "flat"}, Relation::kEqual,
           {.model = "flowing", .topology = Topology::parse("[0,1,2]")});
  }
}

TEST(Relations, FlowingIsWithinPop) {
  for (const Architecture architecture : {kAArch64, kArm}) {
    const Programs make = programs(architecture, 3, 3);
    std::uint64_t compared = 0;
    for (std::uint64_t seed = 0; seed < seeds(10); ++seed) {
      const Program program = parse_litmus(make(seed)).program;
      const Exploration pop = explore(program, {.model = "pop", .max_memory = 32 << 20});
      const Exploration flowing = explore(program, {.model = "flowing", .max_memory = 32 << 20});
      if (pop.cuts.memory || flowing.cuts.memory) continue;
      ++compared;
      ASSERT_FALSE(pop.cuts.any() || flowing.cuts.any()) << make(seed);
      ASSERT_TRUE(std::ranges::includes(pop.outcomes, flowing.outcomes)) << make(seed);
    }
    EXPECT_GE(compared, seeds(10) * 7 / 10);
  }
}

TEST(Reductions, ChangeNothingUnderScTsoAndRvwmo) {
  for (const Architecture architecture : {kAArch64, kArm, kPower, kRiscV, kX86}) {
    expect_reductions_change_nothing("sc", programs(architecture, 2, 4), 40);
  }
  expect_reductions_change_nothing("tso", programs(kX86, 3, 4), 100);
  expect_reductions_change_nothing("tso", programs(kRiscV, 2, 5), 200);
  expect_reductions_change_nothing("flat", programs(kRiscV, 2, 5), 200);
}

TEST(Reductions, ChangeNothingUnderPower) { expect_reductions_change_nothing("power", programs(kPower, 2, 4), 60); }

TEST(Reductions, ChangeNothingUnderFlowingAndPop) {
  const Programs three_threads = [](std::uint64_t seed) {
    return random_litmus(seed, {.threads = 3, .steps = 2, .atomics = false});
  };
  Reductions stepwise;
  stepwise.lazy_storage = false;
  for (const std::string_view model : {"flowing", "pop"}) {
    expect_reductions_change_nothing(model, programs(kArm, 2, 4), 20);
    expect_reductions_change_nothing(model, programs(kAArch64, 2, 3), 12);
    expect(three_threads, 12, {.model = model}, Relation::kEqual, {.model = model, .reductions = stepwise});
    expect(programs(kArm, 2, 4), 20, {.model = model, .write_subsumption = true}, Relation::kEqual,
           {.model = model, .write_subsumption = true, .reductions = Reductions::none()});
  }
}

}  // namespace
}  // namespace ravel::testing
