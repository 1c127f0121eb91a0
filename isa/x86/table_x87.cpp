// The x87's loads, stores, arithmetic and comparisons.
#include "isa/x86/flags.hpp"
#include "isa/x86/x87.hpp"

namespace ravel::isa::x86 {
namespace x87 {
namespace {

enum Memory : std::uint8_t { kReal, kInteger };

const Operand& last_operand(const Lowering& x) { return x.operand(x.operand_count() - 1); }
void clear_c1(Lowering& x) { set_codes(x, kC1, x.constant(0)); }

FloatFormat format_of(const Operand& operand, Memory memory) {
  return memory == kInteger ? integer_format(operand.bits, true) : float_format(operand.bits);
}

// The last operand, or ST(1) if there is none.
Extended source(Lowering& x, Memory memory) {
  if (x.operand_count() == 0) return get(x, 1);
  const Operand& operand = last_operand(x);
  if (operand.kind == Operand::kStack) return get(x, operand.number);
  if (operand.bits == 80) return {x.load(x.address(operand), 8), x.load(x.apply(Op::kAdd, x.address(operand), 8), 2)};
  const Value loaded = x.read(operand);
  return convert(x, {loaded, loaded}, format_of(operand, memory), FloatFormat::kExtended).number;
}

// As an operand of arithmetic, a number from memory is still signalling when the rules for NaNs apply, and being
// subnormal is an exception only if there is no graver one. It may end the step.
Extended arithmetic_source(Lowering& x, Memory memory, bool is_dividend = false) {
  constexpr Word kInvalid = bit(16), kSubnormal = bit(17);
  if (memory == kInteger || x.operand_count() != 1 || x.operand(0).kind != Operand::kMemory) return source(x, memory);
  const Value loaded = x.read(x.operand(0));
  const auto widened = [&](FloatPart part) {
    const FloatOperation operation{.rules = FloatRules::kX87,
                                   .function = FloatFunction::kConvert,
                                   .format = format_of(x.operand(0), kReal),
                                   .result = FloatFormat::kExtended,
                                   .part = part};
    return x.floating(operation.encode(), {loaded, loaded, x.constant(0)});
  };
  const Value flags = widened(FloatPart::kFlags);
  const Value quiet_bit = x.apply(Op::kMultiply, x.apply(Op::kAnd, flags, kInvalid), bit(62) / kInvalid);
  keep(x, 0, {x.apply(Op::kXor, widened(FloatPart::kValue), quiet_bit), widened(FloatPart::kExponent)});
  x.set(x.scratch(2), x.apply(Op::kAnd, flags, kSubnormal));
  x.end_step();
  Value is_graver = is_not_a_number(x, get(x, 0));
  if (is_dividend) is_graver = x.apply(Op::kOr, is_graver, is_zero(x, get(x, 0)));
  x.raise_float_flags(x.if_else(is_graver, x.constant(0), x.latest(x.scratch(2))));
  x.end_step();
  return kept(x, 0);
}

// Moves.

void push(Lowering& x, Extended value) {
  put(x, kX87Depth - 1, value);
  clear_c1(x);
  make_room(x);
}

template <Memory memory>
void load(Lowering& x) {
  require_stack(x, 0, true);
  push(x, source(x, memory));
}

enum Tail : std::uint8_t { kExact, kBelowHalf, kAboveHalf };  // What the 64 bits leave out.

template <Word significand, Word exponent, Tail tail>
void load_constant(Lowering& x) {
  constexpr Word kRoundsUp[] = {0, 0b0100, 0b0101};  // By the rounding mode: nearest, down, up, towards zero.
  require_stack(x, 0, true);
  const Value mode = x.field(x.read_register(kFloatControl), 16 + 10, 2);
  const Value more =
      tail == kExact ? x.constant(0) : x.zero_extend(x.apply(Op::kShiftRight, x.constant(kRoundsUp[tail]), mode), 1);
  push(x, {x.apply(Op::kAdd, more, significand), x.constant(exponent)});
}

template <Memory memory, unsigned pops, Rounding rounding = Rounding::kDynamic>
void store(Lowering& x) {
  require_stack(x, 1);
  const Operand& destination = x.operand(0);
  const Extended value = get(x, 0);
  Value rounded_up = x.constant(0);
  if (destination.kind == Operand::kStack) {
    put(x, destination.number, value);
  } else if (destination.bits == 80) {
    x.store(x.address(destination), value.significand, 8);
    x.store(x.apply(Op::kAdd, x.address(destination), 8), value.exponent, 2);
  } else {
    const ExtendedResult result = convert(x, value, FloatFormat::kExtended, format_of(destination, memory), rounding);
    x.write(destination, result.number.significand);
    rounded_up = result.rounded_up;
  }
  set_codes(x, kC1, x.apply(Op::kMultiply, rounded_up, kC1));
  pop(x, pops);
}

void exchange(Lowering& x) {
  require_stack(x, 1);
  const Extended top = get(x, 0);
  put(x, 0, source(x, kReal));
  put(x, last_operand(x).number, top);
  clear_c1(x);
}

void move_if(Lowering& x) {
  require_stack(x, 1);
  const Extended moved = source(x, kReal);
  const Extended old = get(x, 0);
  put(x, 0, choose(x, x.condition_holds(), moved, old));
}

// Arithmetic.

template <Op op, Word mask>
void change_sign(Lowering& x) {
  require_stack(x, 1);
  x.set(x87_exponent(0), x.apply(op, x.latest(x87_exponent(0)), mask));
  clear_c1(x);
}

template <FloatFunction function>
void unary(Lowering& x) {
  require_stack(x, 1);
  const Extended a = get(x, 0);
  put_result(x, 0, calculate(x, function, a, a));
}

template <Memory memory, unsigned pops>
void arithmetic(Lowering& x) {
  using enum FloatFunction;
  constexpr FloatFunction kFunctions[] = {kAdd, kMultiply, kSubtract, kSubtract, kDivide, kDivide};
  const unsigned variant = x.statement().variant;
  const bool is_reversed = variant > 1 && variant % 2 != 0;
  require_stack(x, 1);
  const unsigned place = x.operand_count() == 2 ? x.operand(0).number : 0;
  const Extended b = arithmetic_source(x, memory, is_reversed && kFunctions[variant] == kDivide);
  const Extended a = get(x, place);
  put_result(x, place, calculate(x, kFunctions[variant], is_reversed ? b : a, is_reversed ? a : b));
  pop(x, pops);
}

// Comparisons.

constexpr FloatFunction kQuiet = FloatFunction::kCompareQuiet;
constexpr FloatFunction kSignalling = FloatFunction::kCompareSignalling;

void compare_to_codes(Lowering& x, FloatFunction function, Extended b) {
  constexpr std::uint32_t kAnswers = answers(kC0 >> 8, kC3 >> 8, 0, (kC0 | kC2 | kC3) >> 8);
  const Value answer = calculate(x, function, get(x, 0), b, kAnswers).number.significand;
  set_codes(x, kC0 | kC1 | kC2 | kC3, x.apply(Op::kShiftLeft, answer, 8));
}

template <FloatFunction function, unsigned pops, Memory memory = kReal>
void compare(Lowering& x) {
  require_stack(x, std::max(pops, 1U));
  compare_to_codes(x, function, arithmetic_source(x, memory));
  pop(x, pops);
}

void compare_with_zero(Lowering& x) {
  require_stack(x, 1);
  compare_to_codes(x, kSignalling, number(x, 0, 0));
}

template <FloatFunction function, unsigned pops>
void compare_to_flags(Lowering& x) {
  require_stack(x, 1);
  const Extended a = get(x, 0);
  set_comparison_flags(x, calculate(x, function, a, source(x, kReal), kComparisonAnswers).number.significand);
  clear_c1(x);
  pop(x, pops);
}

void examine(Lowering& x) {
  const Extended a = get(x, 0);
  const auto either = [&](Value condition, Word codes, Value otherwise) {
    return x.if_else(condition, x.constant(codes), otherwise);
  };
  Value codes = either(is_infinite(x, a), kC2 | kC0, x.constant(kC0));
  codes = either(is_normal(x, a), kC2, codes);
  codes = either(x.apply(Op::kEqual, x.apply(Op::kAnd, a.significand, kIntegerBit), 0), 0, codes);  // Unsupported.
  codes = x.if_else(biased_exponent(x, a), codes, either(a.significand, kC3 | kC2, x.constant(kC3)));
  codes = either(x.apply(Op::kLessUnsigned, x.latest(x87_exponent(0)), bit(kX87OccupiedBit)), kC3 | kC0, codes);
  set_codes(x, kC0 | kC1 | kC2 | kC3, x.join(codes, sign_of(x, a), 9));
}

constexpr Variants kStoring{kUnsized, kOnlyCompiled | kOnlyWrites};

// clang-format off
constexpr Row kX87Rows[] = {
  {"fld",        "st/m32/m64",  kX87,     load<kReal>},
  {"fld",        "m80",         kX87,     load<kReal>},
  {"fild",       "m16/m32/m64", kX87,     load<kInteger>},
  {"fldz",       "",            kX87,     load_constant<0, 0, kExact>},
  {"fld1",       "",            kX87,     load_constant<kIntegerBit, kBias, kExact>},
  {"fldpi",      "",            kX87,     load_constant<0xc90fdaa22168c234, kBias + 1, kAboveHalf>},
  {"fldl2t",     "",            kX87,     load_constant<0xd49a784bcd1b8afe, kBias + 1, kBelowHalf>},
  {"fldl2e",     "",            kX87,     load_constant<0xb8aa3b295c17f0bb, kBias, kAboveHalf>},
  {"fldlg2",     "",            kX87,     load_constant<0x9a209a84fbcff798, kBias - 2, kAboveHalf>},
  {"fldln2",     "",            kX87,     load_constant<0xb17217f7d1cf79ab, kBias - 1, kAboveHalf>},
  {"fst",        "st/m32/m64",  kStoring, store<kReal, 0>},
  {"fstp",       "st/m32/m64",  kStoring, store<kReal, 1>},
  {"fstp",       "m80",         kStoring, store<kReal, 1>},
  {"fist",       "m16/m32",     kStoring, store<kInteger, 0>},
  {"fistp",      "m16/m32/m64", kStoring, store<kInteger, 1>},
  {"fisttp",     "m16/m32/m64", kStoring, store<kInteger, 1, Rounding::kTowardZero>},
  {"fxch",       "st",          kX87,     exchange},
  {"fcmov<fcc>", "st0, st",     kX87,     move_if},

  {"fabs",    "",        kX87, change_sign<Op::kAnd, ~kSignBit>},
  {"fchs",    "",        kX87, change_sign<Op::kXor, kSignBit>},
  {"fsqrt",   "",        kX87, unary<FloatFunction::kSquareRoot>},
  {"frndint", "",        kX87, unary<FloatFunction::kRoundToIntegralExact>},
  {"f<add>",  "m32/m64", kX87, arithmetic<kReal, 0>},
  {"f<add>",  "st0, st", kX87, arithmetic<kReal, 0>},
  {"f<add>",  "st, st0", kX87, arithmetic<kReal, 0>},
  {"f<add>p", "st, st0", kX87, arithmetic<kReal, 1>},
  {"fi<add>", "m16/m32", kX87, arithmetic<kInteger, 0>},

  {"fcom",    "st/m32/m64", kX87, compare<kSignalling, 0>},
  {"fcomp",   "st/m32/m64", kX87, compare<kSignalling, 1>},
  {"fcompp",  "",           kX87, compare<kSignalling, 2>},
  {"fucom",   "st",         kX87, compare<kQuiet, 0>},
  {"fucomp",  "st",         kX87, compare<kQuiet, 1>},
  {"fucompp", "",           kX87, compare<kQuiet, 2>},
  {"ficom",   "m16/m32",    kX87, compare<kSignalling, 0, kInteger>},
  {"ficomp",  "m16/m32",    kX87, compare<kSignalling, 1, kInteger>},
  {"ftst",    "",           kX87, compare_with_zero},
  {"fcomi",   "st0, st",    kX87, compare_to_flags<kSignalling, 0>},
  {"fcomip",  "st0, st",    kX87, compare_to_flags<kSignalling, 1>},
  {"fucomi",  "st0, st",    kX87, compare_to_flags<kQuiet, 0>},
  {"fucomip", "st0, st",    kX87, compare_to_flags<kQuiet, 1>},
  {"fxam",    "",           kX87, examine},
};
// clang-format on

}  // namespace
}  // namespace x87

const std::span<const Row> kX87Numbers = x87::kX87Rows;

}  // namespace ravel::isa::x86
