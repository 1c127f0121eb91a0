// iFlat: the paper's transitions against the smaller model that the search uses, and what it reports.
#include <gmock/gmock.h>

#include <random>

#include "litmus/litmus.hpp"
#include "tests/support/litmus_text.hpp"
#include "tests/support/seeds.hpp"

namespace ravel::testing {
namespace {

using ::testing::AllOf;

// Two threads, each with a branch that either may patch, and any part of the synchronisation.
std::string random_patching(std::uint64_t seed) {
  constexpr std::string_view kSteps[] = {"STR W1,[X2]",
                                         "STR W1,[X3]",
                                         "STR W1,[X3]; DC CVAU,X3; DSB ISH; IC IVAU,X3; DSB ISH",
                                         "DC CVAU,X2",
                                         "DC CVAU,X3",
                                         "IC IVAU,X2",
                                         "IC IVAU,X3",
                                         "IC IALLU",
                                         "DSB ISH",
                                         "DSB ISH",
                                         "ISB",
                                         "ISB",
                                         "STR W1,[X10]",
                                         "LDR W5,[X3]",
                                         "LDR W6,[X10]; CBZ W6,end",
                                         "STR W1,[X2]; DC CVAU,X2; DSB ISH; IC IVAU,X2; DSB ISH; ISB"};
  std::mt19937_64 random(seed);
  std::array<std::string, 2> threads;
  for (std::string& thread : threads) {
    const std::uint64_t length = 2 + random() % 3;
    const std::uint64_t site = random() % length;
    for (std::uint64_t n = 0; n < length; ++n) {
      thread.append(kSteps[random() % std::size(kSteps)]).append(n == site ? "; f: B skip; MOV W4,#1; skip:;" : ";");
    }
    thread += "end:";
  }
  return litmus_text({threads[0], threads[1]}, "0:X4=0 /\\ 0:X5=0 /\\ 0:X6=0 /\\ 1:X4=0 /\\ 1:X5=0 /\\ 1:X6=0",
                     "0:X1=NOP; 0:X2=P0:f; 0:X3=P1:f; 1:X1=NOP; 1:X2=P1:f; 1:X3=P0:f;");
}

TEST(IFlat, ThePapersTransitionsGiveTheSmallerModelsOutcomes) {
  Reductions stepwise;
  stepwise.lazy_storage = false;
  for (std::uint64_t seed = 0; seed < seeds(150); ++seed) {
    const std::string text = random_patching(seed);
    const Program program = parse_litmus(text, {seed % 5 == 0, seed % 10 == 0}).program;
    const Exploration small = explore_fully(program, {.model = "iflat"});
    const Exploration full =
        explore_fully(program, {.model = "iflat", .reductions = seed % 8 == 1 ? Reductions::none() : stepwise});
    ASSERT_EQ(small.outcomes, full.outcomes) << text;
  }
}

// With no DMB, which the two treat differently after a DC.
TEST(IFlat, EqualsThePapersAxiomaticModel) {
  for (std::uint64_t seed = 0; seed < seeds(500); ++seed) {
    const std::string text = random_patching(seed);
    const Program program = parse_litmus(text, {seed % 5 == 0, seed % 10 == 0}).program;
    ASSERT_EQ(explore_fully(program, {.model = "iflat"}).outcomes,
              explore_fully(program, {.model = "armv8-ifetch.cat"}).outcomes)
        << "seed " << seed << '\n'
        << text;
  }
}

TEST(IFlat, ARacyChangeIsUnpredictableUnlessBothWordsMayBeChanged) {
  const std::string text = litmus_text({"STR W0,[X1]", "NOP; f: ADD W2,W2,#1"}, "1:X2=1", "0:X0=NOP; 0:X1=P1:f;");
  for (const CacheType type : {CacheType{}, CacheType{true, true}}) {
    const Program program = parse_litmus(text, type).program;
    const Violation violation = explore(program).violation.value_or(Violation{});
    EXPECT_EQ(violation.kind, Violation::Kind::kUnpredictable);
    EXPECT_THAT(violation.cause, AllOf(::testing::HasSubstr("store 'STR W0,[X1]' (instruction 1 of P0)"),
                                       ::testing::HasSubstr("fetch of 'ADD W2,W2,#1' (instruction 2 of P1)")));
    EXPECT_THAT(explore_fully(program, {.model = "armv8-ifetch.cat"}).flags,
                ::testing::ElementsAre("constrained-unpredictable"));
  }
  const std::string unreached =
      litmus_text({"STR W0,[X1]", "LDR W3,[X10]; CBZ W3,e; f: ADD W2,W2,#1; e:"}, "1:X2=1", "0:X0=NOP; 0:X1=P1:f;");
  EXPECT_FALSE(run_litmus(unreached).exploration.violation);
}

TEST(IFlat, AStoredWordThatIsNoInstructionIsReportedOnlyIfItRuns) {
  const std::string_view patch = "STR W0,[X1]; DC CVAU,X1; DSB ISH; IC IVAU,X1; DSB ISH; ISB;";
  const std::string_view initial = "0:X0=0xffffffff; 0:X1=P0:f;";
  for (const std::string_view model : {"iflat", "armv8-ifetch.cat"}) {
    EXPECT_THAT([&] { run_litmus(litmus_text({std::string(patch) + "f: NOP"}, "x=0", initial), {.model = model}); },
                ::testing::ThrowsMessage<InputError>(
                    AllOf(::testing::HasSubstr("0xffffffff"), ::testing::HasSubstr("at address 0x"))));
    EXPECT_TRUE(run_litmus(litmus_text({std::string(patch) + "B e; f: NOP; e:"}, "x=0", initial), {.model = model})
                    .satisfiable);
  }
}

TEST(IFlat, FollowsPatchesThatLoopsMake) {
  const std::string sync = "DC CVAU,X1; DSB ISH; IC IVAU,X1; DSB ISH; ISB;";
  const std::string counts =
      "MOV W5,#2; L: LDR W0,[X1]; ADD W0,W0,#32; STR W0,[X1];" + sync + "f: MOV W2,#0; SUB W5,W5,#1; CBNZ W5,L";
  EXPECT_THAT(run_litmus(litmus_text({counts}, "0:X2=2", "0:X1=P0:f;")).states, ::testing::ElementsAre("0:X2=2;"));
  const std::string late = "L: ADD W5,W5,#1; LDR W6,[X10]; CBZ W6,L; CMP W5,#11; CSEL X1,X1,X11,EQ; STR W0,[X1];" +
                           sync + "f: B e; MOV W2,#1; e:";
  const std::string text = litmus_text({late, "MOV W0,#1; STR W0,[X10]"}, "0:X2=1", "0:X0=NOP; 0:X1=P0:f;");
  EXPECT_TRUE(run_litmus_to_a_cut(text, {.unroll = 12}).satisfiable);
}

TEST(IFlat, OnlyATestThatTouchesItsCodeGetsIt) {
  const auto model_of = [](std::string_view code) {
    return std::string(choose_model(parse_litmus(litmus_text({code}, "x=0", "0:X1=P0:f;")).program, {}).name);
  };
  EXPECT_EQ(model_of("BR X1; f: NOP"), "flat");
  EXPECT_EQ(model_of("ADD X2,X1,#0; LDR W0,[X2]; f: NOP"), "iflat");
  EXPECT_EQ(model_of("STR X1,[X10]; LDR X2,[X10]; LDR W0,[X2]; f: NOP"), "iflat");
  EXPECT_EQ(model_of("IC IALLU; f:"), "iflat");
  for (const std::string_view model : {"flat", "armv8.cat"}) {
    EXPECT_THAT([&] { run_litmus(litmus_text({"LDR W0,[X1]; f: NOP"}, "x=0", "0:X1=P0:f;"), {.model = model}); },
                ::testing::ThrowsMessage<InputError>(::testing::HasSubstr("iflat")));
  }
}

TEST(IFlat, InstructionsAreValuesAndTheCacheTypeCanBeRead) {
  const std::string text =
      "AArch64 T\nCacheType=IDC\n{ins_t 0:X0; 0:X1=P0:f}\nP0; f: B g; g: LDR W0,[X1]; MRS X2,CTR_EL0;\n"
      "UBFX X2,X2,#28,#2; locations [0:X2] exists 0:X0=instr:\"B .+4\"";
  EXPECT_THAT(run_litmus(text).states, ::testing::ElementsAre("0:X0=instr:\"B .+4\"; 0:X2=1;"));
}

}  // namespace
}  // namespace ravel::testing
