// Loops end: completely where their iterations are idle or their control is concrete, and else with a cut.
#include <gmock/gmock.h>

#include "tests/support/litmus_text.hpp"

namespace ravel::testing {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::ThrowsMessage;

constexpr std::string_view kReleaser = "MOV W0,#1; STR W0,[X10]; STLR W0,[X11]";

struct LoopCase {
  std::string_view reason;
  std::vector<std::string_view> threads;
  std::string_view condition;
  std::vector<std::string> states;
};

TEST(Loops, NeedNoBoundWhenIdleOrConcrete) {
  constexpr std::string_view kIncrement = "L:; LDXR W0,[X10]; ADD W0,W0,#1; STXR W1,W0,[X10]; CBNZ W1,L";
  constexpr std::string_view kCasLock =
      "MOV W1,#1; L:; MOV W0,#0; CASA W0,W1,[X11]; CBNZ W0,L; LDR W2,[X10]; ADD W2,W2,#1; STR W2,[X10]; STLR WZR,[X11]";
  // clang-format off
  const std::vector<LoopCase> cases = {
    {"a load is speculated past a spin", {kReleaser, "L:; LDR W0,[X11]; CBZ W0,L; LDR W1,[X10]"}, "1:X1=0", {"1:X1=0;", "1:X1=1;"}},
    {"but not past an acquiring one", {kReleaser, "L:; LDAR W0,[X11]; CBZ W0,L; LDR W1,[X10]"}, "1:X1=0", {"1:X1=1;"}},
    {"a spin that tests at its top", {kReleaser, "L:; LDAR W0,[X11]; CBNZ W0,E; YIELD; B L; E:; LDR W1,[X10]"}, "1:X1=0", {"1:X1=1;"}},
    {"a spin in a function", {kReleaser, "BL F; LDR W1,[X10]; B E; F:; LDAR W0,[X11]; CBZ W0,F; RET; E:"}, "1:X1=0", {"1:X1=1;"}},
    {"a spin that calls a function", {kReleaser, "L:; BL F; LDAR W0,[X11]; CBZ W0,L; B E; F:; RET; E:"}, "1:X0=0", {"1:X0=1;"}},
    {"a spin with a block out of line", {kReleaser, "L:; LDAR W0,[X11]; CBZ W0,C; M:; CBZ W0,L; B E; C:; YIELD; B M; E:"}, "1:X0=0", {"1:X0=1;"}},
    {"a spin through a register", {kReleaser, "ADR X4,L; L:; LDAR W0,[X11]; CBNZ W0,E; BR X4; E:"}, "1:X0=0", {"1:X0=1;"}},
    {"calls to a loop are no repeats of it", {"B M; F:; LDR W0,[X10]; CBNZ W0,F; RET; M:; BL F; BL F; BL F; BL F"}, "0:X0=0", {"0:X0=0;"}},
    {"retried exclusives", {kIncrement, kIncrement, kIncrement}, "x=3", {"[x]=3;"}},
    {"a CAS lock", {kCasLock, kCasLock, kCasLock}, "x=3", {"[x]=3;"}},
    {"a long count", {"MOV W0,#50000; L:; ADD W1,W1,#2; SUBS W0,W0,#1; B.NE L"}, "0:X1=0", {"0:X1=100000;"}},
    {"counted stores", {"MOV W0,#3; L:; STR W0,[X10]; SUBS W0,W0,#1; B.NE L", "LDR W0,[X10]"}, "1:X0=0",
     {"1:X0=0;", "1:X0=1;", "1:X0=2;", "1:X0=3;"}},
    {"a spin that gives up", {kReleaser, "MOV W1,#4; L:; LDR W0,[X11]; CBNZ W0,E; SUBS W1,W1,#1; B.NE L; E:"}, "1:X1=0",
     {"1:X1=0;", "1:X1=1;", "1:X1=2;", "1:X1=3;", "1:X1=4;"}},
  };
  // clang-format on
  for (const LoopCase& row : cases) {
    SCOPED_TRACE(row.reason);
    const Answer answer = run_litmus(litmus_text(row.threads, row.condition));
    EXPECT_EQ(answer.states, row.states);
    EXPECT_FALSE(answer.exploration.cuts.any());
  }
}

TEST(Loops, ThatCountTheirIterationsAreCutAtTheBound) {
  const std::string text = litmus_text({kReleaser, "L:; ADD W1,W1,#1; LDR W0,[X11]; CBZ W0,L"}, "1:X1=9");
  const Answer usual = run_litmus_to_a_cut(text);
  EXPECT_THAT(usual.states, ElementsAre("1:X1=1;", "1:X1=2;", "1:X1=3;"));
  EXPECT_TRUE(usual.exploration.cuts.loop_bound);
  EXPECT_TRUE(run_litmus_to_a_cut(text, {.unroll = 8}).satisfiable);
}

TEST(Loops, ABoundThatOnlyWrongPathsReachCutsNothing) {
  constexpr std::string_view kAdd = "LDR W0,[X10]; L:; ADD W1,W0,#1; MOV W2,W0; CAS W0,W1,[X10]; CMP W0,W2; B.NE L";
  const Answer answer = run_litmus(litmus_text({kAdd, kAdd}, "x=2"), {.unroll = 3});
  EXPECT_THAT(answer.states, ElementsAre("[x]=2;"));
  EXPECT_FALSE(answer.exploration.cuts.any());
}

TEST(Loops, AnUnreducedSearchBoundsASpinAndFindsTheSameStates) {
  const std::string text = litmus_text({kReleaser, "L:; LDR W0,[X11]; CBZ W0,L; LDR W1,[X10]"}, "1:X1=0");
  const Answer unreduced = run_litmus_to_a_cut(text, {.reductions = Reductions::none()});
  EXPECT_EQ(unreduced.states, run_litmus(text).states);
  EXPECT_TRUE(unreduced.exploration.cuts.loop_bound);
}

TEST(Loops, ThatOverlapAreBoundedToo) {
  const std::string text = litmus_text({"LDR W0,[X10]; A:; NOP; C:; EOR W0,W0,#1; CBZ W0,A; CBNZ W0,C"}, "0:X0=0");
  for (const std::string_view model : {"flat", "sc"})
    EXPECT_TRUE(run_litmus_to_a_cut(text, {.model = model}).exploration.cuts.loop_bound);
}

TEST(Guesses, AreNotMadeWhereNoLoadCouldUseThem) {
  std::string thread = "LDR W0,[X10]; CMP W0,#0";
  for (int n = 0; n < 30; ++n) thread += "; CINC W1,W1,EQ; TBZ W0,#0,.+8; NOP";
  const Answer answer = run_litmus(litmus_text({thread}, "0:X1=0"), {.max_memory = 1 << 20});
  EXPECT_THAT(answer.states, ElementsAre("0:X1=30;"));
}

TEST(Loops, ThatNeverEndAreCutOrAreAnError) {
  for (const std::string_view endless :
       {"L:; ADD X0,X0,#1; CBNZ X0,L", "L:; STR W0,[X10]; B L", "F:; ADD X0,X0,#1; BL F"}) {
    SCOPED_TRACE(endless);
    EXPECT_TRUE(run_litmus_to_a_cut(litmus_text({endless}, "0:X0=0")).exploration.cuts.run_length);
  }
  for (const std::string_view stuck : {"L:; B L", "L:; LDR W0,[X10]; CBZ W0,L"}) {
    EXPECT_THAT([&] { run_litmus(litmus_text({stuck}, "x=0")); },
                ThrowsMessage<InputError>(HasSubstr("no complete execution")));
  }
}

}  // namespace
}  // namespace ravel::testing
