// A case for each rule that the examples do not reach, and for each departure from the paper (docs/flat.md).
// The verdicts are herd7 7.58's, with `-variant mixed` where sizes are mixed, unless a reason says otherwise.
#include <gtest/gtest.h>

#include "tests/support/litmus_text.hpp"

namespace ravel::testing {
namespace {

constexpr bool kAllowed = true;
constexpr bool kForbidden = false;

// Thread 0 of message passing, load buffering and store buffering, with nothing left to reorder.
constexpr std::string_view kSender = "MOV W0,#1; STR W0,[X10]; DMB SY; STR W0,[X11]";
constexpr std::string_view kReadThenWrite = "LDR W0,[X10]; DMB SY; MOV W1,#1; STR W1,[X11]";
constexpr std::string_view kWriteThenRead = "MOV W1,#1; STR W1,[X10]; DMB SY; LDR W0,[X11]";
constexpr std::string_view kMissedMessage = R"(1:X0=1 /\ 1:X9=0)";
constexpr std::string_view kBothRead = R"(0:X0=1 /\ 1:X0=1)";
constexpr std::string_view kBothMissed = R"(0:X0=0 /\ 1:X9=0)";

struct Case {
  std::string_view reason;
  bool allowed;
  std::vector<std::string_view> threads;
  std::string_view condition;
  std::string_view initial;
};

// clang-format off
const std::vector<Case> kCases = {
  {"D1: the bytes that come from memory are read before the forwarded ones", kAllowed,
   {kSender, "LDR W0,[X11]; STRH W0,[X10,#2]; LDR W9,[X10]"}, R"(1:X0=1 /\ 1:X9=65536)"},
  {"D1: and before the store that covers the rest has an address", kAllowed,
   {kSender, "LDR W0,[X11]; EOR W1,W0,W0; ADD X2,X10,W1,SXTW; MOV W3,#1; STRH W3,[X2,#2]; LDR W9,[X10]"},
   R"(1:X0=1 /\ 1:X9=65536)"},
  {"D1: but what depends on the load waits for the forwarded bytes", kForbidden,
   {kSender, "LDR W0,[X11]; STRH W0,[X12,#2]; LDR W1,[X12]; EOR W2,W1,W1; LDR W9,[X10,W2,SXTW]"}, kMissedMessage},
  {"D1: even if it ran before that store had an address", kForbidden,
   {kSender, "LDR W0,[X11]; EOR W1,W0,W0; ADD X3,X12,W1,SXTW; STRH WZR,[X3,#2]; LDR W1,[X12]; EOR W2,W1,W1; LDR W9,[X10,W2,SXTW]"},
   kMissedMessage},
  {"D1: a partly forwarded read is still single-copy atomic", kForbidden,
   {"MOV W0,#1; STRB W0,[X10]; LDRH W1,[X10]", "MOV W0,#514; STRH W0,[X10]"}, R"(x=514 /\ 0:X1=513)"},
  {"D2: a load finishes before an earlier one that it only partly overlaps", kAllowed,
   {"MOV W0,#1; STR W0,[X10]; DMB SY; STRB W0,[X11]", "LDRH W0,[X11]; LDRB W1,[X11,#1]; CBNZ W1,L; L:; ISB; LDR W9,[X10]"}, kMissedMessage},
  {"D2: and the two stay coherent", kForbidden,
   {"MOV W0,#257; STRH W0,[X11]", "LDRH W0,[X11]; LDRB W1,[X11,#1]; CBNZ W1,L; L:; ISB; LDR W9,[X10]"},
   R"(1:X0=257 /\ 1:X1=0)"},
  {"D3: an ISB does not wait for what only picks an earlier acquire's value", kAllowed,
   {kSender, "LDR W0,[X11]; CMP W0,#1; CSEL W1,W2,W3,EQ; STR W1,[X12]; LDAR W4,[X12]; LDR W5,[X12,#4]; CBNZ W5,L; L:; ISB; LDR W9,[X10]"},
   kMissedMessage, "int z[2];"},
  {"D4: DSB ST holds back loads", kForbidden, {kWriteThenRead, "MOV W1,#1; STR W1,[X11]; DSB ST; LDR W9,[X10]"}, kBothMissed},
  {"D4: DMB ST does not", kAllowed, {kWriteThenRead, "MOV W1,#1; STR W1,[X11]; DMB ST; LDR W9,[X10]"}, kBothMissed},
  {"D4: DSB ST does not wait for a branch", kAllowed,
   {kSender, "LDR W0,[X11]; CBNZ W0,L; L:; DSB ST; LDR W9,[X10]"}, kMissedMessage},
  {"D4: the outer domain orders as the inner does", kForbidden, {kSender, "LDR W0,[X11]; DMB OSHLD; LDR W9,[X10]"}, kMissedMessage},
  {"D4: a non-shareable barrier orders nothing between threads", kAllowed,
   {kSender, "LDR W0,[X11]; DMB NSH; LDR W9,[X10]"}, kMissedMessage},
  {"D4: DMB LD does not wait for STADD's read, even through a load of its result", kAllowed,
   {kSender, "MOV W1,#1; STADD W1,[X11]; LDR W0,[X11]; DMB LD; LDR W9,[X10]"}, R"(1:X0=2 /\ 1:X9=0)"},
  {"an address dependency and an ISB order a later load", kForbidden,
   {kSender, "LDR W0,[X11]; EOR W1,W0,W0; LDR W2,[X12,W1,SXTW]; ISB; LDR W9,[X10]"}, kMissedMessage},
  {"D5: a store-exclusive's status carries no dependency", kAllowed,
   {kSender, "LDXR W0,[X11]; STXR W1,W0,[X11]; EOR W2,W1,W1; LDR W9,[X10,W2,SXTW]"}, R"(1:X0=1 /\ 1:X1=0 /\ 1:X9=0)"},
  {"D5: CLREX ends the reservation, by the Arm manual", kForbidden, {"LDXR W0,[X10]; CLREX; STXR W1,W0,[X10]"}, "0:X1=0"},
  {"D5: a pair must agree in address", kForbidden, {"LDXR W0,[X10]; STXR W1,W0,[X11]"}, "0:X1=0"},
  {"D5: and in size", kForbidden, {"LDXR W0,[X10]; STXRH W1,W0,[X10]"}, "0:X1=0"},
  {"D5: a write of the same value still breaks a reservation", kForbidden,
   {"LDXR W0,[X10]; DMB SY; MOV W2,#1; STR W2,[X11]; DMB SY; LDR W3,[X12]; DMB SY; STXR W1,W2,[X10]",
    "LDR W0,[X11]; DMB SY; STR WZR,[X10]; DMB SY; STR W0,[X12]"}, R"(0:X3=1 /\ 0:X1=0)"},
  {"D5: the thread's own write between the pair lifts the atomicity", kAllowed,
   {"MOV W4,#1; LDXR W2,[X10]; STR W4,[X10]; MOV W4,#2; STXR W9,W4,[X10]", "MOV W4,#3; SWP W4,W5,[X10]"},
   R"(0:X2=0 /\ 0:X9=0 /\ x=2 /\ 1:X5=1)"},
  {"D5: STXP is one single-copy atomic write", kForbidden,
   {"MOV X4,#1; LDXP X2,X3,[X10]; STXP W9,X4,X4,[X10]", "LDR X0,[X10]; DMB SY; LDR X9,[X10,#8]"}, kMissedMessage, "uint64_t x[2];"},
  {"D5: LDXP is one single-copy atomic read", kForbidden,
   {"MOV X4,#1; STR X4,[X10,#8]; DMB SY; STR X4,[X10]", "LDXP X0,X9,[X10]"}, kMissedMessage, "uint64_t x[2];"},
  {"D5: so is CASP's write, by the Arm manual, though herd7 splits it", kForbidden,
   {"MOV X4,#1; MOV X5,#1; CASP X2,X3,X4,X5,[X10]", "LDR X0,[X10]; DMB SY; LDR X9,[X10,#8]"}, kMissedMessage, "uint64_t x[2];"},
  {"D6: an acquire that reads an atomic's write follows the atomic's read", kForbidden,
   {kSender, "SWP W1,W0,[X11]; LDAPR W2,[X11]; LDR W9,[X10]"}, kMissedMessage},
  {"D6: but not its write", kAllowed,
   {kSender, "LDR W0,[X11]; CBZ W0,L; L:; STR W1,[X12]; SWP W1,W2,[X12]; LDAR W3,[X12]; LDR W9,[X10]"}, kMissedMessage},
  {"D6: SWPAL holds back later loads until its write has propagated", kForbidden,
   {kWriteThenRead, "MOV W1,#1; SWPAL W1,W2,[X11]; LDR W9,[X10]"}, kBothMissed},
  {"D6: SWPA does not", kAllowed, {kWriteThenRead, "MOV W1,#1; SWPA W1,W2,[X11]; LDR W9,[X10]"}, kBothMissed},
  {"D6: SWP's result does not depend on what it stores", kAllowed,
   {kReadThenWrite, "LDR W0,[X11]; SWP W0,W1,[X12]; ADD W1,W1,#1; STR W1,[X10]"}, kBothRead},
  {"D6: a CAS stores only after its comparison", kForbidden,
   {kReadThenWrite, "LDR W0,[X11]; EOR W1,W0,W0; MOV W2,#1; CAS W1,W2,[X10]"}, kBothRead},
  {"D6: a CAS's result need not depend on the value compared", kAllowed,
   {kReadThenWrite, "LDR W0,[X11]; EOR W1,W0,W0; CAS W1,W2,[X12]; ADD W1,W1,#1; STR W1,[X10]"}, kBothRead},
  {"D6: nor, if it succeeds, need a load that uses it wait for the read", kAllowed,
   {kSender, "MOV W0,#1; MOV W2,#2; CAS W0,W2,[X11]; EOR W1,W0,W0; LDR W9,[X10,W1,SXTW]"}, R"(y=2 /\ 1:X9=0)"},
  {"D7: CSEL's condition does not order a load", kAllowed,
   {kSender, "LDR W0,[X11]; CMP W0,#1; CSEL W1,W2,W3,EQ; LDR W9,[X10,W1,SXTW]"}, kMissedMessage},
  {"D7: it orders a store", kForbidden,
   {kReadThenWrite, "LDR W0,[X11]; CMP W0,#1; MOV W2,#1; CSEL W1,W2,W2,EQ; STR W1,[X10]"}, kBothRead},
  {"D7: the input that it does not pick orders nothing", kAllowed,
   {kReadThenWrite, "LDR W0,[X11]; MOV W2,#1; CMP W2,#1; CSEL W1,W2,W0,EQ; STR W1,[X10]"}, kBothRead},
  {"D8: each half of an LDP has its own dependants", kAllowed,
   {kSender, "LDP W0,W1,[X11]; LDR W9,[X10,W1,SXTW]"}, kMissedMessage, "int y[2];"},
  {"D8: each half of an STP has its own data", kAllowed,
   {kReadThenWrite, "LDR W0,[X11]; MOV W1,#1; STP W1,W0,[X10]"}, kBothRead, "int x[2];"},
  {"a written-back base does not depend on the value loaded", kAllowed,
   {kSender, "MOV X2,X11; LDR W0,[X2],#0; EOR X3,X2,X2; LDR W9,[X10,X3]"}, kMissedMessage},
  {"a load is satisfied past an indirect branch", kAllowed,
   {kSender, "LDR W0,[X11]; EOR W1,W0,W0; ADR X2,L; ADD X2,X2,W1,SXTW; BR X2; NOP; L:; LDR W9,[X10]"}, kMissedMessage},
  {"a store does not commit past one, by the paper", kForbidden,
   {kReadThenWrite, "LDR W0,[X11]; EOR W1,W0,W0; ADR X2,L; ADD X2,X2,W1,SXTW; BR X2; NOP; L:; MOV W3,#1; STR W3,[X10]"}, kBothRead},
  {"an indirect branch is speculated to each of its targets, by the paper", kAllowed,
   {kSender, "LDR W0,[X11]; ADR X2,L; ADD X2,X2,X0,LSL #3; MOV W9,#5; BR X2; L:; NOP; B E; LDR W9,[X10]; E:"}, kMissedMessage},
  {"a call and a return order nothing", kAllowed,
   {kSender, "LDR W0,[X11]; BL F; LDR W9,[X10]; B E; F:; RET; E:"}, kMissedMessage},
  {"a thread can call a function in another's code", kAllowed,
   {"BLR X1; ADD W0,W0,#1", "B E; F:; MOV W0,#4; RET; E:"}, R"(0:X0=5 /\ 1:X0=0)", "0:X1=P1:F;"},
  {"a misaligned store is a write for each byte, by the paper", kAllowed,
   {"MOV W0,#257; STRH W0,[X10,#1]", "LDRB W0,[X10,#1]; DMB SY; LDRB W9,[X10,#2]"}, kMissedMessage},
};
// clang-format on

TEST(FlatRules, GiveArmsVerdictsWithAndWithoutReductions) {
  for (const Case& row : kCases) {
    SCOPED_TRACE(row.reason);
    const std::string text = litmus_text(row.threads, row.condition, row.initial);
    const Answer reduced = run_litmus(text);
    EXPECT_EQ(reduced.satisfiable, row.allowed);
    EXPECT_FALSE(reduced.exploration.cuts.any());
    EXPECT_EQ(reduced.states, run_litmus(text, {.reductions = Reductions::none()}).states);
  }
}

// The second load's other half must be read early, and the first store's address comes late. Until it does, the
// load's value is wrong, and would send the second store to z and restart the loads that have run ahead.
TEST(FlatRules, ALoadMayWaitToCompleteUntilItHasAllItsBytes) {
  const std::string text = litmus_text(
      {"MOV W0,#1; STRH W0,[X10]; STR W0,[X10,#4]; DMB SY; STR W0,[X11]",
       "LDR W0,[X11]; EOR W1,W0,W0; ADD X2,X10,W1,SXTW; MOV W3,#4; STRH W3,[X2,#2]; LDR W4,[X10]; LSR W5,W4,#16; "
       "STR WZR,[X12,W5,SXTW]; LDR W6,[X12]; ADD X7,X10,W6,SXTW; LDR W9,[X7,#4]"},
      R"(1:X0=1 /\ 1:X4=262144 /\ 1:X9=0)", "int x[2]; int z[2];");
  EXPECT_TRUE(run_litmus(text).satisfiable);
}

TEST(FlatRules, AnUnreducedSearchRestartsWhereAReducedOnePrunes) {
  const std::string text = litmus_text({"MOV W0,#1; STR W0,[X10]", "LDR W0,[X10]; LDR W9,[X10]"}, kMissedMessage);
  const Statistics unreduced = run_litmus(text, {.reductions = Reductions::none()}).exploration.statistics;
  EXPECT_EQ(unreduced.pruned, 0);
  EXPECT_EQ(unreduced.dead_ends, 0);
  EXPECT_GT(unreduced.states, run_litmus(text).exploration.statistics.states);
}

TEST(FlatRules, ABrokenPromiseIsADeadEndAndNotACut) {
  const Answer answer = run_litmus(litmus_text({"LDXR W0,[X10]; STXR W1,W0,[X10]", "MOV W0,#1; STR W0,[X10]"}, "x=0"));
  EXPECT_GT(answer.exploration.statistics.dead_ends, 0);
  EXPECT_FALSE(answer.exploration.cuts.any());
}

}  // namespace
}  // namespace ravel::testing
