// What each annotation and each fence orders, according to the manuals, in every model and engine that has them.
//
// Thread 0 runs the code under test. Thread 1 has a full fence, so the outcome is forbidden exactly if that code keeps
// its access to x and its access to y in order.
#include <fmt/core.h>
#include <gtest/gtest.h>

#include "tests/support/litmus_text.hpp"

namespace ravel::testing {
namespace {

// Thread 0 does the first of these and then the second.
enum Shape : std::uint8_t { kReadYReadX, kWriteXWriteY, kWriteXReadY };

struct Case {
  Shape shape;
  std::string_view code;  // "{}" stands for each suffix in turn.
  std::string_view outcome;
  std::vector<std::string_view> ordered;
  std::vector<std::string_view> unordered;
  bool is_coarser_in_reorder = false;  // Those models have fewer kinds of action, and order all of these.
};

struct Dialect {
  std::string_view name;
  std::string_view registers;  // Of thread {0}.
  std::array<std::string_view, 3> partners;
  std::array<std::string_view, 3> outcomes;
  std::vector<ExploreOptions> engines;
};

void expect_order(const Dialect& dialect, const Case& row, std::string_view suffix, bool is_ordered) {
  const std::string code = fmt::format(fmt::runtime(row.code), suffix);
  const std::string text = fmt::format(
      "{} case\n{{ {} {} }}\n{}exists ({} /\\ {})", dialect.name, fmt::format(fmt::runtime(dialect.registers), 0),
      fmt::format(fmt::runtime(dialect.registers), 1),
      columns({split_lines(code), split_lines(dialect.partners[row.shape])}), row.outcome, dialect.outcomes[row.shape]);
  for (const ExploreOptions& options : dialect.engines) {
    if (row.is_coarser_in_reorder && !is_ordered && options.model.starts_with("reorder")) continue;
    const Answer answer = run_litmus(text, options);
    EXPECT_EQ(answer.satisfiable, !is_ordered)
        << code << " under " << options.model << (options.engine == Engine::kGraphs ? " by graphs" : "");
  }
}

void expect_orders(const Dialect& dialect, const std::vector<Case>& cases) {
  for (const Case& row : cases) {
    for (const std::string_view suffix : row.ordered) expect_order(dialect, row, suffix, true);
    for (const std::string_view suffix : row.unordered) expect_order(dialect, row, suffix, false);
  }
}

std::vector<ExploreOptions> engines(const char* operational, const std::vector<const char*>& others) {
  std::vector<ExploreOptions> all{{.model = operational, .engine = Engine::kRules},
                                  {.model = operational, .engine = Engine::kGraphs}};
  for (const char* model : others) all.push_back({.model = model});
  return all;
}

TEST(Annotations, OfRiscV) {
  const Dialect dialect{
      "RISCV",
      "{0}:a0=x; {0}:a1=y; {0}:a2=z; {0}:t1=1; {0}:t2=2;",
      {"sw t1,(a0); fence; sw t1,(a1)", "lw s0,(a1); fence; lw s1,(a0)", "sw t1,(a1); fence; lw s1,(a0)"},
      {"0:s1=0", "1:s0=2 /\\ 1:s1=0", "0:s1=0 /\\ 1:s1=0"},
      engines("flat", {"riscv.cat"})};
  // clang-format off
  const std::vector<Case> cases = {
      {kReadYReadX, "lw{} s0,(a1); lw s1,(a0)", "0:s0=1", {".aq", ".aqrl"}, {"", ".rl"}},
      {kReadYReadX, "lr.w{} s0,(a1); lw s1,(a0)", "0:s0=1", {".aq", ".aqrl"}, {"", ".rl"}},
      {kReadYReadX, "lr.w s0,(a1); sc.w{} s2,t2,(a1); lw s1,(a0)", "0:s0=1 /\\ 0:s2=0", {".aqrl"}, {"", ".aq", ".rl"}},
      {kReadYReadX, "lr.w s0,(a1); sc.w{} s2,t2,(a1); lw s1,(a0)", "0:s0=1 /\\ 0:s2=1", {}, {".aq", ".aqrl"}},
      {kReadYReadX, "lw s0,(a1); sw{} t1,(a2); lw s1,(a0)", "0:s0=1", {".aqrl"}, {".aq", ".rl"}},
      {kReadYReadX, "lw s0,(a1); lr.w{} s1,(a0)", "0:s0=1", {".aqrl"}, {".aq", ".rl"}},
      {kReadYReadX, "lw s0,(a1); lw{} s1,(a0)", "0:s0=1", {".aqrl"}, {".aq", ".rl"}},
      {kReadYReadX, "amoadd.w{} s0,t2,(a1); lw s1,(a0)", "0:s0=1", {".aq", ".aqrl"}, {"", ".rl"}},
      {kReadYReadX, "amoswap.w{} x0,t2,(a1); lw s1,(a0)", "y=2", {".aq", ".aqrl"}, {"", ".rl"}},
      {kReadYReadX, "lw s0,(a1); fence{}; lw s1,(a0)", "0:s0=1", {"", " r,r", ".tso"}, {" r,w", " w,r", " i,i", ".i"}},
      {kWriteXWriteY, "sw t1,(a0); sw{} t2,(a1)", "y=2", {".rl", ".aqrl"}, {"", ".aq"}},
      {kWriteXWriteY, "sw{} t1,(a0); sw t2,(a1)", "y=2", {".aqrl"}, {".aq", ".rl"}},
      {kWriteXWriteY, "sw t1,(a0); lr.w s0,(a1); sc.w{} s2,t2,(a1)", "y=2", {".rl", ".aqrl"}, {"", ".aq"}},
      {kWriteXWriteY, "sw t1,(a0); lr.w{} s0,(a1); sc.w s2,t2,(a1)", "y=2", {".aqrl"}, {".aq", ".rl"}},
      {kWriteXWriteY, "sw t1,(a0); amoor.w{} x0,t2,(a1)", "y=2", {".rl", ".aqrl"}, {"", ".aq"}},
      {kWriteXWriteY, "sw t1,(a0); fence{}; sw t2,(a1)", "y=2", {" w,w", ".tso"}, {" r,w", " w,r", " o,o", " w,0"}},
      {kWriteXReadY, "sw t1,(a0); fence{}; lw s1,(a1)", "x=1", {"", " w,r"}, {" rw,w", " r,rw", ".tso"}},
      {kWriteXReadY, "sw t1,(a0); amoadd.w{} x0,t1,(a2); lw s1,(a1)", "x=1", {".aqrl"}, {".aq", ".rl"}},
      {kWriteXReadY, "sw t1,(a0); lr.w{} s0,(a2); lw s1,(a1)", "x=1", {".aqrl"}, {".aq", ".rl"}},
      // A release and an acquire are in order only if both are RCsc.
      {kWriteXReadY, "amoswap.w.rl x0,t1,(a0); {} s1,(a1)", "x=1", {"lr.w.aq"}, {"lw.aq", "lr.w.rl"}},
      {kWriteXReadY, "sw.rl t1,(a0); {} s1,(a1)", "x=1", {}, {"lr.w.aq", "lw.aq"}},
      {kWriteXReadY, "lr.w s0,(a0); sc.w{} s2,t1,(a0); lr.w.aq s1,(a1)", "x=1", {".rl"}, {"", ".aq"}},
  };
  // clang-format on
  expect_orders(dialect, cases);
}

TEST(Annotations, OfAArch64) {
  const Dialect dialect{"AArch64",
                        "{0}:X10=x; {0}:X11=y; {0}:X12=z; {0}:X5=1; {0}:X6=2;",
                        {"STR W5,[X10]; DMB SY; STR W5,[X11]", "LDR W0,[X11]; DMB SY; LDR W1,[X10]",
                         "STR W5,[X11]; DMB SY; LDR W1,[X10]"},
                        {"0:X1=0", "1:X0=2 /\\ 1:X1=0", "0:X1=0 /\\ 1:X1=0"},
                        engines("flat", {"armv8.cat", "reorder-armv8"})};
  // clang-format off
  const std::vector<Case> cases = {
      {kReadYReadX, "{} W0,[X11]; LDR W1,[X10]", "0:X0=1", {"LDAR", "LDAPR", "LDAPUR", "LDAXR"}, {"LDR", "LDXR"}},
      {kReadYReadX, "{} WZR,[X11]; LDR W0,[X11]; LDR W1,[X10]", "0:X0=1", {}, {"LDAR"}},
      {kReadYReadX, "LDADD{} W6,W0,[X11]; LDR W1,[X10]", "0:X0=1", {"A", "AL"}, {"", "L"}},
      {kReadYReadX, "CAS{} W5,W6,[X11]; LDR W1,[X10]", "y=2", {"A", "AL"}, {"", "L"}},
      {kReadYReadX, "CAS{} W6,W5,[X11]; LDR W1,[X10]", "0:X6=1", {"A", "AL"}, {"", "L"}},  // It fails.
      // An atomic that discards its result does not acquire, and is no load for DMB LD.
      {kReadYReadX, "SWP{} W6,WZR,[X11]; LDR W1,[X10]", "y=2", {}, {"A", "AL"}},
      {kReadYReadX, "{}[X11]; DMB LD; LDR W1,[X10]", "y=3", {"LDADD W6,W0,"}, {"STADD W6,", "LDADDA W6,WZR,"}, true},
      {kReadYReadX, "LDR W0,[X11]; {}; LDR W1,[X10]", "0:X0=1", {"DMB ISHLD", "DSB LD"}, {"DMB ST", "ISB"}},
      {kReadYReadX, "LDR W0,[X11]; {}; LDR W1,[X10]", "0:X0=1", {}, {"DSB ST"}, true},
      {kWriteXWriteY, "STR W5,[X10]; {} W6,[X11]", "y=2", {"STLR", "STLUR", "STADDL"}, {"STR", "STADD"}},
      {kWriteXWriteY, "STR W5,[X10]; SWP{} W6,WZR,[X11]", "y=2", {"L", "AL"}, {"", "A"}},
      {kWriteXWriteY, "STR W5,[X10]; CAS{} W0,W6,[X11]", "y=2", {"L", "AL"}, {"", "A"}},
      {kWriteXWriteY, "STR W5,[X10]; LDAXR W0,[X11]; {} W2,W6,[X11]", "y=2", {"STLXR"}, {"STXR"}},
      {kWriteXWriteY, "STR W5,[X10]; {}; STR W6,[X11]", "y=2", {"DMB ISHST", "DSB ST"}, {"DMB LD", "ISB"}},
      {kWriteXReadY, "STLR W5,[X10]; {} W1,[X11]", "x=1", {"LDAR", "LDAXR"}, {"LDAPR", "LDAPUR"}},
      {kWriteXReadY, "STR W5,[X10]; {}; LDR W1,[X11]", "x=1", {"DMB ISH", "DSB ST"}, {"DMB ST", "DMB LD"}},
      // Only one instruction that acquires, releases, stores and keeps its result is a full fence.
      {kWriteXReadY, "STR W5,[X10]; SWP{},[X12]; LDR W1,[X11]", "x=1", {"AL W5,W0"}, {"A W5,W0", "L W5,W0", "AL W5,WZR"}},
      {kWriteXReadY, "STR W5,[X10]; CASAL {},W6,[X12]; LDR W1,[X11]", "x=1", {"W0"}, {"W5", "WZR"}, true},
      {kWriteXReadY, "STR W5,[X10]; CASL {},W6,[X12]; LDAR W1,[X11]", "x=1", {"W0"}, {"W5"}, true},
      {kWriteXReadY, "STR W5,[X10]; LDAXR W0,[X12]; {} W2,W5,[X12]; LDR W1,[X11]", "z=1", {}, {"STLXR"}},
      {kWriteXReadY, "STR W5,[X10]; LDXR W0,[X12]; STLXR W2,W5,[X12]; LDAR W1,[X11]", "z=1", {""}, {}},
      {kWriteXReadY, "STR W5,[X10]; LDXR W0,[X12]; STLXR W2,W5,[X12]; LDAR W1,[X11]", "z=0", {}, {""}},
  };
  // clang-format on
  expect_orders(dialect, cases);
}

TEST(Annotations, OfArm) {
  const Dialect dialect{
      "ARM",
      "{0}:R10=x; {0}:R11=y; {0}:R5=1; {0}:R6=2;",
      {"STR R5,[R10]; DMB; STR R5,[R11]", "LDR R0,[R11]; DMB; LDR R1,[R10]", "STR R5,[R11]; DMB; LDR R1,[R10]"},
      {"0:R1=0", "1:R0=2 /\\ 1:R1=0", "0:R1=0 /\\ 1:R1=0"},
      engines("flat", {"armv8.cat", "reorder-armv8"})};
  // clang-format off
  const std::vector<Case> cases = {
      {kReadYReadX, "{} R0,[R11]; LDR R1,[R10]", "0:R0=1", {"LDA", "LDAEX"}, {"LDR", "LDREX"}},
      {kReadYReadX, "LDR R0,[R11]; {}; LDR R1,[R10]", "0:R0=1", {"DMB", "DMB ISHLD", "DSB LD"}, {"DMB ST", "ISB"}},
      {kWriteXWriteY, "STR R5,[R10]; {} R6,[R11]", "y=2", {"STL"}, {"STR"}},
      {kWriteXWriteY, "STR R5,[R10]; LDREX R0,[R11]; {} R2,R6,[R11]", "y=2", {"STLEX"}, {"STREX"}},
      {kWriteXReadY, "STL R5,[R10]; {} R1,[R11]", "x=1", {"LDA", "LDAEX"}, {"LDR"}},
      {kWriteXReadY, "STR R5,[R10]; {}; LDR R1,[R11]", "x=1", {"DMB ISH", "DSB"}, {"DMB ST", "DMB LD"}},
  };
  // clang-format on
  expect_orders(dialect, cases);
}

TEST(Annotations, OfPower) {
  const Dialect dialect{"PPC",
                        "{0}:r10=x; {0}:r11=y; {0}:r12=z; {0}:r5=1; {0}:r6=2;",
                        {"stw r5,0(r10); sync; stw r5,0(r11)", "lwz r2,0(r11); sync; lwz r1,0(r10)",
                         "stw r5,0(r11); sync; lwz r1,0(r10)"},
                        {"0:r1=0", "1:r2=2 /\\ 1:r1=0", "0:r1=0 /\\ 1:r1=0"},
                        {{.model = "power"}, {.model = "power.cat"}}};
  // clang-format off
  const std::vector<Case> cases = {
      {kReadYReadX, "lwarx r2,0,r11{}; lwz r1,0(r10)", "0:r2=1", {"; lwsync"}, {"", ",1", "; eieio", "; isync"}},
      {kWriteXWriteY, "stw r5,0(r10); {}; lwarx r2,0,r11; stwcx. r6,0,r11", "y=2", {"lwsync", "eieio"}, {"nop"}},
      {kWriteXReadY, "stw r5,0(r10); {}; lwz r1,0(r11)", "x=1", {"sync", "sync 0"}, {"lwsync", "sync 1", "eieio"}},
  };
  // clang-format on
  expect_orders(dialect, cases);
}

TEST(Annotations, OfX86) {
  const Dialect dialect{"X86",
                        "{0}:ECX=1;",
                        {"", "", "MOV [y],$1; MFENCE; MOV EBX,[x]"},
                        {"", "", "0:EBX=0 /\\ 1:EBX=0"},
                        engines("tso", {"tso.cat", "reorder-tso"})};
  // clang-format off
  const std::vector<Case> cases = {
      {kWriteXReadY, "MOV [x],$1; {} [z],ECX; MOV EBX,[y]", "x=1", {"XCHG", "LOCK XADD", "LOCK OR"}, {"XADD", "OR"}},
      {kWriteXReadY, "MOV [x],$1; MOV EAX,$1; {} [z],ECX; MOV EBX,[y]", "z=0", {"LOCK CMPXCHG"}, {"CMPXCHG"}},
      {kWriteXReadY, "MOV [x],$1; {}; MOV EBX,[y]", "x=1", {"MFENCE"}, {"LFENCE", "SFENCE", "XCHG EAX,ECX"}},
  };
  // clang-format on
  expect_orders(dialect, cases);
}

}  // namespace
}  // namespace ravel::testing
