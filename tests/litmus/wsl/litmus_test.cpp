// The reorder models on machine code, against the other models, on seeded random programs.
#include <gmock/gmock.h>

#include "litmus/litmus.hpp"
#include "tests/support/litmus_text.hpp"
#include "tests/support/random_dialects.hpp"
#include "tests/support/random_litmus.hpp"
#include "tests/support/seeds.hpp"

namespace ravel::testing {
namespace {

std::string random_test(Architecture architecture, std::uint64_t seed, bool mixed_sizes) {
  return architecture == Architecture::kAArch64 ? random_litmus(seed, {.mixed_sizes = mixed_sizes})
                                                : random_litmus(architecture, seed, 2, 4, mixed_sizes);
}

void expect_same_outcomes(Architecture architecture, const ExploreOptions& left, const ExploreOptions& right,
                          bool mixed_sizes = true) {
  for (std::uint64_t seed = 0; seed < seeds(100); ++seed) {
    const std::string text = random_test(architecture, seed, mixed_sizes && seed % 2 == 0);
    const Program program = parse_litmus(text).program;
    ASSERT_EQ(explore_fully(program, left).outcomes, explore_fully(program, right).outcomes) << left.model << " on\n"
                                                                                             << text;
  }
}

TEST(ReorderLitmus, ScAndTsoAreTheUsualOnes) {
  using enum Architecture;
  for (const Architecture architecture : {kAArch64, kArm, kPower, kRiscV, kX86})
    expect_same_outcomes(architecture, {.model = "reorder-sc"}, {.model = "sc"});
  expect_same_outcomes(kX86, {.model = "reorder-tso"}, {.model = "tso"});
}

TEST(ReorderLitmus, ReductionsChangeNothing) {
  expect_same_outcomes(Architecture::kAArch64, {.model = "reorder-armv8"},
                       {.model = "reorder-armv8", .reductions = Reductions::none()});
  expect_same_outcomes(Architecture::kPower, {.model = "reorder-power"},
                       {.model = "reorder-power", .reductions = Reductions::none()}, false);
}

TEST(ReorderLitmus, Armv8IsWithinFlat) {
  for (std::uint64_t seed = 0; seed < seeds(200); ++seed) {
    const std::string text = random_litmus(seed, {.ordered_observer = true});
    const Program program = parse_litmus(text).program;
    ASSERT_THAT(explore_fully(program, {.model = "reorder-armv8"}).outcomes,
                ::testing::IsSubsetOf(explore_fully(program, {.model = "flat"}).outcomes))
        << text;
  }
}

TEST(ReorderLitmus, WhatTheWriteListLacksIsRefused) {
  const auto refusal = [](std::string_view thread) {
    try {
      run_litmus(litmus_text({thread}, "x=0"), {.model = "reorder-arm"});
    } catch (const InputError& error) {
      return std::string(error.what());
    }
    return std::string("accepted");
  };
  EXPECT_THAT(refusal("LDAR W0,[X10]"), ::testing::HasSubstr("no acquires"));
  EXPECT_THAT(refusal("STRB W0,[X10]; STR W0,[X10]"), ::testing::HasSubstr("mixes sizes"));
  EXPECT_THAT(refusal("LDR W0,[X10,#1]"), ::testing::HasSubstr("misaligned"));
}

}  // namespace
}  // namespace ravel::testing
