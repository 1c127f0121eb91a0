// One piece of assembly, run as a litmus test and inside an executable, with every register in use at once.
#include <fmt/ranges.h>
#include <gmock/gmock.h>

#include "elf/elf.hpp"
#include "litmus/litmus.hpp"
#include "src/analysis/races/races.hpp"
#include "tests/support/compile.hpp"
#include "tests/support/litmus_text.hpp"

namespace ravel::testing {
namespace {

// Code that finds a block of 64 bytes, whose words are 1 to 8, in `pointer`, and leaves a number in the first.
struct Piece {
  std::string_view dialect, target, pointer;
  std::vector<std::string> lines;
  Word result;
};

void add_each(Piece& piece, std::string_view pattern, int first, int last) {
  for (int n = first; n <= last; ++n) piece.lines.push_back(fmt::format(fmt::runtime(pattern), n));
}

void add(Piece& piece, std::string_view lines) {
  for (std::string& line : split_lines(lines)) piece.lines.push_back(std::move(line));
}

void expect_result(const Piece& piece, const std::vector<ExploreOptions>& engines) {
  const std::string litmus =
      fmt::format("{} case\n{{ uint64_t a[8] = {{1, 2, 3, 4, 5, 6, 7, 8}}; 0:{} = a; }}\n{}locations [a[0]]",
                  piece.dialect, piece.pointer, columns({piece.lines}));
  for (const ExploreOptions& options : engines) {
    EXPECT_THAT(run_litmus(litmus, options).states,
                ::testing::ElementsAre(::testing::EndsWith(fmt::format("={};", piece.result))))
        << options.model;
  }

  // The piece keeps no register for its caller, but the thread pointer, so it ends the program itself.
  const std::string source = fmt::format(
      "unsigned long a[8] = {{1, 2, 3, 4, 5, 6, 7, 8}};\nvoid piece(unsigned long *);\nint main(void) {{ piece(a); }}\n"
      "__asm__(\".text; .globl piece; .type piece, %function; piece: {}; {}\");",
      fmt::join(piece.lines, "; "),
      piece.target == "aarch64"   ? "mov x0, #0; bl exit"
      : piece.target == "riscv64" ? "li a0, 0; call exit"
                                  : "xorl %edi,%edi; call exit@PLT");
  const CompiledProgram compiled =
      load_elf(read_bytes(compile_text(source, {.target = piece.target})), {.observe = {"a[0]"}});
  for (const Engine engine : {Engine::kRules, Engine::kGraphs}) {
    const Exploration found = explore_fully(compiled.test.program, {.engine = engine});
    EXPECT_FALSE(found.violation);
    EXPECT_THAT(answer_of(compiled.test, found).states,
                ::testing::ElementsAre(::testing::EndsWith(fmt::format("={};", piece.result))));
  }
}

std::vector<ExploreOptions> models(const char* operational, const char* axiomatic, const char* reorder) {
  return {{.model = operational, .engine = Engine::kRules},
          {.model = operational, .engine = Engine::kGraphs},
          {.model = axiomatic},
          {.model = reorder},
          {.model = "sc"}};
}

TEST(LitmusTestsAndExecutables, ShareAllOfAArch64) {
  Piece piece{"AArch64", "aarch64", "x0"};
  add_each(piece, "mov x{0}, #{0}", 1, 30);
  add(piece, "ld1 {v0.2d, v1.2d, v2.2d, v3.2d}, [x0]");  // 36 in all.
  add_each(piece, "movi v{0}.16b, #{0}", 4, 31);
  add(piece,
      "add v4.16b, v4.16b, v5.16b;ushl v5.16b, v5.16b, v7.16b;uaddlv h4, v4.16b;uaddlv h5, v5.16b");  // 144, 2048.
  add_each(piece, "cnt v{0}.16b, v{0}.16b", 6, 31);
  add_each(piece, "addv b{0}, v{0}.16b", 6, 31);  // 16 times the 73 bits of 6 to 31.
  add_each(piece, "add v0.2d, v0.2d, v{0}.2d", 1, 31);
  add_each(piece, "add x1, x1, x{0}", 2, 30);  // 465.
  add(piece, "addp d0, v0.2d;fmov d1, x1;add d0, d0, d1;stp q0, q1, [x0]");
  piece.result = 36 + 144 + 2048 + 16 * 73 + 465;
  expect_result(piece, models("flat", "armv8.cat", "reorder-armv8"));
}

TEST(LitmusTestsAndExecutables, ShareAllOfRiscV) {
  Piece piece{"RISCV", "riscv64", "a0"};
  add(piece, "sd tp, 56(a0)");
  add_each(piece, "fld f{0}, 16(a0)", 0, 31);
  for (const auto& [first, last] : {std::pair{1, 9}, {11, 31}}) add_each(piece, "li x{0}, {0}", first, last);
  for (const auto& [first, last] : {std::pair{2, 9}, {11, 31}}) add_each(piece, "add x1, x1, x{0}", first, last);
  for (int n = 0; n < 32; ++n) add(piece, fmt::format("fmv.x.d x5, f{};add x1, x1, x5", n));
  add(piece, "fmv.d.x fa0, x1;fmv.d fa1, fa0;fsd fa1, 0(a0);ld tp, 56(a0)");
  piece.result = 496 - 10 + 32 * 3;
  expect_result(piece, models("flat", "riscv.cat", "reorder-sc"));
}

TEST(LitmusTestsAndExecutables, ShareAllOfX86) {
  Piece piece{"X86_64", "x86_64", "rdi"};
  add_each(piece, "movdqu 16(%rdi),%xmm{0}", 0, 15);
  add_each(piece, "movq ${0},%r{0}", 8, 15);
  add(piece, "movq %rdi,%rbp;leaq 56(%rdi),%rsi;movsq;movq $9,%rax;stosq");  // The block starts 8, 9.
  add_each(piece, "paddb %xmm{0},%xmm0", 1, 15);
  add(piece, "paddq (%rbp),%xmm0;pextrq $1,%xmm0,%rax");  // 16 * 4 + 9.
  add_each(piece, "addq %r{0},%rax", 8, 15);              // 165.
  add(piece, "cqto;movq $7,%rbx;idivq %rbx;rolq $8,%rdx;popcntq %rax,%rcx;addq %rdx,%rcx;movq %rcx,(%rbp)");
  piece.result = 165 % 7 * 256 + 4;
  expect_result(piece, models("tso", "tso.cat", "reorder-tso"));
}

std::string only_state(std::string_view litmus, const ExploreOptions& options) {
  try {
    const Answer answer = run_litmus(litmus, options);
    return fmt::format("{}", fmt::join(answer.states, " | "));
  } catch (const InputError& error) {
    return fmt::format("<{}> {}", litmus.substr(error.span().offset, error.span().length), error.what());
  }
}

TEST(LitmusTests, HaveThreadPointersRepeatsAndTraps) {
  const std::pair<std::string_view, std::string_view> x86_cases[] = {
      {"X86_64 t {int a[4]={1,2,3,4}; 0:fs_base=a; 0:rbx=4} P0; movl %fs:8,%eax; addl %fs:(%rbx),%eax; locations "
       "[0:rax]",
       "0:rax=5;"},
      {"X86_64 t {0:rdi=x; 0:rcx=2; 0:rax=1} P0; rep stosb; incq %rcx; locations [0:rcx; x]", "0:rcx=1; [x]=257;"},
      {"X86_64 t {0:rax=6} P0 | P1; divl (x) | movl $2,(x); locations [0:rax]",
       "<divl (x)> the program divides by zero"},
      {"X86_64 t {} P0; jmp L; ud2; L: incl (x); locations [x]", "[x]=1;"},
  };
  for (const ExploreOptions& options : models("tso", "tso.cat", "reorder-tso")) {
    for (const auto& [litmus, state] : x86_cases) EXPECT_EQ(only_state(litmus, options), state) << options.model;
  }
  const std::pair<std::string_view, std::string_view> arm_cases[] = {
      {"AArch64 t {x=3; 0:TPIDR_EL0=x} P0; MRS X1,TPIDR_EL0; LDR W0,[X1]; locations [0:X0]", "0:X0=3;"},
      {"AArch64 t {%p=x; x=3} P0; LDR S31,[%p]; FMOV W%q,S31; locations [0:%q]", "0:%q=3;"},
      {"AArch64 t {} P0; BRK #1; locations [0:X0]", "<BRK #1> the program runs a trap instruction"},
  };
  for (const ExploreOptions& options : models("flat", "armv8.cat", "reorder-armv8")) {
    for (const auto& [litmus, state] : arm_cases) EXPECT_EQ(only_state(litmus, options), state) << options.model;
  }
}

TEST(LitmusTests, StopAtATrapWhenLookingForRaces) {
  EXPECT_THROW(find_race(parse_litmus("X86_64 t {0:rax=6} P0; divl (x);").program, {}), InputError);
}

TEST(LitmusTests, ThatTouchTheirCodeHaveOneStepForEachWord) {
  const auto test = [](std::string_view line) {
    return fmt::format("AArch64 t {{0:X1=P0:L}} P0; L: {}; LDR W0,[X1]; FMOV W0,S0; locations [0:X0]", line);
  };
  for (const std::string_view model : {"iflat", "armv8-ifetch.cat"}) {
    EXPECT_EQ(only_state(test("MOVI V0.4S,#7"), {.model = model}), "0:X0=7;") << model;
    EXPECT_THAT(only_state(test("CNT V0.16B,V0.16B"), {.model = model}), ::testing::HasSubstr("takes several steps"));
  }
}

TEST(LitmusTests, KeepSymbolicRegistersApartFromVectors) {
  std::string code;
  for (int n = 0; n < 26; ++n) code += fmt::format("MOV %r{},#1;", n);
  EXPECT_EQ(only_state("AArch64 t {} P0;" + code + "locations [0:%r25]", {}), "0:%r25=1;");
  for (const std::string& both : {code + "FMOV D0,XZR;", "FMOV D0,XZR;" + code}) {
    EXPECT_THAT(only_state("AArch64 t {} P0;" + both, {}),
                ::testing::EndsWith("symbolic registers in one thread; the limit is 22"));
  }
}

}  // namespace
}  // namespace ravel::testing
