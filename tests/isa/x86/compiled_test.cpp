// What only an executable has: requests of the system, the order of wide and non-temporal accesses, and refusals.
#include <fmt/ranges.h>
#include <gmock/gmock.h>

#include "tests/isa/interpreter.hpp"
#include "tests/isa/x86/executors.hpp"

namespace ravel::isa::x86 {
namespace {

struct CompiledCase {
  std::string_view text, expected;
};

struct Host {
  bool has_system = true;
  bool has_atomic_pairs = false;
};

std::vector<Code> compile(std::span<const CompiledCase> cases, Host host = {}) {
  std::vector<Sample> samples;
  for (const CompiledCase& each : cases) samples.push_back({.att = std::string(each.text)});
  const Image image(samples, Mode::k64);
  std::vector<Code> codes(cases.size());
  for (std::size_t i = 0; i < cases.size(); ++i) {
    const Footprint place = image.instruction(i);
    StepList out{
        .code = codes[i], .step_size = 1, .has_system = host.has_system, .has_atomic_pairs = host.has_atomic_pairs};
    decode({reinterpret_cast<const std::uint8_t*>(image.bytes().data()) + (place.address - kCode), place.size}, kCode,
           out);
  }
  return codes;
}

// ~ marks an access that is unordered, = one that is indivisible, and | the end of a step.
std::string outline(const Code& code) {
  constexpr std::string_view kRequests[] = {"call", "counter", "identify", "enabled"};
  std::vector<std::string> steps;
  for (const Instruction& step : code) {
    std::string& text = steps.emplace_back(!step.trap                                ? ""
                                           : step.trap->kind == Trap::Kind::kFailure ? "fail"
                                                                                     : step.trap->cause);
    for (const MicroOp& op : step.ops) {
      if (op.op == Op::kLoad || op.op == Op::kStore) {
        text += fmt::format("{}{}{}{}", op.op == Op::kLoad ? 'R' : 'W', op.size, op.access.unordered ? "~" : "",
                            op.access.indivisible ? "=" : "");
      }
      if (op.op == Op::kSystem) text += kRequests[op.immediate];
      if (op.op != Op::kBarrier) continue;
      const BarrierKind kind = op.barrier;
      text += fmt::format("{}{}{}{}", kind.read_read ? "rr" : "", kind.read_write ? "rw" : "",
                          kind.write_read ? "wr" : "", kind.write_write ? "ww" : "");
    }
  }
  return fmt::format("{}", fmt::join(steps, "|"));
}

void expect_outlines(std::span<const CompiledCase> cases, Host host = {}) {
  const std::vector<Code> codes = compile(cases, host);
  for (std::size_t i = 0; i < cases.size(); ++i) EXPECT_EQ(outline(codes[i]), cases[i].expected) << cases[i].text;
}

TEST(Compiled, AccessesHaveOnlyTheOrderThatTheManualGives) {
  constexpr CompiledCase kCases[] = {
      {"movdqu (%rax),%xmm0", "R8R8"},
      {"movdqa (%rax),%xmm0", "|fail|R8R8"},
      {"vpaddb (%rax),%xmm0,%xmm0", "R8R8"},
      {"vmovdqu (%rax),%ymm0", "R8~R8~|R8~R8~|rrrw|"},
      {"vmovdqu %ymm0,(%rax)", "ww|W8~W8~|W8~W8~"},
      {"movnti %eax,(%rax)", "W4~"},
      {"vmovntdq %ymm0,(%rax)", "|fail|W8~W8~|W8~W8~"},
      {"sfence", "ww"},
      {"movsq", "R8W8"},
      {"rep movsq", "ww||R8W8~"},
      {"vmaskmovpd %xmm0,%xmm1,(%rax)", "ww||W8~||W8~"},
  };
  expect_outlines(kCases);
}

TEST(Compiled, AvxMakesOnlyAlignedMovesOfSixteenBytesAtomic) {
  constexpr CompiledCase kCases[] = {
      {"movaps (%rax),%xmm0", "|fail|R8=R8="},
      {"vmovdqa %xmm0,(%rax)", "|fail|W8=W8="},
      {"movups %xmm0,(%rax)", "W8W8"},
      {"paddb (%rax),%xmm0", "|fail|R8R8"},
      {"vmovdqa %ymm0,(%rax)", "|fail|ww|W8~W8~|W8~W8~"},
  };
  expect_outlines(kCases, {.has_atomic_pairs = true});
}

TEST(Compiled, AsksTheSystem) {
  constexpr CompiledCase kCases[] = {{"syscall", "call|"},
                                     {"rdtscp", "counter|"},
                                     {"cpuid", "rrrwwrww|identify|"},
                                     {"xgetbv", "enabled|"},
                                     {"hlt", "fail"}};
  expect_outlines(kCases);
  const std::vector<Code> codes = compile(kCases);
  Machine machine;
  machine.registers[kSystemResult] = 0x500000007;
  machine.run_steps(codes[0]);
  EXPECT_EQ(machine.registers[kCx], kCode + 2);
  EXPECT_EQ(machine.registers[11], 0x202U);
  machine.run_steps(codes[1]);
  EXPECT_THAT(std::span(machine.registers).first(4), testing::ElementsAre(7, 0, 0, 5));
}

TEST(Compiled, ARefusalNamesItsCause) {
  constexpr CompiledCase kCases[] = {
      {"vpaddb %zmm0,%zmm1,%zmm2", "'vpaddb' is not supported: it is AVX-512"},
      {"vpaddb %xmm16,%xmm1,%xmm2", "it is AVX-512"},
      {"kmovd %k0,%eax", "it is AVX-512"},
      {"paddb %mm0,%mm1", "'paddb' is not supported with MMX registers"},
      {"aesenc %xmm0,%xmm1", "'aesenc' is not supported (AES)"},
      {"fsin", "the x87's trigonometry"},
      {"fadd %st(1),%st", "reads an empty register"},
      {"syscall", "'syscall' needs a kernel"},
  };
  const std::vector<Code> codes = compile(kCases, {.has_system = false});
  for (std::size_t i = 0; i < codes.size(); ++i) {
    Machine machine;
    ASSERT_FALSE(machine.run_steps(codes[i])) << kCases[i].text;
    EXPECT_THAT(codes[i][machine.pc].trap->cause, testing::HasSubstr(kCases[i].expected));
  }
}

TEST(Compiled, TheInstructionsOfStringFunctionsTakeOneStep) {
  constexpr CompiledCase kCases[] = {
      {"pcmpeqb %xmm0,%xmm1"},   {"pminub %xmm0,%xmm1"},         {"pmovmskb %xmm0,%eax"}, {"punpcklbw %xmm0,%xmm1"},
      {"pshufd $0,%xmm0,%xmm1"}, {"vpcmpeqb %ymm0,%ymm1,%ymm2"}, {"vzeroupper"}};
  expect_outlines(kCases);
}

}  // namespace
}  // namespace ravel::isa::x86
