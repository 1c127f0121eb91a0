// Graphs keep a thread's order in views, and the rules in guards. This ties each clause of the views to the rules.
//
// A clause says that some kind of access is ordered before some other, given what lies between them. So every first
// access is tried with everything between and every last access, beside a thread that shows whether they were
// reordered.
#include <fmt/format.h>
#include <gtest/gtest.h>

#include "tests/support/litmus_text.hpp"

namespace ravel::testing {
namespace {

using Snippets = std::vector<std::string_view>;

// The first access is of x, and the last of y. Each leaves its result, if it has one, in a register of its own. What
// lies between may use the first's result and z, and may set the last's address and data.
struct Vocabulary {
  std::string_view header;
  Snippets first, between, last;
  std::string_view observer;  // It swaps y and then x, in order.
  std::string_view sharer;    // It reads z, which graphs then treat as shared.
  std::string_view observed;
};

// clang-format off
const Vocabulary kArmWords = {
  "AArch64 T\n{ 0:X10=x; 0:X11=y; 0:X12=z; 0:X8=1; 0:X9=1; 1:X10=x; 1:X11=y; 1:X12=z; 1:X8=2; }",
  {"LDR W0,[X10]", "LDAR W0,[X10]", "LDAPR W0,[X10]", "STR W8,[X10]", "STLR W8,[X10]", "SWP W8,W0,[X10]", "SWPA W8,W0,[X10]",
   "SWPL W8,W0,[X10]", "SWPAL W8,W0,[X10]", "STADD W8,[X10]", "STADD W8,[X10]; LDR W0,[X10]", "CAS W0,W8,[X10]",
   "LDXR W0,[X10]; STXR W3,W8,[X10]", "LDXR W2,[X10]; STXR W3,W8,[X10]; LDAPR W0,[X10]", "LDR W2,[X10]; STR W8,[X10]; LDR W0,[X10]",
   "CAS WZR,W8,[X10]", "LDR X0,[X10]", "STR X8,[X10]", "STRB W8,[X10,#1]; LDR W0,[X10]", "LDAXP W0,W2,[X10]; STXP W3,W8,W8,[X10]"},
  {"NOP", "DMB SY", "DMB LD", "DMB ST", "DSB ST", "DSB LD", "ISB",
   "EOR W4,W0,W0; ADD X11,X11,X4",                                          // addr
   "EOR W4,W0,W0; ADD W9,W9,W4",                                            // data
   "CBZ W0,L; L:", "CBZ W0,L; L:; ISB",                                     // ctrl
   "EOR W4,W0,W0; LDR W5,[X12,X4]", "EOR W4,W0,W0; STR W8,[X12,X4]; ISB",   // addr; po
   "STR W0,[X12]; LDR W5,[X12]; EOR W4,W5,W5; ADD X11,X11,X4",              // data; rfi
   "STR W0,[X12]; STR W8,[X12]; LDR W5,[X12]; EOR W4,W5,W5; ADD X11,X11,X4",
   "STR W0,[X12]; STR W8,[X12]; DMB ST",                                    // Through coherence.
   "CMP W0,#0; CSEL W4,WZR,WZR,EQ; ADD X11,X11,X4", "CMP W0,#0; CSEL W9,W9,W9,EQ",  // Picks.
   "CMP W0,#0; CSEL W4,WZR,WZR,EQ; CBZ W4,L; L:; ISB", "MOV W4,W0; CAS W4,W8,[X12]; EOR W4,W4,W4; ADD W9,W9,W4",
   "SWP W0,W5,[X12]; LDAPR W5,[X12]", "STLR W8,[X12]", "LDAR W5,[X12]", "STLR W8,[X12]; LDAPR W5,[X12]", "SWPAL W8,W5,[X12]",
   "CBZ W0,L; L:; CBZ W8,M; M:; STR W8,[X12]", "STR W0,[X12]; LDR X5,[X12]; EOR W4,W5,W5; ADD X11,X11,X4",
   "ADD W4,W0,W8; SWP W4,W5,[X12]; LDR W5,[X12]; EOR W4,W5,W5; ADD X11,X11,X4", "LDR W5,[X12]; DMB LD",
   "EOR W4,W0,W0; ADD X4,X12,X4; SWP W8,W5,[X4]; LDR W5,[X12]; EOR W4,W5,W5; ADD X11,X11,X4",
   "EOR W4,W0,W0; ADD X4,X12,X4; LDXR W5,[X4]; STXR W6,W8,[X12]; LDAPR W5,[X12]",
   "CMP W0,#0; CSEL X4,X12,X12,EQ; LDXR W5,[X4]; STXR W6,W8,[X12]; LDAPR W5,[X12]",
   "CMP W0,#0; CSEL W4,W0,W0,EQ; EOR W4,W4,W4; ADD X11,X11,X4", "EOR W4,W0,W0; CAS W4,W8,[X12]; DMB ST"},
  {"LDR W1,[X11]", "LDAR W1,[X11]", "LDAPR W1,[X11]", "STR W9,[X11]", "STLR W9,[X11]", "SWP W9,W1,[X11]"},
  "SWP W8,W0,[X11]; DMB SY; SWP W8,W1,[X10]", "; LDR W2,[X12]",
  "0:X0; 0:X1; 1:X0; 1:X1; x; y"};

const Vocabulary kRiscVWords = {
  "RISCV T\n{ 0:x10=x; 0:x11=y; 0:x12=z; 0:x8=1; 0:x9=1; 1:x10=x; 1:x11=y; 1:x12=z; 1:x8=2; }",
  {"lw x5,0(x10)", "lw.aq x5,0(x10)", "sw x8,0(x10)", "sw.rl x8,0(x10)", "amoswap.w x5,x8,(x10)", "amoswap.w.aq x5,x8,(x10)",
   "amoswap.w.rl x5,x8,(x10)", "amoswap.w.aqrl x5,x8,(x10)", "lr.w x7,0(x10); sc.w x5,x8,0(x10)",
   "lr.w.aqrl x5,0(x10); sc.w.aqrl x7,x8,0(x10)", "amoswap.w x0,x8,(x10); lw x5,0(x10)", "lr.w.aqrl x5,0(x10)"},
  {"nop", "fence rw,rw", "fence r,r", "fence r,w", "fence w,r", "fence w,w", "fence r,rw", "fence rw,w", "fence.tso", "fence.i",
   "xor x7,x5,x5; add x11,x11,x7", "xor x7,x5,x5; add x9,x9,x7", "beq x5,x0,L; L:", "xor x7,x5,x5; add x7,x7,x12; lw x7,0(x7)",
   "sw x5,0(x12); lw x7,0(x12); xor x7,x7,x7; add x11,x11,x7", "amoswap.w x0,x5,(x12); lw x7,0(x12); xor x7,x7,x7; add x11,x11,x7",
   "fence r,r; lw x7,0(x12); xor x7,x7,x7; add x9,x9,x7", "sw.rl x8,0(x12); lw.aq x7,0(x12)", "amoswap.w.aqrl x0,x8,(x12)",
   "fence r,r; lw x7,0(x12); sw x8,0(x12); fence w,w", "fence w,r; amoswap.w x0,x8,(x12); fence r,r", "fence w,w; amoswap.w x0,x8,(x12); fence r,r",
   "fence rw,rw; amoswap.w.aq x0,x8,(x12)", "fence r,r; sw x8,0(x12); sw x8,0(x12); fence w,r"},
  {"lw x6,0(x11)", "lw.aq x6,0(x11)", "sw x9,0(x11)", "sw.rl x9,0(x11)", "amoswap.w x6,x9,(x11)", "amoswap.w.aq x6,x9,(x11)",
   "lr.w.aq x6,0(x11)"},
  "amoswap.w x5,x8,(x11); fence rw,rw; amoswap.w x6,x8,(x10)", "; lw x7,0(x12)",
  "0:x5; 0:x6; 1:x5; 1:x6; x; y"};

const Vocabulary kX86Words = {
  "X86 T\n{ 0:ECX=1; 1:EAX=2; 1:EBX=2; }",
  {"MOV EAX,[x]", "MOV [x],$1", "MOV EAX,$1; XCHG [x],EAX", "MOV [x],$1; MOV EAX,[x]", "INC [x]"},
  {"NOP", "MFENCE", "LFENCE", "SFENCE", "LOCK INC [z]", "MOV [z],$1; MOV EDX,[z]"},
  {"MOV EBX,[y]", "MOV [y],$1", "XCHG [y],ECX", "INC [y]"},
  "XCHG [y],EAX; XCHG [x],EBX", "; MOV ECX,[z]",
  "0:EAX; 0:EBX; 0:ECX; 1:EAX; 1:EBX; x; y"};
// clang-format on

void expect_the_same_order(const Vocabulary& words, std::string_view model, const std::string& observer) {
  int failures = 0;
  for (const std::string_view first : words.first) {
    for (const std::string_view between : words.between) {
      for (const std::string_view last : words.last) {
        const std::string thread = fmt::format("{}; {}; {}", first, between, last);
        const Program program =
            parse_litmus(fmt::format("{}\n{}locations [{}]", words.header,
                                     columns({split_lines(thread), split_lines(observer)}), words.observed))
                .program;
        if (explore_fully(program, {.model = model, .engine = Engine::kGraphs}).outcomes ==
            explore_fully(program, {.model = model, .engine = Engine::kRules}).outcomes)
          continue;
        ADD_FAILURE() << model << " differs on " << thread;
        if (++failures == 10) return;
      }
    }
  }
}

void expect_the_same_order(const Vocabulary& words, std::string_view model) {
  for (const std::string_view more : {std::string_view(), words.sharer})
    expect_the_same_order(words, model, std::string(words.observer).append(more));
}

TEST(GraphOrdering, IsFlatsOnArm) { expect_the_same_order(kArmWords, "flat"); }
TEST(GraphOrdering, IsFlatsOnRiscV) { expect_the_same_order(kRiscVWords, "flat"); }
TEST(GraphOrdering, IsZtsosOnRiscV) { expect_the_same_order(kRiscVWords, "tso"); }
TEST(GraphOrdering, IsTsosOnX86) { expect_the_same_order(kX86Words, "tso"); }
TEST(GraphOrdering, IsScs) { expect_the_same_order(kX86Words, "sc"); }

}  // namespace
}  // namespace ravel::testing
