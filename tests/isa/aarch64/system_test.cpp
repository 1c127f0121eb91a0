// What depends on the system that runs an executable: system calls, system registers, and LSE2.
#include <gmock/gmock.h>

#include "tests/isa/aarch64/samples.hpp"
#include "tests/isa/interpreter.hpp"

namespace ravel::isa::aarch64 {
namespace {

Code process_steps(std::string_view text, bool has_atomic_pairs = false) {
  Code code;
  StepList out{.code = code, .start = kHere, .step_size = 1, .has_system = true, .has_atomic_pairs = has_atomic_pairs};
  instruction_set().decode(std::bit_cast<std::array<std::uint8_t, 4>>(encode(text).value()), kHere, out);
  return code;
}

TEST(System, IsAskedInAStepOfItsOwn) {
  for (const auto& [text, request] :
       {std::pair{"svc #0", SystemRequest::kCall}, {"mrs x0, cntvct_el0", SystemRequest::kReadCounter}}) {
    const MicroOps ops = process_steps(text)[0].ops;
    ASSERT_EQ(ops.size(), 1U) << text;
    EXPECT_EQ(ops[0].op, Op::kSystem);
    EXPECT_EQ(ops[0].immediate, static_cast<Word>(request));
    EXPECT_THAT(decode_word(instruction_set(), encode(text).value())[0].trap->cause, testing::HasSubstr("kernel"));
  }
  EXPECT_EQ(process_steps("udf #0")[0].trap->kind, Trap::Kind::kFailure);
  EXPECT_EQ(process_steps("dc zva, x0")[0].trap->kind, Trap::Kind::kUnsupported);
}

TEST(System, RegistersHoldWhatAProcessExpects) {
  constexpr Word kOnes = ~Word{0};
  constexpr std::tuple<std::string_view, Register, Word> kCases[] = {
      {"mrs x0, cntfrq_el0", 0, 1'000'000'000},
      {"mrs x0, cntvct_el0", 0, 7},
      {"mrs x0, dczid_el0", 0, 0x14},
      {"mrs x0, midr_el1", 0, 0xf0000},
      {"msr fpsr, x0", kFloatStatus, 0x0800009f},
      {"xpaci x0", 0, kOnes},
  };
  for (const auto& [text, name, value] : kCases) {
    Machine machine{.registers = {kOnes}};
    machine.registers[kSystemResult] = 7;
    EXPECT_TRUE(machine.run_steps(process_steps(text))) << text;
    EXPECT_EQ(machine.registers[name], value) << text;
  }
}

TEST(System, FpcrTakesOnlyTheModesThatAreModelled) {
  Machine machine{.registers = {0x02c09f00, 0x04000000}};
  EXPECT_TRUE(machine.run_steps(process_steps("msr fpcr, x0")));
  EXPECT_EQ(machine.registers[kFloatControl], 0x02c00000U) << "no exception can trap";
  EXPECT_FALSE(machine.run_steps(process_steps("msr fpcr, x1"))) << "the alternative half precision";
}

// How many indivisible accesses it makes.
int run_counting(const Code& code, Machine& machine) {
  int count = 0;
  for (machine.pc = kHere; machine.pc < kHere + code.size();) {
    const MicroOps& ops = code[machine.pc - kHere].ops;
    for (const MicroOp& op : ops) count += op.access.indivisible ? 1 : 0;
    machine.run(ops, 1);
  }
  EXPECT_EQ(machine.pc, kHere + code.size());
  return count;
}

TEST(System, WithLse2AnAlignedPairOfDoublewordsIsIndivisible) {
  constexpr std::tuple<std::string_view, Word, int> kCases[] = {
      {"ldp x0, x1, [x2]", 32, 2},     {"ldp x0, x1, [x2]", 40, 0},          {"ldp x2, x1, [x2, #8]", 40, 2},
      {"stp x0, x1, [x2], #8", 32, 2}, {"stp x0, x1, [x2, #8]!", 32, 0},     {"stp x0, x1, [x2, #-8]!", 40, 2},
      {"ldp w0, w1, [x2]", 32, 0},     {"stp x0, x1, [sp]", 32, 0},          {"stnp x0, x1, [x2]", 32, 0},
      {"ldiapp x0, x1, [x2]", 32, 2},  {"stilp x0, x1, [x2, #-16]!", 48, 2},
  };
  for (const auto& [text, base, indivisible] : kCases) {
    Machine with{.registers = {1, 2, base}};
    for (Address at = 32; at < 64; at += 8) with.store(at, 8, at);
    Machine without = with;
    EXPECT_EQ(run_counting(process_steps(text, true), with), indivisible) << text;
    EXPECT_EQ(run_counting(process_steps(text), without), 0) << text;
    EXPECT_EQ(with.registers, without.registers) << text;
    EXPECT_EQ(with.memory, without.memory) << text;
  }
}

}  // namespace
}  // namespace ravel::isa::aarch64
