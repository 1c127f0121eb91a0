// The instruction table: estimates of reciprocals and of their square roots, and the Newton steps that improve them.
//
// Where an estimate has a special case, such as zero or a NaN, its result and its exceptions are those of the exact
// operation. So that is done too, on 1.0 if the case is not special.
#include "isa/aarch64/float_lowering.hpp"

namespace ravel::isa::aarch64 {
namespace simd {
namespace {

template <Lane number>
void step_for_each(Steps& ops, const Fields& fields) {
  refuse_flushing(ops);
  build_vector(
      ops, fields.rd, fields.lane_bits(), alike(fields).count, [&](unsigned i) { return number(ops, fields, i); }, 1);
}

// The manual's RecipEstimate and RecipSqrtEstimate, from nine bits to nine.

Value reciprocal_bits(Steps& ops, Value scaled) {
  const Value middle = ops.apply(Op::kOr, ops.apply(Op::kAdd, scaled, scaled), 1);
  const Value quotient = ops.apply(Op::kDivideUnsigned, ops.constant(bit(19)), middle);
  return ops.apply(Op::kShiftRight, ops.apply(Op::kAdd, quotient, 1), 1);
}

// Three rounds of Heron's method from 724 give the integer square root, or one more.
Value root_bits(Steps& ops, Value scaled) {
  const Value doubled = ops.apply(Op::kAdd, scaled, scaled);
  const Value is_small = ops.apply(Op::kLessUnsigned, scaled, 256);
  const Value middle = ops.apply(Op::kOr, doubled, ops.apply(Op::kShiftRight, ops.constant(2), is_small));
  const Value square = ops.apply(Op::kDivideUnsigned, ops.constant(bit(28) - 1), middle);
  Value root = ops.constant(724);
  for (int round = 0; round < 3; ++round) {
    root = ops.apply(Op::kShiftRight, ops.apply(Op::kAdd, root, ops.apply(Op::kDivideUnsigned, square, root)), 1);
  }
  const Value is_over = ops.apply(Op::kLessUnsigned, square, ops.apply(Op::kMultiply, root, root));
  return ops.apply(Op::kShiftRight, ops.apply(Op::kAdd, ops.apply(Op::kSubtract, root, is_over), 1), 1);
}

template <Value (*estimate)(Steps&, Value), Word least>
Value of_fraction(Steps& ops, const Fields& fields, unsigned i) {
  const Value scaled = ops.apply(Op::kShiftRight, lane(ops, fields.rn, i, 32), 23);
  const Value result = ops.apply(Op::kShiftLeft, estimate(ops, scaled), 23);
  return ops.if_else(ops.apply(Op::kLessUnsigned, scaled, least), ops.constant(~Word{0}), result);
}

struct Normalised {
  Value exponent;  // Biased, and below 1 for a subnormal number.
  Value top;       // The first nine bits of the significand.
};

Normalised normalise(Steps& ops, const Fields& fields, Value magnitude) {
  const Word fraction = fraction_bits(fields);
  const Value zeros = ops.apply(Op::kCountLeadingZeros, magnitude);
  const Value is_subnormal = ops.apply(Op::kLessUnsigned, magnitude, bit(fraction));
  const Value distance = ops.apply(Op::kMultiply, ops.apply(Op::kSubtract, zeros, 63 - fraction), is_subnormal);
  const Value moved = ops.apply(Op::kShiftRight, ops.apply(Op::kShiftLeft, magnitude, distance), fraction - 8);
  const Value exponent = ops.apply(Op::kSubtract, ops.apply(Op::kShiftRight, moved, 8), distance);
  return {exponent, ops.apply(Op::kOr, ops.zero_extend(moved, 8), 256)};
}

Word bias(const Fields& fields) { return float_constant(fields, 1) >> fraction_bits(fields); }

// Whether it is not from `least` up to the largest finite number.
Value is_outside(Steps& ops, const Fields& fields, Value magnitude, Word least) {
  const Value above = ops.apply(Op::kSubtract, magnitude, least);
  return ops.apply(Op::kLessUnsigned, ops.constant(infinity(fields) - least - 1), above);
}

Value one_over(Steps& ops, const Fields& fields, Value number) {
  return floating(ops, on_one(fields, FloatFunction::kDivide), ops.constant(float_constant(fields, 1)), number);
}

Value reciprocal(Steps& ops, const Fields& fields, unsigned i) {
  const Word fraction = fraction_bits(fields);
  const Value number = number_of<&Fields::rn>(ops, fields, i);
  const Value magnitude = magnitude_of(ops, fields, number);
  const auto [exponent, top] = normalise(ops, fields, magnitude);
  const Value significand = ops.apply(Op::kShiftLeft, reciprocal_bits(ops, top), fraction - 8);
  // The significand's leading bit adds one to the exponent.
  const Value excess = ops.apply(Op::kSubtract, exponent, 2 * bias(fields) - 2);
  const Value normal = ops.apply(Op::kSubtract, significand, ops.apply(Op::kShiftLeft, excess, fraction));
  const Value subnormal = ops.apply(Op::kShiftRight, significand, excess);
  const Value size = ops.if_else(ops.apply(Op::kLessSigned, excess, 1), normal, subnormal);
  const Value estimate = ops.apply(Op::kOr, size, ops.apply(Op::kXor, number, magnitude));
  const Value is_special = is_outside(ops, fields, magnitude, bit(fraction - 2));
  const Value exact = one_over(ops, fields, ops.if_else(is_special, number, ops.constant(float_constant(fields, 1))));
  return ops.if_else(is_special, exact, estimate);
}

// An estimate fills a step, so the special cases follow in steps of their own.
void reciprocal_root(Steps& ops, const Fields& fields) {
  refuse_flushing(ops);
  const Word fraction = fraction_bits(fields);
  const unsigned count = alike(fields).count;
  const auto exact = [&](unsigned i) {
    const Value number = lane(ops, fields.rn, i, fields.lane_bits());
    const Value is_special = is_outside(ops, fields, number, 1);
    const Value operand = ops.if_else(is_special, number, ops.constant(float_constant(fields, 1)));
    return one_over(ops, fields, floating(ops, on_one(fields, FloatFunction::kSquareRoot), operand));
  };
  const auto estimate = [&](unsigned i) {
    const auto [exponent, top] = normalise(ops, fields, lane(ops, fields.rn, i, fields.lane_bits()));
    const Value bits = root_bits(ops, ops.apply(Op::kShiftRight, top, ops.zero_extend(exponent, 1)));
    const Value twice = ops.apply(Op::kSubtract, ops.constant(3 * bias(fields) - 3), exponent);
    const Value scale = ops.apply(Op::kShiftLeft, ops.apply(Op::kShiftRight, twice, 1), 8);
    return ops.apply(Op::kShiftLeft, ops.apply(Op::kAdd, scale, bits), fraction - 8);
  };
  build_vector(ops, kOperandVector, fields.lane_bits(), count, estimate, 1);
  ops.end_step();
  const auto chosen = [&](unsigned i) {
    const Value is_special = is_outside(ops, fields, lane(ops, fields.rn, i, fields.lane_bits()), 1);
    const Value special = exact(i);
    return ops.if_else(is_special, special, lane(ops, kOperandVector, i, fields.lane_bits()));
  };
  build_vector(ops, fields.rd, fields.lane_bits(), count, chosen, 2);
}

Value reciprocal_exponent(Steps& ops, const Fields& fields, unsigned i) {
  const Value number = number_of<&Fields::rn>(ops, fields, i);
  const Value is_nan = ops.apply(Op::kLessUnsigned, ops.constant(infinity(fields)), magnitude_of(ops, fields, number));
  const Value exact = one_over(ops, fields, ops.if_else(is_nan, number, ops.constant(float_constant(fields, 1))));
  const Value exponent = ops.apply(Op::kAnd, number, infinity(fields));
  const Value normal = ops.if_else(exponent, exponent, ops.constant(bit(fraction_bits(fields))));
  const Value inverted = ops.apply(Op::kXor, normal, infinity(fields));
  return ops.if_else(is_nan, exact, ops.apply(Op::kOr, inverted, ops.apply(Op::kAnd, number, sign_bit(fields))));
}

// 2 - a * b, or (3 - a * b) / 2, rounded once. Infinity times zero counts as zero. The second halves whichever factor
// that is exact for. If it is for neither, the product is too small or too special for the difference to show.
template <bool is_for_root>
Value newton_step(Steps& ops, const Fields& fields, unsigned i) {
  const Word unit = bit(fraction_bits(fields));
  Value a = number_of<&Fields::rn>(ops, fields, i);
  Value b = number_of<&Fields::rm>(ops, fields, i);
  const Value is_ordinary = ops.apply(Op::kXor, is_invalid_product(ops, fields, a, b), 1);
  if (is_for_root) {
    const Value keeps_a = is_outside(ops, fields, magnitude_of(ops, fields, a), 2 * unit);
    const Value keeps_b = is_outside(ops, fields, magnitude_of(ops, fields, b), 2 * unit);
    a = ops.if_else(keeps_a, a, ops.apply(Op::kSubtract, a, unit));
    const Value halves_b = ops.apply(Op::kLessUnsigned, keeps_b, keeps_a);
    b = ops.if_else(halves_b, ops.apply(Op::kSubtract, b, unit), b);
  }
  a = ops.apply(Op::kMultiply, a, is_ordinary);
  b = ops.apply(Op::kMultiply, b, is_ordinary);
  FloatOperation operation = on_one(fields, FloatFunction::kMultiplyAdd);
  operation.detail = kNegateProduct;
  return multiply_add_unflushed(ops, operation, a, b, ops.constant(float_constant(fields, is_for_root ? 1.5F : 2)));
}

// clang-format off
constexpr Row kEstimateRows[] = {
  {"frecpe",  "Vd.SD, Vn.T",       "0 Q 0 01110 1y 10000 11101 10 nnnnn ddddd",  step_for_each<reciprocal>},
  {"frecpe",  "Fd.SD, Fn",         "0 1 0 11110 1y 10000 11101 10 nnnnn ddddd",  step_for_each<reciprocal>},
  {"frsqrte", "Vd.SD, Vn.T",       "0 Q 1 01110 1y 10000 11101 10 nnnnn ddddd",  reciprocal_root},
  {"frsqrte", "Fd.SD, Fn",         "0 1 1 11110 1y 10000 11101 10 nnnnn ddddd",  reciprocal_root},
  {"frecpx",  "Fd.SD, Fn",         "0 1 0 11110 1y 10000 11111 10 nnnnn ddddd",  step_for_each<reciprocal_exponent>},
  {"urecpe",  "Vd.S, Vn.T",        "0 Q 0 01110 10 10000 11100 10 nnnnn ddddd",  each<of_fraction<reciprocal_bits, 256>>},
  {"ursqrte", "Vd.S, Vn.T",        "0 Q 1 01110 10 10000 11100 10 nnnnn ddddd",  each<of_fraction<root_bits, 128>>},
  {"frecps",  "Vd.SD, Vn.T, Vm.T", "0 Q 0 01110 0y 1 mmmmm 11111 1 nnnnn ddddd", step_for_each<newton_step<false>>},
  {"frecps",  "Fd.SD, Fn, Fm",     "0 1 0 11110 0y 1 mmmmm 11111 1 nnnnn ddddd", step_for_each<newton_step<false>>},
  {"frsqrts", "Vd.SD, Vn.T, Vm.T", "0 Q 0 01110 1y 1 mmmmm 11111 1 nnnnn ddddd", step_for_each<newton_step<true>>},
  {"frsqrts", "Fd.SD, Fn, Fm",     "0 1 0 11110 1y 1 mmmmm 11111 1 nnnnn ddddd", step_for_each<newton_step<true>>},
};
// clang-format on

}  // namespace
}  // namespace simd

const std::span<const Row> kEstimates = simd::kEstimateRows;

}  // namespace ravel::isa::aarch64
