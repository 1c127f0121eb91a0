// The instruction table: Advanced SIMD arithmetic that saturates, and then sets FPSR.QC.
#include "isa/aarch64/vector_lowering.hpp"

namespace ravel::isa::aarch64 {
namespace simd {
namespace {

// Its flags are not 0 if it saturates.
using SaturatingLane = FlaggedLane (*)(Steps& ops, const Fields& fields, unsigned i);

void note_saturation(Steps& ops, Value flags) {
  constexpr Word kQc = bit(27);
  const Value status = ops.read_register(ops.float_status());
  ops.write_register(ops.float_status(), ops.if_else(flags, ops.apply(Op::kOr, status, kQc), status));
}

template <SaturatingLane value, Shape shape = alike>
void saturating(Steps& ops, const Fields& fields) {
  Filling filling = shape(fields);
  filling.raise = note_saturation;
  fill_vector(ops, filling, [&](unsigned i) { return value(ops, fields, i); });
}

// The result of `bits` bits that is furthest in the direction of `value`.
Value limit_towards(Steps& ops, Value value, unsigned bits, Sign from, Sign to) {
  if (from == kUnsigned) return ops.constant(bits_below(bits));
  return ops.apply(Op::kXor, ops.apply(Op::kShiftRightSigned, value, 63), bits_below(to == kSigned ? bits - 1 : 64));
}

FlaggedLane clamp(Steps& ops, Value exact, unsigned bits, Sign from, Sign to) {
  const Value lost = ops.apply(Op::kXor, exact, extend(ops, exact, bits, to));
  return {ops.if_else(lost, limit_towards(ops, exact, bits, from, to), exact), lost};
}

// Of operands that are extended as `sign` says.
FlaggedLane saturated_sum(Steps& ops, LaneOp op, Value a, Value b, unsigned bits, Sign sign) {
  const Value sum = combine(ops, op, a, b, sign);
  if (bits < 64) return clamp(ops, sum, bits, kSigned, sign);
  if (sign == kUnsigned) {
    const Value wraps = op == kAdd ? ops.apply(Op::kLessUnsigned, sum, a) : ops.apply(Op::kLessUnsigned, a, b);
    return {ops.if_else(wraps, ops.constant(op == kAdd ? ~Word{0} : 0), sum), wraps};
  }
  const Value turned = ops.apply(Op::kXor, a, sum);
  const Value opposed = ops.apply(Op::kXor, b, op == kAdd ? sum : a);
  const Value wraps = ops.apply(Op::kShiftRight, ops.apply(Op::kAnd, turned, opposed), 63);
  return {ops.if_else(wraps, limit_towards(ops, a, bits, sign, sign), sum), wraps};
}

template <LaneOp op, Lane a = kN, Lane b = kM>
FlaggedLane sum_of(Steps& ops, const Fields& fields, unsigned i) {
  const Value first = a(ops, fields, i);
  return saturated_sum(ops, op, first, b(ops, fields, i), fields.lane_bits(), sign_of(fields));
}

// Vd has the other sign than Vn. Inverting its top bit moves its range onto Vn's.
template <Sign sign>
FlaggedLane mixed_sum(Steps& ops, const Fields& fields, unsigned i) {
  const unsigned bits = fields.lane_bits();
  const Value moved = extend(ops, ops.apply(Op::kXor, kD(ops, fields, i), bit(bits - 1)), bits, sign);
  const FlaggedLane sum = saturated_sum(ops, kAdd, moved, lane(ops, fields.rn, i, bits, sign), bits, sign);
  return {ops.apply(Op::kXor, sum.value, bit(bits - 1)), sum.flags};
}

FlaggedLane magnitude(Steps& ops, const Fields& fields, unsigned i) {
  const Value value = kN(ops, fields, i);
  const FlaggedLane negated = sum_of<kSubtract, zero, kN>(ops, fields, i);
  return {ops.if_else(ops.apply(Op::kLessSigned, value, 0), negated.value, value), negated.flags};
}

// Doubling products.

template <Lane factor>
FlaggedLane doubled(Steps& ops, const Fields& fields, unsigned i) {
  const Value product = both<kMultiply, kNarrowN, factor>(ops, fields, i);
  const Value overflows = ops.apply(Op::kEqual, product, bit(2 * fields.lane_bits() - 2));  // Only the least, squared.
  return {ops.apply(Op::kSubtract, ops.apply(Op::kAdd, product, product), overflows), overflows};
}

template <LaneOp op, Lane factor>
FlaggedLane doubled_sum(Steps& ops, const Fields& fields, unsigned i) {
  const FlaggedLane product = doubled<factor>(ops, fields, i);
  const FlaggedLane sum =
      saturated_sum(ops, op, kWideD(ops, fields, i), product.value, 2 * fields.lane_bits(), kSigned);
  return {sum.value, ops.apply(Op::kOr, product.flags.value(), sum.flags.value())};
}

// It works with half of each term, which 64 bits can hold.
template <Lane factor, Word rounding, Lane addend = zero, LaneOp op = kAdd>
FlaggedLane doubled_high(Steps& ops, const Fields& fields, unsigned i) {
  const unsigned bits = fields.lane_bits();
  const Value base = plus(ops, ops.apply(Op::kShiftLeft, addend(ops, fields, i), bits - 1), rounding << (bits - 2));
  const Value sum = combine(ops, op, base, both<kMultiply, kN, factor>(ops, fields, i), kSigned);
  return clamp(ops, ops.apply(Op::kShiftRightSigned, sum, bits - 1), bits, kSigned, kSigned);
}

// Shifts. An instruction with U after its stem has signed operands and an unsigned result.

enum Result : std::uint8_t { kSameSign, kToUnsigned };

Sign result_sign(const Fields& fields, Result result) { return result == kToUnsigned ? kUnsigned : sign_of(fields); }

template <Lane source, Result result = kSameSign>
FlaggedLane clamped(Steps& ops, const Fields& fields, unsigned i) {
  return clamp(ops, source(ops, fields, i), fields.lane_bits(), sign_of(fields), result_sign(fields, result));
}

// What a shift to the left has lost is what shifting back does not restore.
Value lost_by_shift(Steps& ops, Value value, Value moved, Value amount, unsigned bits, Sign sign) {
  return ops.apply(Op::kXor, value, ops.apply(right_shift(sign), extend(ops, moved, bits, sign), amount));
}

template <Result result>
FlaggedLane raised_by_number(Steps& ops, const Fields& fields, unsigned i) {
  const Sign sign = result_sign(fields, result);
  const Value value = kN(ops, fields, i);
  const Value moved = ops.apply(Op::kShiftLeft, value, fields.amount);
  Value lost = lost_by_shift(ops, value, moved, ops.constant(fields.amount), fields.lane_bits(), sign);
  if (result == kToUnsigned) lost = ops.apply(Op::kOr, lost, ops.apply(Op::kShiftRightSigned, value, 63));
  return {ops.if_else(lost, limit_towards(ops, value, fields.lane_bits(), sign_of(fields), sign), moved), lost};
}

template <bool rounds>
FlaggedLane moved_by_lane(Steps& ops, const Fields& fields, unsigned i) {
  const Sign sign = sign_of(fields);
  const Value value = kN(ops, fields, i);
  const Value amount = shift_amount(ops, fields, i);
  const Value is_right = ops.apply(Op::kLessSigned, amount, 0);
  const Value almost = almost_right_by(ops, value, amount, sign);
  const Value right = rounds ? halve_rounding(ops, almost, sign) : ops.apply(right_shift(sign), almost, 1);
  const Value left = left_by(ops, value, amount);
  const Value lost_if_left = lost_by_shift(ops, value, left, amount, fields.lane_bits(), sign);
  const Value lost = ops.if_else(is_right, ops.constant(0), lost_if_left);
  const Value limit = limit_towards(ops, value, fields.lane_bits(), sign, sign);
  return {ops.if_else(lost, limit, ops.if_else(is_right, right, left)), lost};
}

// clang-format off
constexpr Row kSaturatingRows[] = {
  // Sums.
  {"<s|u>qadd", "Vd.T, Vn.T, Vm.T", "0 Q U 01110 zz 1 mmmmm 00001 1 nnnnn ddddd", saturating<sum_of<kAdd>>},
  {"<s|u>qadd", "Fd, Fn, Fm",       "0 1 U 11110 zz 1 mmmmm 00001 1 nnnnn ddddd", saturating<sum_of<kAdd>>},
  {"<s|u>qsub", "Vd.T, Vn.T, Vm.T", "0 Q U 01110 zz 1 mmmmm 00101 1 nnnnn ddddd", saturating<sum_of<kSubtract>>},
  {"<s|u>qsub", "Fd, Fn, Fm",       "0 1 U 11110 zz 1 mmmmm 00101 1 nnnnn ddddd", saturating<sum_of<kSubtract>>},
  {"suqadd",    "Vd.T, Vn.T",       "0 Q 0 01110 zz 10000 00011 10 nnnnn ddddd",  saturating<mixed_sum<kUnsigned>>},
  {"suqadd",    "Fd, Fn",           "0 1 0 11110 zz 10000 00011 10 nnnnn ddddd",  saturating<mixed_sum<kUnsigned>>},
  {"usqadd",    "Vd.T, Vn.T",       "0 Q 1 01110 zz 10000 00011 10 nnnnn ddddd",  saturating<mixed_sum<kSigned>>},
  {"usqadd",    "Fd, Fn",           "0 1 1 11110 zz 10000 00011 10 nnnnn ddddd",  saturating<mixed_sum<kSigned>>},
  {"sqabs",     "Vd.T, Vn.T",       "0 Q 0 01110 zz 10000 00111 10 nnnnn ddddd",  saturating<magnitude>},
  {"sqabs",     "Fd, Fn",           "0 1 0 11110 zz 10000 00111 10 nnnnn ddddd",  saturating<magnitude>},
  {"sqneg",     "Vd.T, Vn.T",       "0 Q 1 01110 zz 10000 00111 10 nnnnn ddddd",  saturating<sum_of<kSubtract, zero, kN>>},
  {"sqneg",     "Fd, Fn",           "0 1 1 11110 zz 10000 00111 10 nnnnn ddddd",  saturating<sum_of<kSubtract, zero, kN>>},

  // Doubling products.
  {"sqdmulh",    "Vd.HS, Vn.T, Vm.T",  "0 Q 0 01110 zz 1 mmmmm 10110 1 nnnnn ddddd",  saturating<doubled_high<kM, 0>>},
  {"sqdmulh",    "Fd.HS, Fn, Fm",      "0 1 0 11110 zz 1 mmmmm 10110 1 nnnnn ddddd",  saturating<doubled_high<kM, 0>>},
  {"sqrdmulh",   "Vd.HS, Vn.T, Vm.T",  "0 Q 1 01110 zz 1 mmmmm 10110 1 nnnnn ddddd",  saturating<doubled_high<kM, 1>>},
  {"sqrdmulh",   "Fd.HS, Fn, Fm",      "0 1 1 11110 zz 1 mmmmm 10110 1 nnnnn ddddd",  saturating<doubled_high<kM, 1>>},
  {"sqrdmlah",   "Vd.HS, Vn.T, Vm.T",  "0 Q 1 01110 zz 0 mmmmm 1 0000 1 nnnnn ddddd", saturating<doubled_high<kM, 1, kD>>},
  {"sqrdmlah",   "Fd.HS, Fn, Fm",      "0 1 1 11110 zz 0 mmmmm 1 0000 1 nnnnn ddddd", saturating<doubled_high<kM, 1, kD>>},
  {"sqrdmlsh",   "Vd.HS, Vn.T, Vm.T",  "0 Q 1 01110 zz 0 mmmmm 1 0001 1 nnnnn ddddd", saturating<doubled_high<kM, 1, kD, kSubtract>>},
  {"sqrdmlsh",   "Fd.HS, Fn, Fm",      "0 1 1 11110 zz 0 mmmmm 1 0001 1 nnnnn ddddd", saturating<doubled_high<kM, 1, kD, kSubtract>>},
  {"sqdmull<2>", "Vd.Ta, Vn.HS, Vm.T", "0 Q 0 01110 zz 1 mmmmm 1101 00 nnnnn ddddd",  saturating<doubled<kNarrowM>, longer>},
  {"sqdmull",    "Fda, Fn.HS, Fm",     "0 1 0 11110 zz 1 mmmmm 1101 00 nnnnn ddddd",  saturating<doubled<kNarrowM>, longer>},
  {"sqdmlal<2>", "Vd.Ta, Vn.HS, Vm.T", "0 Q 0 01110 zz 1 mmmmm 1001 00 nnnnn ddddd",  saturating<doubled_sum<kAdd, kNarrowM>, longer>},
  {"sqdmlal",    "Fda, Fn.HS, Fm",     "0 1 0 11110 zz 1 mmmmm 1001 00 nnnnn ddddd",  saturating<doubled_sum<kAdd, kNarrowM>, longer>},
  {"sqdmlsl<2>", "Vd.Ta, Vn.HS, Vm.T", "0 Q 0 01110 zz 1 mmmmm 1011 00 nnnnn ddddd",  saturating<doubled_sum<kSubtract, kNarrowM>, longer>},
  {"sqdmlsl",    "Fda, Fn.HS, Fm",     "0 1 0 11110 zz 1 mmmmm 1011 00 nnnnn ddddd",  saturating<doubled_sum<kSubtract, kNarrowM>, longer>},

  // Doubling products by element.
  {"sqdmulh",    "Vd.T, Vn.T, Vm.HS[i]",  "0 Q 0 01111 zz r[1:0] mmmm 1100 r[2] 0 nnnnn ddddd", saturating<doubled_high<element, 0>>},
  {"sqdmulh",    "Fd, Fn, Vm.HS[i]",      "0 1 0 11111 zz r[1:0] mmmm 1100 r[2] 0 nnnnn ddddd", saturating<doubled_high<element, 0>>},
  {"sqrdmulh",   "Vd.T, Vn.T, Vm.HS[i]",  "0 Q 0 01111 zz r[1:0] mmmm 1101 r[2] 0 nnnnn ddddd", saturating<doubled_high<element, 1>>},
  {"sqrdmulh",   "Fd, Fn, Vm.HS[i]",      "0 1 0 11111 zz r[1:0] mmmm 1101 r[2] 0 nnnnn ddddd", saturating<doubled_high<element, 1>>},
  {"sqrdmlah",   "Vd.T, Vn.T, Vm.HS[i]",  "0 Q 1 01111 zz r[1:0] mmmm 1101 r[2] 0 nnnnn ddddd", saturating<doubled_high<element, 1, kD>>},
  {"sqrdmlah",   "Fd, Fn, Vm.HS[i]",      "0 1 1 11111 zz r[1:0] mmmm 1101 r[2] 0 nnnnn ddddd", saturating<doubled_high<element, 1, kD>>},
  {"sqrdmlsh",   "Vd.T, Vn.T, Vm.HS[i]",  "0 Q 1 01111 zz r[1:0] mmmm 1111 r[2] 0 nnnnn ddddd", saturating<doubled_high<element, 1, kD, kSubtract>>},
  {"sqrdmlsh",   "Fd, Fn, Vm.HS[i]",      "0 1 1 11111 zz r[1:0] mmmm 1111 r[2] 0 nnnnn ddddd", saturating<doubled_high<element, 1, kD, kSubtract>>},
  {"sqdmull<2>", "Vd.Ta, Vn.T, Vm.HS[i]", "0 Q 0 01111 zz r[1:0] mmmm 1011 r[2] 0 nnnnn ddddd", saturating<doubled<element>, longer>},
  {"sqdmull",    "Fda, Fn, Vm.HS[i]",     "0 1 0 11111 zz r[1:0] mmmm 1011 r[2] 0 nnnnn ddddd", saturating<doubled<element>, longer>},
  {"sqdmlal<2>", "Vd.Ta, Vn.T, Vm.HS[i]", "0 Q 0 01111 zz r[1:0] mmmm 0011 r[2] 0 nnnnn ddddd", saturating<doubled_sum<kAdd, element>, longer>},
  {"sqdmlal",    "Fda, Fn, Vm.HS[i]",     "0 1 0 11111 zz r[1:0] mmmm 0011 r[2] 0 nnnnn ddddd", saturating<doubled_sum<kAdd, element>, longer>},
  {"sqdmlsl<2>", "Vd.Ta, Vn.T, Vm.HS[i]", "0 Q 0 01111 zz r[1:0] mmmm 0111 r[2] 0 nnnnn ddddd", saturating<doubled_sum<kSubtract, element>, longer>},
  {"sqdmlsl",    "Fda, Fn, Vm.HS[i]",     "0 1 0 11111 zz r[1:0] mmmm 0111 r[2] 0 nnnnn ddddd", saturating<doubled_sum<kSubtract, element>, longer>},

  // Shifts.
  {"<s|u>qshl",  "Vd.T, Vn.T, Vm.T", "0 Q U 01110 zz 1 mmmmm 01001 1 nnnnn ddddd", saturating<moved_by_lane<false>>},
  {"<s|u>qshl",  "Fd, Fn, Fm",       "0 1 U 11110 zz 1 mmmmm 01001 1 nnnnn ddddd", saturating<moved_by_lane<false>>},
  {"<s|u>qrshl", "Vd.T, Vn.T, Vm.T", "0 Q U 01110 zz 1 mmmmm 01011 1 nnnnn ddddd", saturating<moved_by_lane<true>>},
  {"<s|u>qrshl", "Fd, Fn, Fm",       "0 1 U 11110 zz 1 mmmmm 01011 1 nnnnn ddddd", saturating<moved_by_lane<true>>},
  {"<s|u>qshl",  "Vd.T, Vn.T, #shl", "0 Q U 011110 rrrr rrr 01110 1 nnnnn ddddd",  saturating<raised_by_number<kSameSign>>},
  {"<s|u>qshl",  "Fd, Fn, #shl",     "0 1 U 111110 rrrr rrr 01110 1 nnnnn ddddd",  saturating<raised_by_number<kSameSign>>},
  {"sqshlu",     "Vd.T, Vn.T, #shl", "0 Q 1 011110 rrrr rrr 01100 1 nnnnn ddddd",  saturating<raised_by_number<kToUnsigned>>},
  {"sqshlu",     "Fd, Fn, #shl",     "0 1 1 111110 rrrr rrr 01100 1 nnnnn ddddd",  saturating<raised_by_number<kToUnsigned>>},

  // Narrowing.
  {"<s|u>qxtn<2>",   "Vd.T, Vn.Ta",       "0 Q U 01110 zz 10000 10100 10 nnnnn ddddd", saturating<clamped<kWideN>, narrower>},
  {"<s|u>qxtn",      "Fd, Fna",           "0 1 U 11110 zz 10000 10100 10 nnnnn ddddd", saturating<clamped<kWideN>, narrower>},
  {"sqxtun<2>",      "Vd.T, Vn.Ta",       "0 Q 1 01110 zz 10000 10010 10 nnnnn ddddd", saturating<clamped<kWideN, kToUnsigned>, narrower>},
  {"sqxtun",         "Fd, Fna",           "0 1 1 11110 zz 10000 10010 10 nnnnn ddddd", saturating<clamped<kWideN, kToUnsigned>, narrower>},
  {"<s|u>qshrn<2>",  "Vd.T, Vn.Ta, #shr", "0 Q U 011110 rrrr rrr 10010 1 nnnnn ddddd", saturating<clamped<lowered<kWideN>>, narrower>},
  {"<s|u>qshrn",     "Fd, Fna, #shr",     "0 1 U 111110 rrrr rrr 10010 1 nnnnn ddddd", saturating<clamped<lowered<kWideN>>, narrower>},
  {"<s|u>qrshrn<2>", "Vd.T, Vn.Ta, #shr", "0 Q U 011110 rrrr rrr 10011 1 nnnnn ddddd", saturating<clamped<lowered_rounding<kWideN>>, narrower>},
  {"<s|u>qrshrn",    "Fd, Fna, #shr",     "0 1 U 111110 rrrr rrr 10011 1 nnnnn ddddd", saturating<clamped<lowered_rounding<kWideN>>, narrower>},
  {"sqshrun<2>",     "Vd.T, Vn.Ta, #shr", "0 Q 1 011110 rrrr rrr 10000 1 nnnnn ddddd", saturating<clamped<lowered<kWideN>, kToUnsigned>, narrower>},
  {"sqshrun",        "Fd, Fna, #shr",     "0 1 1 111110 rrrr rrr 10000 1 nnnnn ddddd", saturating<clamped<lowered<kWideN>, kToUnsigned>, narrower>},
  {"sqrshrun<2>",    "Vd.T, Vn.Ta, #shr", "0 Q 1 011110 rrrr rrr 10001 1 nnnnn ddddd", saturating<clamped<lowered_rounding<kWideN>, kToUnsigned>, narrower>},
  {"sqrshrun",       "Fd, Fna, #shr",     "0 1 1 111110 rrrr rrr 10001 1 nnnnn ddddd", saturating<clamped<lowered_rounding<kWideN>, kToUnsigned>, narrower>},
};
// clang-format on

}  // namespace
}  // namespace simd

const std::span<const Row> kSaturating = simd::kSaturatingRows;

}  // namespace ravel::isa::aarch64
