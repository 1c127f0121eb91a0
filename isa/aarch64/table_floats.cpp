// The instruction table: floating-point arithmetic and comparisons, of scalars and of vectors.
#include "isa/aarch64/float_lowering.hpp"

namespace ravel::isa::aarch64 {
namespace simd {
namespace {

template <FloatFunction function, Half a = kHalfN, Half b = kHalfM>
Value binary(Steps& ops, const Fields& fields, unsigned i) {
  const Value first = a(ops, fields, i);
  return floating(ops, on_half(fields, function), first, b(ops, fields, i));
}

Value root(Steps& ops, const Fields& fields, unsigned i) {
  return floating(ops, on_half(fields, FloatFunction::kSquareRoot), kHalfN(ops, fields, i));
}

// These two change only the sign, even of a NaN.

Word in_each_number(const Fields& fields, Word value) {
  return fields.is_scalar != 0 ? value : in_each_lane(value, fields.lane_bits());
}

template <Half source>
Value absolute(Steps& ops, const Fields& fields, unsigned i) {
  return ops.apply(Op::kAnd, source(ops, fields, i), in_each_number(fields, sign_bit(fields) - 1));
}

template <Half source>
Value negative(Steps& ops, const Fields& fields, unsigned i) {
  const Value turned = ops.apply(Op::kXor, source(ops, fields, i), in_each_number(fields, sign_bit(fields)));
  return ops.zero_extend(turned, numbers_in_half(fields) * fields.lane_bits());
}

template <Field addend, std::uint32_t negations, Lane factor = number_of<&Fields::rm>>
Value fused(Steps& ops, const Fields& fields, unsigned i) {
  FloatOperation operation = on_one(fields, FloatFunction::kMultiplyAdd);
  operation.detail = negations;
  const Value a = number_of<&Fields::rn>(ops, fields, i);
  const Value b = factor(ops, fields, i);
  return multiply_add(ops, operation, a, b, number_of<addend>(ops, fields, i));
}

template <std::uint32_t negations, Lane factor = number_of<&Fields::rm>>
void accumulate_products(Steps& ops, const Fields& fields) {
  const auto sum = [&](unsigned i) { return fused<&Fields::rd, negations, factor>(ops, fields, i); };
  build_vector(ops, fields.rd, fields.lane_bits(), alike(fields).count, sum, 2);
}

// Infinity times zero is 2, with the product's sign.
template <Lane factor>
void multiply_extended(Steps& ops, const Fields& fields) {
  refuse_flushing(ops);
  const auto product = [&](unsigned i) {
    const Value a = kN(ops, fields, i);
    const Value b = factor(ops, fields, i);
    const Value is_special = is_invalid_product(ops, fields, a, b);
    const Value sign = ops.apply(Op::kAnd, ops.apply(Op::kXor, a, b), sign_bit(fields));
    const Value first = ops.if_else(is_special, ops.apply(Op::kOr, sign, float_constant(fields, 2)), a);
    const Value second = ops.if_else(is_special, ops.constant(float_constant(fields, 1)), b);
    return floating(ops, on_one(fields, FloatFunction::kMultiply), first, second);
  };
  build_vector(ops, fields.rd, fields.lane_bits(), alike(fields).count, product, 1);
}

Value repeated_element(Steps& ops, const Fields& fields, unsigned) {
  const Value value = lane(ops, fields.rm, fields.index, fields.lane_bits());
  return numbers_in_half(fields) == 1 ? value : repeat(ops, value, fields.lane_bits());
}

template <unsigned part>
Value of_pairs(Steps& ops, const Fields& fields, unsigned i) {
  return fields.size == 3 ? unzipped<part>(ops, fields, i) : paired_half(ops, fields, i, part);
}

// Adjacent pairs first, as the order bears on which NaN results.
template <FloatFunction function>
void reduce(Steps& ops, const Fields& fields) {
  const auto pair = [&](unsigned i) {
    const Value even = number_of<&Fields::rn>(ops, fields, 2 * i);
    return floating(ops, on_one(fields, function), even, number_of<&Fields::rn>(ops, fields, 2 * i + 1));
  };
  const Value low = pair(0);
  set_vector(ops, fields.rd, lane_count(fields) == 2 ? low : floating(ops, on_one(fields, function), low, pair(1)));
}

// Comparisons.

constexpr FloatFunction kQuietly = FloatFunction::kCompareQuiet, kSignalling = FloatFunction::kCompareSignalling;
constexpr std::uint32_t kIfSame = answers(0, -1, 0, 0), kIfNoLess = answers(0, -1, -1, 0),
                        kIfMore = answers(0, 0, -1, 0);

template <std::uint32_t when, Half a = kHalfN, Half b = kHalfM>
Value mask(Steps& ops, const Fields& fields, unsigned i) {
  FloatOperation operation = on_half(fields, when == kIfSame ? kQuietly : kSignalling);
  operation.detail = when;
  const Value first = a(ops, fields, i);
  return floating(ops, operation, first, b(ops, fields, i));
}

Value flags_of_comparison(Steps& ops, const Fields& fields, FloatFunction function, Value a, Value b) {
  FloatOperation operation = on_one(fields, function);
  operation.detail = answers(0b1000, 0b0110, 0b0010, 0b0011);
  return floating(ops, operation, a, b);
}

template <FloatFunction function, Half second>
void compare_floats(Steps& ops, const Fields& fields) {
  const Value a = kHalfN(ops, fields, 0);
  write(ops, kNzcv, flags_of_comparison(ops, fields, function, a, second(ops, fields, 0)));
}

// If the condition fails it compares zeros, which raises nothing.
template <FloatFunction function>
void compare_floats_if(Steps& ops, const Fields& fields) {
  const Value holds = condition_holds(ops, fields.cond);
  const Value a = ops.apply(Op::kMultiply, kHalfN(ops, fields, 0), holds);
  const Value b = ops.apply(Op::kMultiply, kHalfM(ops, fields, 0), holds);
  const Value flags = flags_of_comparison(ops, fields, function, a, b);
  write(ops, kNzcv, ops.if_else(holds, flags, ops.constant(fields.nzcv)));
}

// As with CSEL, the condition may be predicted.
void select_float(Steps& ops, const Fields& fields) {
  const Value holds = ops.guess(condition_holds(ops, fields.cond));
  const Value first = kHalfN(ops, fields, 0);
  set_vector(ops, fields.rd, ops.zero_extend(ops.pick(holds, first, kHalfM(ops, fields, 0)), fields.lane_bits()));
}

// clang-format off
constexpr Row kFloatRows[] = {
  // Scalar arithmetic.
  {"fabs",   "Fd.SD, Fn",         "000 11110 0y 1 000001 10000 nnnnn ddddd",  floats<absolute<kHalfN>>},
  {"fneg",   "Fd.SD, Fn",         "000 11110 0y 1 000010 10000 nnnnn ddddd",  floats<negative<kHalfN>>},
  {"fsqrt",  "Fd.SD, Fn",         "000 11110 0y 1 000011 10000 nnnnn ddddd",  floats<root>},
  {"fmul",   "Fd.SD, Fn, Fm",     "000 11110 0y 1 mmmmm 0000 10 nnnnn ddddd", floats<binary<FloatFunction::kMultiply>>},
  {"fdiv",   "Fd.SD, Fn, Fm",     "000 11110 0y 1 mmmmm 0001 10 nnnnn ddddd", floats<binary<FloatFunction::kDivide>>},
  {"fadd",   "Fd.SD, Fn, Fm",     "000 11110 0y 1 mmmmm 0010 10 nnnnn ddddd", floats<binary<FloatFunction::kAdd>>},
  {"fsub",   "Fd.SD, Fn, Fm",     "000 11110 0y 1 mmmmm 0011 10 nnnnn ddddd", floats<binary<FloatFunction::kSubtract>>},
  {"fmax",   "Fd.SD, Fn, Fm",     "000 11110 0y 1 mmmmm 0100 10 nnnnn ddddd", floats<binary<FloatFunction::kMaximum>>},
  {"fmin",   "Fd.SD, Fn, Fm",     "000 11110 0y 1 mmmmm 0101 10 nnnnn ddddd", floats<binary<FloatFunction::kMinimum>>},
  {"fmaxnm", "Fd.SD, Fn, Fm",     "000 11110 0y 1 mmmmm 0110 10 nnnnn ddddd", floats<binary<FloatFunction::kMaximumNumber>>},
  {"fminnm", "Fd.SD, Fn, Fm",     "000 11110 0y 1 mmmmm 0111 10 nnnnn ddddd", floats<binary<FloatFunction::kMinimumNumber>>},
  {"fnmul",  "Fd.SD, Fn, Fm",     "000 11110 0y 1 mmmmm 1000 10 nnnnn ddddd", floats<negative<binary<FloatFunction::kMultiply>>>},
  {"fmadd",  "Fd.SD, Fn, Fm, Fa", "000 11111 0y 0 mmmmm 0 aaaaa nnnnn ddddd", floats<fused<&Fields::ra, 0>>},
  {"fmsub",  "Fd.SD, Fn, Fm, Fa", "000 11111 0y 0 mmmmm 1 aaaaa nnnnn ddddd", floats<fused<&Fields::ra, kNegateProduct>>},
  {"fnmadd", "Fd.SD, Fn, Fm, Fa", "000 11111 0y 1 mmmmm 0 aaaaa nnnnn ddddd", floats<fused<&Fields::ra, kNegateProduct | kNegateAddend>>},
  {"fnmsub", "Fd.SD, Fn, Fm, Fa", "000 11111 0y 1 mmmmm 1 aaaaa nnnnn ddddd", floats<fused<&Fields::ra, kNegateAddend>>},

  // The flags.
  {"fcmp",   "Fn.SD, Fm",              "000 11110 0y 1 mmmmm 001000 nnnnn 00 000",  compare_floats<kQuietly, kHalfM>},
  {"fcmp",   "Fn.SD, #0.0",            "000 11110 0y 1 00000 001000 nnnnn 01 000",  compare_floats<kQuietly, zero>},
  {"fccmp",  "Fn.SD, Fm, #nzcv, cond", "000 11110 0y 1 mmmmm cccc 01 nnnnn 0 ffff", compare_floats_if<kQuietly>},
  {"fcmpe",  "Fn.SD, Fm",              "000 11110 0y 1 mmmmm 001000 nnnnn 10 000",  compare_floats<kSignalling, kHalfM>},
  {"fcmpe",  "Fn.SD, #0.0",            "000 11110 0y 1 00000 001000 nnnnn 11 000",  compare_floats<kSignalling, zero>},
  {"fccmpe", "Fn.SD, Fm, #nzcv, cond", "000 11110 0y 1 mmmmm cccc 01 nnnnn 1 ffff", compare_floats_if<kSignalling>},
  {"fcsel",  "Fd.SD, Fn, Fm, cond",    "000 11110 0y 1 mmmmm cccc 11 nnnnn ddddd",  select_float},

  // Vector arithmetic.
  {"fabs",   "Vd.SD, Vn.T",       "0 Q 0 01110 1y 10000 01111 10 nnnnn ddddd",  floats<absolute<kHalfN>>},
  {"fneg",   "Vd.SD, Vn.T",       "0 Q 1 01110 1y 10000 01111 10 nnnnn ddddd",  floats<negative<kHalfN>>},
  {"fsqrt",  "Vd.SD, Vn.T",       "0 Q 1 01110 1y 10000 11111 10 nnnnn ddddd",  floats<root>},
  {"fmul",   "Vd.SD, Vn.T, Vm.T", "0 Q 1 01110 0y 1 mmmmm 11011 1 nnnnn ddddd", floats<binary<FloatFunction::kMultiply>>},
  {"fdiv",   "Vd.SD, Vn.T, Vm.T", "0 Q 1 01110 0y 1 mmmmm 11111 1 nnnnn ddddd", floats<binary<FloatFunction::kDivide>>},
  {"fadd",   "Vd.SD, Vn.T, Vm.T", "0 Q 0 01110 0y 1 mmmmm 11010 1 nnnnn ddddd", floats<binary<FloatFunction::kAdd>>},
  {"fsub",   "Vd.SD, Vn.T, Vm.T", "0 Q 0 01110 1y 1 mmmmm 11010 1 nnnnn ddddd", floats<binary<FloatFunction::kSubtract>>},
  {"fmax",   "Vd.SD, Vn.T, Vm.T", "0 Q 0 01110 0y 1 mmmmm 11110 1 nnnnn ddddd", floats<binary<FloatFunction::kMaximum>>},
  {"fmin",   "Vd.SD, Vn.T, Vm.T", "0 Q 0 01110 1y 1 mmmmm 11110 1 nnnnn ddddd", floats<binary<FloatFunction::kMinimum>>},
  {"fmaxnm", "Vd.SD, Vn.T, Vm.T", "0 Q 0 01110 0y 1 mmmmm 11000 1 nnnnn ddddd", floats<binary<FloatFunction::kMaximumNumber>>},
  {"fminnm", "Vd.SD, Vn.T, Vm.T", "0 Q 0 01110 1y 1 mmmmm 11000 1 nnnnn ddddd", floats<binary<FloatFunction::kMinimumNumber>>},
  {"fmla",   "Vd.SD, Vn.T, Vm.T", "0 Q 0 01110 0y 1 mmmmm 11001 1 nnnnn ddddd", accumulate_products<0>},
  {"fmls",   "Vd.SD, Vn.T, Vm.T", "0 Q 0 01110 1y 1 mmmmm 11001 1 nnnnn ddddd", accumulate_products<kNegateProduct>},
  {"fabd",   "Vd.SD, Vn.T, Vm.T", "0 Q 1 01110 1y 1 mmmmm 11010 1 nnnnn ddddd", floats<absolute<binary<FloatFunction::kSubtract>>>},
  {"fabd",   "Fd.SD, Fn, Fm",     "0 1 1 11110 1y 1 mmmmm 11010 1 nnnnn ddddd", floats<absolute<binary<FloatFunction::kSubtract>>>},
  {"fmulx",  "Vd.SD, Vn.T, Vm.T", "0 Q 0 01110 0y 1 mmmmm 11011 1 nnnnn ddddd", multiply_extended<kM>},
  {"fmulx",  "Fd.SD, Fn, Fm",     "0 1 0 11110 0y 1 mmmmm 11011 1 nnnnn ddddd", multiply_extended<kM>},

  // By element.
  {"fmul",  "Vd.SD, Vn.T, Vm.SD[i]", "0 Q 0 01111 1y r[1:0] mmmm 1001 r[2] 0 nnnnn ddddd", floats<binary<FloatFunction::kMultiply, kHalfN, repeated_element>>},
  {"fmul",  "Fd.SD, Fn, Vm.SD[i]",   "0 1 0 11111 1y r[1:0] mmmm 1001 r[2] 0 nnnnn ddddd", floats<binary<FloatFunction::kMultiply, kHalfN, repeated_element>>},
  {"fmulx", "Vd.SD, Vn.T, Vm.SD[i]", "0 Q 1 01111 1y r[1:0] mmmm 1001 r[2] 0 nnnnn ddddd", multiply_extended<element>},
  {"fmulx", "Fd.SD, Fn, Vm.SD[i]",   "0 1 1 11111 1y r[1:0] mmmm 1001 r[2] 0 nnnnn ddddd", multiply_extended<element>},
  {"fmla",  "Vd.SD, Vn.T, Vm.SD[i]", "0 Q 0 01111 1y r[1:0] mmmm 0001 r[2] 0 nnnnn ddddd", accumulate_products<0, element>},
  {"fmla",  "Fd.SD, Fn, Vm.SD[i]",   "0 1 0 11111 1y r[1:0] mmmm 0001 r[2] 0 nnnnn ddddd", accumulate_products<0, element>},
  {"fmls",  "Vd.SD, Vn.T, Vm.SD[i]", "0 Q 0 01111 1y r[1:0] mmmm 0101 r[2] 0 nnnnn ddddd", accumulate_products<kNegateProduct, element>},
  {"fmls",  "Fd.SD, Fn, Vm.SD[i]",   "0 1 0 11111 1y r[1:0] mmmm 0101 r[2] 0 nnnnn ddddd", accumulate_products<kNegateProduct, element>},

  // Comparisons that give masks.
  {"fcmeq", "Vd.SD, Vn.T, Vm.T", "0 Q 0 01110 0y 1 mmmmm 11100 1 nnnnn ddddd", floats<mask<kIfSame>>},
  {"fcmeq", "Fd.SD, Fn, Fm",     "0 1 0 11110 0y 1 mmmmm 11100 1 nnnnn ddddd", floats<mask<kIfSame>>},
  {"fcmge", "Vd.SD, Vn.T, Vm.T", "0 Q 1 01110 0y 1 mmmmm 11100 1 nnnnn ddddd", floats<mask<kIfNoLess>>},
  {"fcmge", "Fd.SD, Fn, Fm",     "0 1 1 11110 0y 1 mmmmm 11100 1 nnnnn ddddd", floats<mask<kIfNoLess>>},
  {"fcmgt", "Vd.SD, Vn.T, Vm.T", "0 Q 1 01110 1y 1 mmmmm 11100 1 nnnnn ddddd", floats<mask<kIfMore>>},
  {"fcmgt", "Fd.SD, Fn, Fm",     "0 1 1 11110 1y 1 mmmmm 11100 1 nnnnn ddddd", floats<mask<kIfMore>>},
  {"facge", "Vd.SD, Vn.T, Vm.T", "0 Q 1 01110 0y 1 mmmmm 11101 1 nnnnn ddddd", floats<mask<kIfNoLess, absolute<kHalfN>, absolute<kHalfM>>>},
  {"facge", "Fd.SD, Fn, Fm",     "0 1 1 11110 0y 1 mmmmm 11101 1 nnnnn ddddd", floats<mask<kIfNoLess, absolute<kHalfN>, absolute<kHalfM>>>},
  {"facgt", "Vd.SD, Vn.T, Vm.T", "0 Q 1 01110 1y 1 mmmmm 11101 1 nnnnn ddddd", floats<mask<kIfMore, absolute<kHalfN>, absolute<kHalfM>>>},
  {"facgt", "Fd.SD, Fn, Fm",     "0 1 1 11110 1y 1 mmmmm 11101 1 nnnnn ddddd", floats<mask<kIfMore, absolute<kHalfN>, absolute<kHalfM>>>},
  {"fcmgt", "Vd.SD, Vn.T, #0.0", "0 Q 0 01110 1y 10000 01100 10 nnnnn ddddd",  floats<mask<kIfMore, kHalfN, zero>>},
  {"fcmgt", "Fd.SD, Fn, #0.0",   "0 1 0 11110 1y 10000 01100 10 nnnnn ddddd",  floats<mask<kIfMore, kHalfN, zero>>},
  {"fcmge", "Vd.SD, Vn.T, #0.0", "0 Q 1 01110 1y 10000 01100 10 nnnnn ddddd",  floats<mask<kIfNoLess, kHalfN, zero>>},
  {"fcmge", "Fd.SD, Fn, #0.0",   "0 1 1 11110 1y 10000 01100 10 nnnnn ddddd",  floats<mask<kIfNoLess, kHalfN, zero>>},
  {"fcmeq", "Vd.SD, Vn.T, #0.0", "0 Q 0 01110 1y 10000 01101 10 nnnnn ddddd",  floats<mask<kIfSame, kHalfN, zero>>},
  {"fcmeq", "Fd.SD, Fn, #0.0",   "0 1 0 11110 1y 10000 01101 10 nnnnn ddddd",  floats<mask<kIfSame, kHalfN, zero>>},
  {"fcmle", "Vd.SD, Vn.T, #0.0", "0 Q 1 01110 1y 10000 01101 10 nnnnn ddddd",  floats<mask<kIfNoLess, zero, kHalfN>>},
  {"fcmle", "Fd.SD, Fn, #0.0",   "0 1 1 11110 1y 10000 01101 10 nnnnn ddddd",  floats<mask<kIfNoLess, zero, kHalfN>>},
  {"fcmlt", "Vd.SD, Vn.T, #0.0", "0 Q 0 01110 1y 10000 01110 10 nnnnn ddddd",  floats<mask<kIfMore, zero, kHalfN>>},
  {"fcmlt", "Fd.SD, Fn, #0.0",   "0 1 0 11110 1y 10000 01110 10 nnnnn ddddd",  floats<mask<kIfMore, zero, kHalfN>>},

  // Pairs, and reductions.
  {"faddp",   "Vd.SD, Vn.T, Vm.T", "0 Q 1 01110 0y 1 mmmmm 11010 1 nnnnn ddddd", floats<binary<FloatFunction::kAdd, of_pairs<0>, of_pairs<1>>>},
  {"faddp",   "Sd, Vn.2S",         "0 1 1 11110 00 11000 01101 10 nnnnn ddddd",  reduce<FloatFunction::kAdd>},
  {"faddp",   "Dd, Vn.2D",         "0 1 1 11110 01 11000 01101 10 nnnnn ddddd",  reduce<FloatFunction::kAdd>},
  {"fmaxp",   "Vd.SD, Vn.T, Vm.T", "0 Q 1 01110 0y 1 mmmmm 11110 1 nnnnn ddddd", floats<binary<FloatFunction::kMaximum, of_pairs<0>, of_pairs<1>>>},
  {"fmaxp",   "Sd, Vn.2S",         "0 1 1 11110 00 11000 01111 10 nnnnn ddddd",  reduce<FloatFunction::kMaximum>},
  {"fmaxp",   "Dd, Vn.2D",         "0 1 1 11110 01 11000 01111 10 nnnnn ddddd",  reduce<FloatFunction::kMaximum>},
  {"fmaxv",   "Sd, Vn.4S",         "0 1 1 01110 00 11000 01111 10 nnnnn ddddd",  reduce<FloatFunction::kMaximum>},
  {"fminp",   "Vd.SD, Vn.T, Vm.T", "0 Q 1 01110 1y 1 mmmmm 11110 1 nnnnn ddddd", floats<binary<FloatFunction::kMinimum, of_pairs<0>, of_pairs<1>>>},
  {"fminp",   "Sd, Vn.2S",         "0 1 1 11110 10 11000 01111 10 nnnnn ddddd",  reduce<FloatFunction::kMinimum>},
  {"fminp",   "Dd, Vn.2D",         "0 1 1 11110 11 11000 01111 10 nnnnn ddddd",  reduce<FloatFunction::kMinimum>},
  {"fminv",   "Sd, Vn.4S",         "0 1 1 01110 10 11000 01111 10 nnnnn ddddd",  reduce<FloatFunction::kMinimum>},
  {"fmaxnmp", "Vd.SD, Vn.T, Vm.T", "0 Q 1 01110 0y 1 mmmmm 11000 1 nnnnn ddddd", floats<binary<FloatFunction::kMaximumNumber, of_pairs<0>, of_pairs<1>>>},
  {"fmaxnmp", "Sd, Vn.2S",         "0 1 1 11110 00 11000 01100 10 nnnnn ddddd",  reduce<FloatFunction::kMaximumNumber>},
  {"fmaxnmp", "Dd, Vn.2D",         "0 1 1 11110 01 11000 01100 10 nnnnn ddddd",  reduce<FloatFunction::kMaximumNumber>},
  {"fmaxnmv", "Sd, Vn.4S",         "0 1 1 01110 00 11000 01100 10 nnnnn ddddd",  reduce<FloatFunction::kMaximumNumber>},
  {"fminnmp", "Vd.SD, Vn.T, Vm.T", "0 Q 1 01110 1y 1 mmmmm 11000 1 nnnnn ddddd", floats<binary<FloatFunction::kMinimumNumber, of_pairs<0>, of_pairs<1>>>},
  {"fminnmp", "Sd, Vn.2S",         "0 1 1 11110 10 11000 01100 10 nnnnn ddddd",  reduce<FloatFunction::kMinimumNumber>},
  {"fminnmp", "Dd, Vn.2D",         "0 1 1 11110 11 11000 01100 10 nnnnn ddddd",  reduce<FloatFunction::kMinimumNumber>},
  {"fminnmv", "Sd, Vn.4S",         "0 1 1 01110 10 11000 01100 10 nnnnn ddddd",  reduce<FloatFunction::kMinimumNumber>},
};
// clang-format on

}  // namespace
}  // namespace simd

const std::span<const Row> kFloats = simd::kFloatRows;

}  // namespace ravel::isa::aarch64
