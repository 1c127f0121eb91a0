// The floating-point micro-op against the processor's SSE and x87. Arm's and RISC-V's rules are tested by their rows.
#include <fmt/core.h>
#include <gtest/gtest.h>

#include "isa/common/floats.hpp"
#include "tests/isa/interpreter.hpp"
#include "tests/isa/numbers.hpp"
#include "tests/isa/samples.hpp"

namespace ravel::isa {
namespace {

using enum FloatFunction;
using Format = FloatFormat;

// Operands are in registers 0 to 3, and results go there too.
Code steps_of(const auto& meaning) {
  Code code;
  StepList out{code, kHere, 1};
  Steps ops(out);
  meaning(ops);
  ops.end_step();
  return code;
}

Code steps_of_operation(const FloatOperation& operation) {
  return steps_of([&](Steps& ops) {
    const Value a = ops.read_register(0);
    const Value b = ops.read_register(1);
    const Value c = ops.read_register(2);
    if (operation.rules != FloatRules::kX87) {
      const bool is_fused = operation.function == kMultiplyAdd;
      return ops.write_register(0, is_fused ? multiply_add(ops, operation, a, b, c) : floating(ops, operation, a, b));
    }
    const ExtendedResult result = floating_extended(ops, operation, {a, b}, {c, ops.read_register(3)});
    ops.write_register(0, result.number.significand);
    ops.write_register(1, result.number.exponent);
    ops.write_register(2, result.rounded_up);
  });
}

TEST(FloatControl, RefusesTheModesThatAreNotModelled) {
  struct Case {
    FloatRules rules;
    Word control;
    bool is_accepted;
    std::string_view what;
  };
  constexpr Case kCases[] = {
      {FloatRules::kArm, 0x02c0'0000, true, "default NaN, toward zero"},
      {FloatRules::kArm, bit(24), true, "FZ"},
      {FloatRules::kArm, bit(19), false, "FZ16"},
      {FloatRules::kArm, bit(26), false, "AHP"},
      {FloatRules::kRiscV, 4, true, "rmm"},
      {FloatRules::kRiscV, 5, false, "reserved"},
      {FloatRules::kSse, 0x6000, true, "toward zero"},
      {FloatRules::kSse, bit(15), true, "FTZ"},
      {FloatRules::kSse, bit(6), true, "DAZ"},
      {FloatRules::kSse, bit(9), false, "division by zero unmasked"},
      {FloatRules::kX87, 0x0f00'0000, true, "single precision, toward zero"},
      {FloatRules::kX87, bit(16), false, "invalid operation unmasked"},
  };
  for (const Case& row : kCases) {
    Machine machine{.registers = {row.control}};
    const Code code = steps_of([&](Steps& ops) { set_float_control(ops, row.rules, ops.read_register(0)); });
    EXPECT_EQ(machine.run_steps(code), row.is_accepted) << row.what;
  }
}

#ifdef __x86_64__

constexpr int kFloatSamples = 20'000;

struct HostState {
  std::array<Word, 4> words{};  // Three operands, or two of 80 bits.
  std::uint32_t control = 0;
  std::uint32_t status = 0;
};

struct HostCase {
  std::string_view text;
  void (*run)(HostState& state);
  FloatOperation operation;
};

// The text has its operands in xmm0 (and rax), xmm1 and xmm2, and leaves its result in xmm0.
#define SSE(text)                                                                             \
  text, [](HostState& state) {                                                                \
    std::uint32_t saved = 0;                                                                  \
    asm volatile(                                                                             \
        "stmxcsr %0; ldmxcsr 32(%1); mov (%1), %%rax; movq (%1), %%xmm0; movq 8(%1), %%xmm1;" \
        "movq 16(%1), %%xmm2;" text "; movq %%xmm0, (%1); stmxcsr 36(%1); ldmxcsr %0"         \
        : "+m"(saved)                                                                         \
        : "r"(&state)                                                                         \
        : "rax", "xmm0", "xmm1", "xmm2", "memory");                                           \
  }

// The text has its operands at (%0) and 16(%0). It leaves the status word at 36(%0), and then its result at (%0).
#define X87(text)                                                                            \
  text, [](HostState& state) {                                                               \
    asm volatile("fninit; fldcw 32(%0);" text "; fninit" : : "r"(&state) : "rax", "memory"); \
  }
#define X87_BINARY(text) X87("fldt 16(%0); fldt (%0);" text "; fnstsw 36(%0); fstpt (%0)")
#define X87_LOAD(text) X87(text " (%0); fnstsw 36(%0); fstpt (%0)")
#define X87_STORE(text) X87("fldt (%0);" text " (%0); fnstsw 36(%0)")

constexpr FloatOperation sse(FloatFunction function, Format format, std::uint32_t detail = 0, unsigned lanes = 1) {
  return {.rules = FloatRules::kSse, .function = function, .format = format, .detail = detail, .lanes = lanes};
}

constexpr FloatOperation sse_convert(Format from, Format to, Rounding rounding = Rounding::kDynamic) {
  return {FloatRules::kSse, kConvert, from, to, rounding};
}

constexpr FloatOperation x87(FloatFunction function, Format from = Format::kExtended, Format to = Format::kExtended,
                             std::uint32_t detail = 0) {
  return {FloatRules::kX87, function, from, to, Rounding::kDynamic, detail};
}

// clang-format off
constexpr HostCase kSseCases[] = {
  {SSE("addsd %%xmm1, %%xmm0"),             sse(kAdd, Format::kDouble)},
  {SSE("addps %%xmm1, %%xmm0"),             sse(kAdd, Format::kSingle, 0, 2)},
  {SSE("subsd %%xmm1, %%xmm0"),             sse(kSubtract, Format::kDouble)},
  {SSE("mulsd %%xmm1, %%xmm0"),             sse(kMultiply, Format::kDouble)},
  {SSE("mulss %%xmm1, %%xmm0"),             sse(kMultiply, Format::kSingle)},
  {SSE("divsd %%xmm1, %%xmm0"),             sse(kDivide, Format::kDouble)},
  {SSE("divss %%xmm1, %%xmm0"),             sse(kDivide, Format::kSingle)},
  {SSE("sqrtsd %%xmm0, %%xmm0"),            sse(kSquareRoot, Format::kDouble)},
  {SSE("sqrtps %%xmm0, %%xmm0"),            sse(kSquareRoot, Format::kSingle, 0, 2)},
  {SSE("minsd %%xmm1, %%xmm0"),             sse(kMinimum, Format::kDouble)},
  {SSE("maxps %%xmm1, %%xmm0"),             sse(kMaximum, Format::kSingle, 0, 2)},
  {SSE("cmpneqsd %%xmm1, %%xmm0"),          sse(kCompareQuiet, Format::kDouble, answers(-1, 0, -1, -1))},
  {SSE("cmpleps %%xmm1, %%xmm0"),           sse(kCompareSignalling, Format::kSingle, answers(-1, -1, 0, 0), 2)},
  {SSE("roundsd $4, %%xmm0, %%xmm0"),       sse(kRoundToIntegralExact, Format::kDouble)},
  {SSE("roundss $12, %%xmm0, %%xmm0"),      sse(kRoundToIntegral, Format::kSingle)},
  {SSE("vfmadd132sd %%xmm1, %%xmm2, %%xmm0"),  sse(kMultiplyAdd, Format::kDouble)},
  {SSE("vfnmsub132ps %%xmm1, %%xmm2, %%xmm0"), sse(kMultiplyAdd, Format::kSingle, kNegateProduct | kNegateAddend, 2)},
  {SSE("cvtsd2ss %%xmm0, %%xmm0"),          sse_convert(Format::kDouble, Format::kSingle)},
  {SSE("cvtss2sd %%xmm0, %%xmm0"),          sse_convert(Format::kSingle, Format::kDouble)},
  {SSE("vcvtps2ph $4, %%xmm0, %%xmm0"),     sse_convert(Format::kSingle, Format::kHalf)},
  {SSE("vcvtph2ps %%xmm0, %%xmm0"),         sse_convert(Format::kHalf, Format::kSingle)},
  {SSE("cvtsi2ss %%rax, %%xmm0"),           sse_convert(Format::kInt64, Format::kSingle)},
  {SSE("cvtsi2sd %%eax, %%xmm0"),           sse_convert(Format::kInt32, Format::kDouble)},
  {SSE("cvtsd2si %%xmm0, %%eax; movq %%rax, %%xmm0"),  sse_convert(Format::kDouble, Format::kInt32)},
  {SSE("cvttss2si %%xmm0, %%rax; movq %%rax, %%xmm0"), sse_convert(Format::kSingle, Format::kInt64, Rounding::kTowardZero)},
};

constexpr HostCase kX87Cases[] = {
  {X87_BINARY("fadd %%st(1), %%st"), x87(kAdd)},
  {X87_BINARY("fsub %%st(1), %%st"), x87(kSubtract)},
  {X87_BINARY("fmul %%st(1), %%st"), x87(kMultiply)},
  {X87_BINARY("fdiv %%st(1), %%st"), x87(kDivide)},
  {X87_BINARY("fsqrt"),              x87(kSquareRoot)},
  {X87_BINARY("frndint"),            x87(kRoundToIntegralExact)},
  {X87_LOAD("flds"),                 x87(kConvert, Format::kSingle)},
  {X87_LOAD("fldl"),                 x87(kConvert, Format::kDouble)},
  {X87_LOAD("fildll"),               x87(kConvert, Format::kInt64)},
  {X87_STORE("fstps"),               x87(kConvert, Format::kExtended, Format::kSingle)},
  {X87_STORE("fstpl"),               x87(kConvert, Format::kExtended, Format::kDouble)},
  {X87_STORE("fistps"),              x87(kConvert, Format::kExtended, Format::kInt16)},
  {X87_STORE("fistpll"),             x87(kConvert, Format::kExtended, Format::kInt64)},
  {X87("fldt 16(%0); fldt (%0); fucomi %%st(1), %%st; lahf; fnstsw 36(%0); shr $8, %%eax; and $0x45, %%eax; mov %%rax, (%0)"),
                                     x87(kCompareQuiet, Format::kExtended, Format::kInt64, answers(1, 0x40, 0, 0x45))},
};
// clang-format on

#undef SSE
#undef X87
#undef X87_BINARY
#undef X87_LOAD
#undef X87_STORE

Word random_lanes(std::mt19937_64& random, const FloatOperation& operation) {
  const unsigned width = width_of(operation.format);
  if (is_integer(operation.format)) return random_integer(random);
  Word word = 0;
  for (unsigned n = 0; n < operation.lanes; ++n) word |= random_float(random, width) << n * width;
  return word;
}

std::string text_of(const HostState& state) {
  const auto& [a, b, c, d] = state.words;
  return fmt::format("{:x} {:x} {:x} {:x}, control {:x}", a, b, c, d, state.control);
}

Machine machine_after(const Code& code, const HostState& state, Word control) {
  Machine machine;
  std::ranges::copy(state.words, machine.registers.begin());
  machine.registers[kFloatControl] = control;
  machine.run_steps(code);
  return machine;
}

TEST(Floats, AreThoseOfTheProcessorsSse) {
  if (!__builtin_cpu_supports("fma") || !__builtin_cpu_supports("avx2")) GTEST_SKIP() << "the processor lacks FMA";
  std::mt19937_64 random(1);
  for (const auto& [text, run, operation] : kSseCases) {
    const Code code = steps_of_operation(operation);
    for (int n = 0; n < kFloatSamples; ++n) {
      HostState before{.control = static_cast<std::uint32_t>(0x1f80 | (random() & 0xe040))};
      for (Word& word : before.words) word = random_lanes(random, operation);
      HostState after = before;
      run(after);
      const Machine machine = machine_after(code, before, before.control ^ 0x1f80);
      ASSERT_EQ(machine.registers[0], zero_extend(after.words[0], operation.lanes * width_of(operation.result)))
          << text << " of " << text_of(before);
      ASSERT_EQ(machine.registers[kFloatStatus], after.status % 64) << text << " of " << text_of(before);
    }
  }
}

TEST(Floats, AreThoseOfTheProcessorsX87) {
  std::mt19937_64 random(1);
  for (const auto& [text, run, operation] : kX87Cases) {
    const Code code = steps_of_operation(operation);
    for (int n = 0; n < kFloatSamples; ++n) {
      HostState before{.control = static_cast<std::uint32_t>(0x7f | random() % 16 << 8)};
      for (const int at : {0, 2}) {
        before.words[at + 1] = random_exponent(random, 15);
        // Now and then the integer bit is not what the exponent implies.
        const bool is_normal = (before.words[at + 1] % 0x8000 != 0) != (random() % 32 == 0);
        before.words[at] = random_fraction(random, 63) | Word{is_normal} << 63;
      }
      if (operation.format != Format::kExtended) before.words[0] = random_lanes(random, operation);
      HostState after = before;
      run(after);
      const Machine machine = machine_after(code, before, Word{before.control ^ 0x37f} << 16);
      const auto context = [&, name = text] { return fmt::format("{} of {}", name, text_of(before)); };
      ASSERT_EQ(machine.registers[0], after.words[0] & bits_below(std::min(width_of(operation.result), 64U)))
          << context();
      ASSERT_EQ(machine.registers[1], operation.result == Format::kExtended ? after.words[1] : 0) << context();
      ASSERT_EQ(machine.registers[2], after.status >> 9 & 1) << context();
      ASSERT_EQ(machine.registers[kFloatStatus] >> 16, after.status % 64) << context();
    }
  }
}

#endif

}  // namespace
}  // namespace ravel::isa
