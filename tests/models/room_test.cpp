// Every model takes the most threads and registers, and address space costs nothing until it is touched.
#include <fmt/core.h>
#include <gmock/gmock.h>

#include "ravel/limits.hpp"
#include "ravel/trace.hpp"
#include "tests/support/litmus_text.hpp"

namespace ravel::testing {
namespace {

// MP between the first thread and the last, with nothing to do for those between.
TEST(Room, ForTheMostThreads) {
  struct Dialect {
    std::string_view name, initial, writer, reader, condition;
    std::vector<std::string_view> weak, strong;
  };
  const Dialect dialects[] = {{"AArch64",
                               "0:X1=x; 0:X2=y; 63:X1=x; 63:X2=y;",
                               "MOV W0,#1; STR W0,[X1]; STR W0,[X2]",
                               "LDR W3,[X2]; LDR W4,[X1]; LDR W5,[X1]",
                               "63:X3=1 /\\ 63:X4=0",
                               {"flat", "iflat", "armv8.cat", "reorder-armv8", "reorder-arm"},
                               {"sc", "sc.cat"}},
                              {"X86",
                               "",
                               "MOV [x],$1; MOV [y],$1",
                               "MOV EAX,[y]; MOV EBX,[x]",
                               "63:EAX=1 /\\ 63:EBX=0",
                               {},
                               {"tso", "x86-cc", "tso.cat", "reorder-tso"}},
                              {"PPC",
                               "0:r1=x; 0:r2=y; 63:r1=x; 63:r2=y;",
                               "li r3,1; stw r3,0(r1); stw r3,0(r2)",
                               "lwz r3,0(r2); lwz r4,0(r1)",
                               "63:r3=1 /\\ 63:r4=0",
                               {"power", "power.cat", "reorder-power"},
                               {}}};
  for (const Dialect& dialect : dialects) {
    std::vector<std::vector<std::string>> threads(kMaxThreads);
    threads.front() = split_lines(dialect.writer);
    threads.back() = split_lines(dialect.reader);
    const std::string text = fmt::format("{} T\n{{ {} }}\n{}exists ({})", dialect.name, dialect.initial,
                                         columns(threads), dialect.condition);
    for (const std::string_view model : dialect.weak)
      EXPECT_EQ(run_litmus(text, {.model = model}).states.size(), 4) << model;
    for (const std::string_view model : dialect.strong)
      EXPECT_EQ(run_litmus(text, {.model = model}).states.size(), 3) << model;
  }
}

// Each thread waits for the one before it.
TEST(Room, ForAChainOfTheMostThreadsInEachEngine) {
  std::vector<std::string> code;
  for (std::size_t id = 0; id < kMaxThreads; ++id)
    code.push_back(
        fmt::format("ADD X1,X11,#{}; L:; LDAR W0,[X1]; CBZ W0,L; ADD W0,W0,#1; ADD X1,X1,#4; STLR W0,[X1]", 4 * id));
  const std::string text = litmus_text({code.begin(), code.end()}, "63:X0=65", "int y[65] = {1};");
  const std::vector<std::string> done = {"63:X0=65;"};
  EXPECT_EQ(run_litmus(text, {.engine = Engine::kRules}).states, done);
  EXPECT_EQ(run_litmus(text, {.engine = Engine::kGraphs}).states, done);
  EXPECT_EQ(sample(parse_litmus(text).program, {}, {.traces = 2}).exploration.outcomes, std::vector<Outcome>{{65}});
  EXPECT_THAT([&] { run_litmus(text, {.model = "pop"}); },
              ::testing::ThrowsMessage<InputError>(::testing::HasSubstr("at most 16 threads")));
}

TEST(Room, ForTheMostRegisters) {
  std::string initial;
  std::string code = "LDR X0,[X10]";
  const std::size_t spare =
      kMaxRegisters - parse_litmus(litmus_text({"NOP"}, "x=0")).program.threads[0].registers.size();
  for (std::size_t n = 0; n < spare; ++n) {
    initial += fmt::format("0:%r{}={}; ", n, n);
    code += fmt::format("; ADD %r{0},%r{0},X0", n);
  }
  for (std::size_t n = 0; n < spare; ++n) code += fmt::format("; ADD X1,X1,%r{}", n);
  const std::string text = litmus_text({code, "MOV X0,#1; STR X0,[X10]"}, "0:X1=0", "uint64_t x; " + initial);
  const Word sum = spare * (spare - 1) / 2;
  for (const ExploreOptions& options : std::initializer_list<ExploreOptions>{
           {.engine = Engine::kRules}, {.engine = Engine::kGraphs}, {.model = "armv8.cat"}, {.model = "reorder-armv8"}})
    EXPECT_EQ(run_litmus(text, options).exploration.outcomes, (std::vector<Outcome>{{sum}, {sum + spare}}))
        << options.model;
}

TEST(Room, ForATerabyteOfZeros) {
  Program program = parse_litmus(litmus_text({"MOV X1,#0x8000000000; MOV W0,#1; STR W0,[X12,X1]",
                                              "MOV X1,#0x8000000000; LDR W0,[X12,X1]"},
                                             "1:X0=1"))
                        .program;
  program.memory.back().zeros = bit(40);
  for (const ExploreOptions& options : std::initializer_list<ExploreOptions>{
           {.engine = Engine::kRules}, {.engine = Engine::kGraphs}, {.model = "pop"}, {.model = "armv8.cat"}})
    EXPECT_EQ(explore_fully(program, options).outcomes, (std::vector<Outcome>{{0}, {1}})) << options.model;
}

}  // namespace
}  // namespace ravel::testing
