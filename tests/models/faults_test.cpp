// A fault that the program can reach is an error at its instruction. One on a wrong path is nothing.
#include <gmock/gmock.h>

#include "tests/support/litmus_text.hpp"

namespace ravel::testing {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::StartsWith;

TEST(Faults, NameTheInstructionAndTheCause) {
  struct Case {
    std::string_view thread, instruction, cause;
  };
  for (const Case& row : std::initializer_list<Case>{
           {"NOP; LDR W0,[X1]", "LDR W0,[X1]", "4 bytes at 0x0, which is in no variable"},
           {"STRB W0,[X10,#100]", "STRB", "which is in no variable"},
           {"MOV X1,#-4; LDR X0,[X1]", "LDR", "which is in no variable"},
           {"ADD X1,X10,#1; LDAR W0,[X1]", "LDAR", "misaligned"},
           {"ADD X1,X10,#4; LDXP W2,W3,[X1]", "LDXP", "misaligned"},
           {"L:; ADR X1,L; STR W0,[X1]", "STR", "holds code"},
           {"LDR X1,[X10]; BR X1", "BR", "holds no instruction"},
           {"L:; STR W0,[X9]; B L", "STR", "in no variable"},
           {"STR W0,[X9]; L:; B L", "STR", "in no variable"},
           {"RET", "RET", "holds no instruction"},
       }) {
    SCOPED_TRACE(row.thread);
    const std::string text = litmus_text({row.thread}, "x=0", "uint64_t x;");
    try {
      run_litmus(text, {.model = "flat"});
      ADD_FAILURE() << "no error";
    } catch (const InputError& error) {
      EXPECT_THAT(error.what(), HasSubstr(row.cause));
      EXPECT_THAT(text.substr(error.span().offset), StartsWith(std::string(row.instruction)));
    }
  }
}

TEST(Faults, OfAlignmentAreTheSameInEveryModelAndEngine) {
  const ExploreOptions everywhere[] = {{.engine = Engine::kRules}, {.engine = Engine::kGraphs},
                                       {.model = "iflat"},         {.model = "armv8.cat"},
                                       {.model = "sc.cat"},        {.model = "reorder-armv8"}};
  for (const std::string_view thread :
       {"ADD X1,X10,#4; LDXP W2,W3,[X1]", "ADD X1,X10,#8; LDAXP X2,X3,[X1]", "ADD X1,X10,#8; CASP X2,X3,X4,X5,[X1]",
        "LDXP W2,W3,[X10]; ADD X1,X10,#4; STXP W4,W2,W3,[X1]", "ADD X1,X10,#2; SWP W2,W3,[X1]",
        "ADD X1,X10,#1; STLRH W2,[X1]"}) {
    for (const ExploreOptions& options : everywhere) {
      EXPECT_THAT([&] { run_litmus(litmus_text({thread}, "y=0", "uint64_t x[4];"), options); },
                  ::testing::ThrowsMessage<InputError>(HasSubstr("misaligned")))
          << thread << " under " << options.model;
    }
  }
}

TEST(Faults, InAnIterationThatIsOtherwiseIdleAreFound) {
  const std::string text =
      litmus_text({"L:; LDAR W0,[X11]; LDR X4,[X10]; LDR W2,[X4]; CBZ W0,L", "MOV W0,#1; STR X12,[X10]; STLR W0,[X11]"},
                  "0:X0=0", "uint64_t x;");
  for (const std::string_view model : {"flat", "sc", "pop"})
    EXPECT_THROW(run_litmus(text, {.model = model}), InputError) << model;
}

TEST(Faults, OnAWrongPathAreDiscarded) {
  const std::string text = litmus_text(
      {"MOV W0,#1; STR W0,[X10]; STLR X10,[X11]", "LDR X1,[X11]; CBZ X1,E; LDR W0,[X1]; E:"}, "1:X0=0", "uint64_t y;");
  for (const Reductions reductions : {Reductions{}, Reductions::none()}) {
    EXPECT_THAT(run_litmus(text, {.reductions = reductions}).states, ElementsAre("1:X0=0;", "1:X0=1;"));
  }
}

// Both threads can promise success and publish it, but only one can keep its promise.
TEST(Faults, ThatOnlyABrokenPromiseLeadsToAreDiscarded) {
  const std::string text = litmus_text(
      {"MOV W2,#1; LDXR W0,[X10]; STXR W1,W2,[X10]; ORR W3,W0,W1; CBNZ W3,E; STR W2,[X11]; E:",
       "MOV W2,#1; LDXR W0,[X10]; STXR W1,W2,[X10]; ORR W3,W0,W1; CBNZ W3,E; LDR W4,[X11]; CBZ W4,E; LDR W5,[X6]; E:"},
      "1:X4=1");
  for (const Reductions reductions : {Reductions{}, Reductions::none()}) {
    EXPECT_THAT(run_litmus(text, {.reductions = reductions}).states, ElementsAre("1:X4=0;"));
  }
}

}  // namespace
}  // namespace ravel::testing
