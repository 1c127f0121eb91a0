// Floating point in vectors: SSE, AVX, FMA and F16C.
#include "isa/common/floats.hpp"
#include "isa/x86/flags.hpp"
#include "isa/x86/vectors.hpp"

namespace ravel::isa::x86 {
namespace sse {
namespace {

using Function = FloatFunction;
using Format = FloatFormat;

// What an instruction does to one number from each source, or to `count` of them side by side.
using Formula = Value (*)(Lowering& x, Value a, Value b, unsigned count);

FloatOperation float_operation(const Lowering& x, Function function, unsigned count = 1) {
  return {.rules = FloatRules::kSse, .function = function, .format = float_format(x.lane_bits()), .lanes = count};
}

template <Formula formula>
Value packed_word(Lowering& x, unsigned i) {
  const Value a = element(x, first(x), i, 64);
  return formula(x, a, element(x, second(x), i, 64), 64 / x.lane_bits());
}

template <Formula formula>
void on_all(Lowering& x) {
  words<packed_word<formula>>(x);
}

// The operations ignore the bits above a number.
Value low_number(Lowering& x) { return is_vector(x, 1) ? element(x, second(x), 0, 64) : x.read(x.operand(1)); }

template <Formula formula>
void on_low(Lowering& x) {
  const Value a = element(x, first(x), 0, 64);
  replace_lane(x, 0, x.lane_bits(), formula(x, a, low_number(x), 1));
}

// Arithmetic.

template <Function function>
Value of_both(Lowering& x, Value a, Value b, unsigned count) {
  return floating(x, float_operation(x, function, count), a, b);
}

Value square_root(Lowering& x, Value, Value b, unsigned count) {
  return floating(x, float_operation(x, Function::kSquareRoot, count), b);
}

Rounding rounding_of_immediate(const Lowering& x) {
  constexpr Rounding kRoundings[] = {Rounding::kNearestEven, Rounding::kDown, Rounding::kUp, Rounding::kTowardZero};
  return (immediate(x) & 4) != 0 ? Rounding::kDynamic : kRoundings[immediate(x) & 3];
}

Value integral(Lowering& x, Value, Value b, unsigned count) {
  const bool is_quiet = (immediate(x) & 8) != 0;
  FloatOperation operation =
      float_operation(x, is_quiet ? Function::kRoundToIntegral : Function::kRoundToIntegralExact, count);
  operation.rounding = rounding_of_immediate(x);
  return floating(x, operation, b);
}

Value alternating(Lowering& x, unsigned i) {
  const Value a = element(x, first(x), i, x.lane_bits());
  return floating(x, float_operation(x, i % 2 == 0 ? Function::kSubtract : Function::kAdd), a,
                  element(x, second(x), i, x.lane_bits()));
}

template <Function function>
Value of_neighbours(Lowering& x, unsigned i) {
  const auto [a, b] = neighbours(x, i, x.lane_bits());
  return floating(x, float_operation(x, function), a, b);
}

// The immediate's high half picks the products, which are added in pairs, and its low half the lanes that get the sum.
Value dot_product(Lowering& x, unsigned i) {
  const unsigned bits = x.lane_bits();
  const auto product = [&](unsigned place) {
    if ((immediate(x) >> (4 + place) & 1) == 0) return x.constant(0);
    const Value a = element(x, first(x), beside(i, bits, place), bits);
    return of_both<Function::kMultiply>(x, a, element(x, second(x), beside(i, bits, place), bits), 1);
  };
  const auto pair = [&](unsigned place) {
    const Value even = product(place);
    return of_both<Function::kAdd>(x, even, product(place + 1), 1);
  };
  Value total = pair(0);
  if (bits == 32) total = of_both<Function::kAdd>(x, total, pair(2), 1);
  return (immediate(x) >> i % (128 / bits) & 1) != 0 ? total : x.constant(0);
}

// Processors differ in their estimates, within a bound that rounding to nearest also meets. An estimate raises no
// exception, and treats subnormal numbers as zero.
template <bool of_root>
Value estimate(Lowering& x, Value, Value b, unsigned count) {
  constexpr Word kOne = 0x3f800000, kExponent = 0x7f800000, kSignBit = bit(31);
  const auto quietly = [&](Function function, Value left, Value right) {
    const FloatOperation operation{
        .rules = FloatRules::kSse, .function = function, .format = Format::kSingle, .rounding = Rounding::kNearestEven};
    return x.floating(operation.encode(), {left, right});
  };
  const auto flushed = [&](Value number) {
    const Value exponent = x.apply(Op::kAnd, number, kExponent);
    return x.if_else(exponent, number, x.apply(Op::kAnd, number, kSignBit));
  };
  Value results = x.constant(0);
  for (unsigned i = 0; i < count; ++i) {
    Value number = flushed(x.apply(Op::kShiftRight, b, 32 * i));
    if (of_root) number = quietly(Function::kSquareRoot, number, number);
    results = x.join(results, flushed(quietly(Function::kDivide, x.constant(kOne), number)), 32 * i);
  }
  return results;
}

// The digits of the mnemonic say which operands are the two factors and the addend.
Value fused(Lowering& x, std::array<Value, 3> operands, std::uint32_t negations, unsigned count) {
  constexpr unsigned kOrders[][3] = {{0, 2, 1}, {1, 0, 2}, {1, 2, 0}};
  const auto [a, b, addend] = kOrders[x.statement().order];
  FloatOperation operation = float_operation(x, Function::kMultiplyAdd, count);
  operation.detail = negations;
  return multiply_add(x, operation, operands[a], operands[b], operands[addend]);
}

std::uint32_t negations_of(const Lowering& x) {
  const unsigned variant = x.statement().variant;
  return (variant % 2 != 0 ? kNegateAddend : 0) | (variant / 2 != 0 ? kNegateProduct : 0);
}

template <bool alternates>
Value fused_lane(Lowering& x, unsigned i) {
  const unsigned bits = x.lane_bits();
  const std::uint32_t negations = !alternates ? negations_of(x) : i % 2 == x.statement().variant ? kNegateAddend : 0;
  return fused(
      x, {element(x, x.operand(0).number, i, bits), element(x, first(x), i, bits), element(x, second(x), i, bits)},
      negations, 1);
}

// Unlike other scalar instructions, it keeps the destination's other lanes.
void fuse_low(Lowering& x) {
  const Value old = element(x, x.operand(0).number, 0, 64);
  const Value result = fused(x, {old, element(x, first(x), 0, 64), low_number(x)}, negations_of(x), 1);
  const Value low = x.lane_bits() == 64 ? result : x.apply(Op::kOr, result, x.apply(Op::kAnd, old, ~bits_below(32)));
  write_words(x, {low, element(x, x.operand(0).number, 1, 64)});
}

// Comparisons.

// A predicate's bit 2 negates it, bit 3 changes its answer for NaNs, and bit 4 whether quiet ones are invalid.
Value compared(Lowering& x, Value a, Value b, unsigned count) {
  constexpr std::uint32_t kAnswers[] = {answers(0, -1, 0, 0), answers(-1, 0, 0, 0), answers(-1, -1, 0, 0),
                                        answers(0, 0, 0, -1)};
  const unsigned predicate = immediate(x) % (x.is_vex() ? 32 : 8);
  const bool signals = (predicate % 4 == 1 || predicate % 4 == 2) != (predicate >= 16);
  FloatOperation operation =
      float_operation(x, signals ? Function::kCompareSignalling : Function::kCompareQuiet, count);
  operation.detail = kAnswers[predicate % 4] ^ ((predicate & 4) != 0 ? answers(-1, -1, -1, -1) : 0) ^
                     ((predicate & 8) != 0 ? answers(0, 0, 0, -1) : 0);
  return floating(x, operation, a, b);
}

template <Function function>
void compare_to_flags(Lowering& x) {
  FloatOperation operation = float_operation(x, function);
  operation.detail = kComparisonAnswers;
  const Value a = element(x, first(x), 0, 64);
  set_comparison_flags(x, floating(x, operation, a, low_number(x)));
}

// Conversions.

Value conversion(Lowering& x, Value number, Format from, Format to, Rounding rounding) {
  return floating(
      x,
      {.rules = FloatRules::kSse, .function = Function::kConvert, .format = from, .result = to, .rounding = rounding},
      number);
}

template <Format from, Format to, Rounding rounding>
Value converted_lane(Lowering& x, unsigned i) {
  return conversion(x, element(x, second(x), i, width_of(from)), from, to,
                    to == Format::kHalf ? rounding_of_immediate(x) : rounding);
}

template <Format from, Format to, Rounding rounding = Rounding::kDynamic>
void convert_all(Lowering& x) {
  fetch(x);
  build(x, width_of(to), x.vector_bits() / std::max(width_of(from), width_of(to)), converted_lane<from, to, rounding>);
}

template <Format from, Format to>
void convert_low(Lowering& x) {
  replace_lane(x, 0, width_of(to), conversion(x, low_number(x), from, to, Rounding::kDynamic));
}

void convert_from_integer(Lowering& x) {
  const Value result =
      conversion(x, low_number(x), integer_format(x.bits(), true), float_format(x.lane_bits()), Rounding::kDynamic);
  replace_lane(x, 0, x.lane_bits(), result);
}

template <Rounding rounding>
void convert_to_integer(Lowering& x) {
  x.write(x.operand(0),
          conversion(x, low_number(x), float_format(x.lane_bits()), integer_format(x.bits(), true), rounding));
}

constexpr Variants kFromInteger{32 | 64, kHasVex | kNamesFirstSource};
constexpr Variants kToInteger{32 | 64, kHasVex};

// clang-format off
constexpr Row kFloatRows[] = {
  {"add<ps>",        "vec, vec/mem",        kV3, on_all<of_both<Function::kAdd>>},
  {"add<ss>",        "xmm, xmm/lane",       kV3, on_low<of_both<Function::kAdd>>},
  {"sub<ps>",        "vec, vec/mem",        kV3, on_all<of_both<Function::kSubtract>>},
  {"sub<ss>",        "xmm, xmm/lane",       kV3, on_low<of_both<Function::kSubtract>>},
  {"mul<ps>",        "vec, vec/mem",        kV3, on_all<of_both<Function::kMultiply>>},
  {"mul<ss>",        "xmm, xmm/lane",       kV3, on_low<of_both<Function::kMultiply>>},
  {"div<ps>",        "vec, vec/mem",        kV3, on_all<of_both<Function::kDivide>>},
  {"div<ss>",        "xmm, xmm/lane",       kV3, on_low<of_both<Function::kDivide>>},
  {"min<ps>",        "vec, vec/mem",        kV3, on_all<of_both<Function::kMinimum>>},
  {"min<ss>",        "xmm, xmm/lane",       kV3, on_low<of_both<Function::kMinimum>>},
  {"max<ps>",        "vec, vec/mem",        kV3, on_all<of_both<Function::kMaximum>>},
  {"max<ss>",        "xmm, xmm/lane",       kV3, on_low<of_both<Function::kMaximum>>},
  {"sqrt<ps>",       "vec, vec/mem",        kV2, on_all<square_root>},
  {"sqrt<ss>",       "xmm, xmm/lane",       kV3, on_low<square_root>},
  {"round<ps>",      "vec, vec/mem, imm8",  kV2, on_all<integral>},
  {"round<ss>",      "xmm, xmm/lane, imm8", kV3, on_low<integral>},
  {"rcp<singles>",   "vec, vec/mem",        kV2, on_all<estimate<false>>},
  {"rcp<single>",    "xmm, xmm/lane",       kV3, on_low<estimate<false>>},
  {"rsqrt<singles>", "vec, vec/mem",        kV2, on_all<estimate<true>>},
  {"rsqrt<single>",  "xmm, xmm/lane",       kV3, on_low<estimate<true>>},
  {"dp<singles>",    "vec, vec/mem, imm8",  kV3, lanes<dot_product>},
  {"dppd",           "xmm, xmm/m128, imm8", kV3, lanes<dot_product>},
  {"addsub<ps>",     "vec, vec/mem",        kV3, lanes<alternating>},
  {"hadd<ps>",       "vec, vec/mem",        kV3, lanes<of_neighbours<Function::kAdd>>},
  {"hsub<ps>",       "vec, vec/mem",        kV3, lanes<of_neighbours<Function::kSubtract>>},
  {"cmp<ps>",        "vec, vec/mem, imm8",  kV3, on_all<compared>},
  {"cmp<ss>",        "xmm, xmm/lane, imm8", kV3, on_low<compared>},
  {"comi<ss>",       "xmm, xmm/lane",       kV2, compare_to_flags<Function::kCompareSignalling>},
  {"ucomi<ss>",      "xmm, xmm/lane",       kV2, compare_to_flags<Function::kCompareQuiet>},

  {"vf<madd><132><ps>",    "vec, vec/mem",  kOnlyV3, lanes<fused_lane<false>>},
  {"vf<madd><132><ss>",    "xmm, xmm/lane", kOnlyV3, fuse_low},
  {"vfm<addsub><132><ps>", "vec, vec/mem",  kOnlyV3, lanes<fused_lane<true>>},

  {"cvtsi2<ss><s>",  "xmm, reg/mem",        kFromInteger, convert_from_integer},
  {"cvt<ss>2si<s>",  "reg, xmm/lane",       kToInteger,   convert_to_integer<Rounding::kDynamic>},
  {"cvtt<ss>2si<s>", "reg, xmm/lane",       kToInteger,   convert_to_integer<Rounding::kTowardZero>},
  {"cvtss2sd",       "xmm, xmm/m32",        kV3,          convert_low<Format::kSingle, Format::kDouble>},
  {"cvtsd2ss",       "xmm, xmm/m64",        kV3,          convert_low<Format::kDouble, Format::kSingle>},
  {"cvtps2pd",       "vec, xmm/half",       kV2,          convert_all<Format::kSingle, Format::kDouble>},
  {"cvtpd2ps<xy>",   "xmm, vec/mem",        kV2,          convert_all<Format::kDouble, Format::kSingle>},
  {"cvtdq2ps",       "vec, vec/mem",        kV2,          convert_all<Format::kInt32, Format::kSingle>},
  {"cvtdq2pd",       "vec, xmm/half",       kV2,          convert_all<Format::kInt32, Format::kDouble>},
  {"cvtps2dq",       "vec, vec/mem",        kV2,          convert_all<Format::kSingle, Format::kInt32>},
  {"cvttps2dq", "vec, vec/mem", kV2, convert_all<Format::kSingle, Format::kInt32, Rounding::kTowardZero>},
  {"cvtpd2dq<xy>",   "xmm, vec/mem",        kV2,          convert_all<Format::kDouble, Format::kInt32>},
  {"cvttpd2dq<xy>", "xmm, vec/mem", kV2, convert_all<Format::kDouble, Format::kInt32, Rounding::kTowardZero>},
  {"vcvtph2ps",      "vec, xmm/half",       {},           convert_all<Format::kHalf, Format::kSingle>},
  {"vcvtps2ph",      "xmm/half, vec, imm8", {},           convert_all<Format::kSingle, Format::kHalf>},
};
// clang-format on

}  // namespace
}  // namespace sse

const std::span<const Row> kFloats = sse::kFloatRows;

}  // namespace ravel::isa::x86
