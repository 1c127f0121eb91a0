// The instruction table: Advanced SIMD shifts that do not saturate, and the moves that widen or narrow lanes.
#include "isa/aarch64/vector_lowering.hpp"

namespace ravel::isa::aarch64 {
namespace simd {
namespace {

template <Lane source>
Value raised(Steps& ops, const Fields& fields, unsigned i) {
  return ops.apply(Op::kShiftLeft, source(ops, fields, i), fields.amount);
}

// A short lane is raised by its own size, so that every shift is one to the right: by
// 63 if it is too far that way, and by 0 if it is too far to the left.
Value shifted_by_lane(Steps& ops, const Fields& fields, unsigned i) {
  const Value value = kN(ops, fields, i);
  const Value amount = shift_amount(ops, fields, i);
  const Word room = fields.size < 2 ? fields.lane_bits() : 0;
  const Value right = ops.apply(Op::kSubtract, ops.constant(room), amount);
  const Value is_near = ops.apply(Op::kLessUnsigned, right, 64);
  const Value side = ops.apply(Op::kShiftRightSigned, amount, 8);
  const Value down = ops.apply(right_shift(sign_of(fields)), ops.apply(Op::kShiftLeft, value, room),
                               ops.if_else(is_near, right, side));
  if (room != 0) return down;
  const Value is_left = ops.apply(Op::kLessUnsigned, amount, 64);
  const Value is_kept = fields.is_unsigned != 0 ? is_near : side;
  return ops.if_else(is_left, ops.apply(Op::kShiftLeft, value, amount), ops.if_else(is_kept, down, ops.constant(0)));
}

void shift_by_lane(Steps& ops, const Fields& fields) {
  if (!keeps_steps(ops)) return each<shifted_by_lane>(ops, fields);
  build_vector(
      ops, fields.rd, fields.lane_bits(), lane_count(fields),
      [&](unsigned i) { return shifted_by_lane(ops, fields, i); }, fields.size < 2 ? 4 : 2);
}

Value shifted_by_lane_rounding(Steps& ops, const Fields& fields, unsigned i) {
  const Value value = kN(ops, fields, i);
  const Value amount = shift_amount(ops, fields, i);
  const Value right = halve_rounding(ops, almost_right_by(ops, value, amount, sign_of(fields)), sign_of(fields));
  const Value left = left_by(ops, value, amount);
  return ops.if_else(ops.apply(Op::kLessSigned, amount, 0), right, left);
}

// Shifts by a number work on all the lanes of a half at once, and then clear what crossed from one lane to the next.

Word kept_by_left_shift(const Fields& fields) {
  return in_each_lane(zero_extend(~Word{0} << fields.amount, fields.lane_bits()), fields.lane_bits());
}

Word kept_by_right_shift(const Fields& fields) {
  return in_each_lane(bits_below(fields.lane_bits() - fields.amount), fields.lane_bits());
}

Value raised_half(Steps& ops, const Fields& fields, unsigned i) {
  return ops.apply(Op::kAnd, raised<kN>(ops, in_halves(fields), i), kept_by_left_shift(fields));
}

Value lowered_half(Steps& ops, const Fields& fields, unsigned i, Sign sign) {
  const Value half = lane(ops, fields.rn, i, 64);
  const Value moved = ops.apply(Op::kAnd, ops.apply(Op::kShiftRight, half, fields.amount), kept_by_right_shift(fields));
  if (sign == kUnsigned) return moved;
  const unsigned bits = fields.lane_bits();
  const Value signs = ops.apply(Op::kAnd, ops.apply(Op::kShiftRight, half, bits - 1), in_each_lane(1, bits));
  return ops.apply(Op::kOr, moved, ops.apply(Op::kMultiply, signs, zero_extend(~kept_by_right_shift(fields), bits)));
}

void shift_lanes_left(Steps& ops, const Fields& fields) {
  if (keeps_steps(ops) || fields.size == 3) return same<raised<kN>>(ops, fields);
  fill_halves(ops, fields, [&](unsigned i) { return raised_half(ops, fields, i); });
}

void shift_lanes_right(Steps& ops, const Fields& fields) {
  if (keeps_steps(ops) || fields.size == 3) return same<lowered<>>(ops, fields);
  fill_halves(ops, fields, [&](unsigned i) { return lowered_half(ops, fields, i, sign_of(fields)); });
}

void shift_and_accumulate(Steps& ops, const Fields& fields) {
  if (keeps_steps(ops) || fields.size == 3) return same<both<kAdd, kD, lowered<>>>(ops, fields);
  fill_halves(ops, fields, [&](unsigned i) {
    const Value moved = lowered_half(ops, fields, i, sign_of(fields));
    return combine_packed(ops, kAdd, moved, lane(ops, fields.rd, i, 64), fields.lane_bits(), kUnsigned);
  });
}

template <bool is_left>
void shift_and_insert(Steps& ops, const Fields& fields) {
  fill_halves(ops, fields, [&](unsigned i) {
    const Value moved = is_left ? raised_half(ops, fields, i) : lowered_half(ops, fields, i, kUnsigned);
    const Word replaced = is_left ? kept_by_left_shift(fields) : kept_by_right_shift(fields);
    return ops.apply(Op::kOr, moved, ops.apply(Op::kAnd, lane(ops, fields.rd, i, 64), ~replaced));
  });
}

void shift_long(Steps& ops, const Fields& fields) {
  if (keeps_steps(ops) || fields.amount != 0) return widened<raised<kNarrowN>>(ops, fields);
  fill(ops, {fields.rd, 64, 2}, [&](unsigned i) { return widened_half<&Fields::rn>(ops, fields, i); });
}

// The form that ends in 2 fills the upper half, and keeps the lower.
Value narrowed(Steps& ops, const Fields& fields, unsigned i) {
  const unsigned kept = fields.full * lanes_in_half(fields);
  return i < kept ? kD(ops, fields, i) : ops.apply(Op::kShiftRight, kWideN(ops, fields, i - kept), fields.amount);
}

void shift_narrow(Steps& ops, const Fields& fields) {
  if (keeps_steps(ops)) return same<narrowed>(ops, fields);
  const Value low = ops.apply(Op::kShiftRight, lane(ops, fields.rn, 0, 64), fields.amount);
  const Value high = ops.apply(Op::kShiftRight, lane(ops, fields.rn, 1, 64), fields.amount);
  const Value half = deinterleave(ops, transpose_packed(ops, low, high, fields.lane_bits(), 0), fields.lane_bits());
  fields.full != 0 ? set_lane(ops, fields.rd, 1, 64, half) : set_vector(ops, fields.rd, half);
}

// clang-format off
constexpr Row kVectorShiftRows[] = {
  // By a register.
  {"<s|u>shl",  "Vd.T, Vn.T, Vm.T", "0 Q U 01110 zz 1 mmmmm 01000 1 nnnnn ddddd", shift_by_lane},
  {"<s|u>shl",  "Dd, Dn, Dm",       "0 1 U 11110 11 1 mmmmm 01000 1 nnnnn ddddd", shift_by_lane},
  {"<s|u>rshl", "Vd.T, Vn.T, Vm.T", "0 Q U 01110 zz 1 mmmmm 01010 1 nnnnn ddddd", each<shifted_by_lane_rounding>},
  {"<s|u>rshl", "Dd, Dn, Dm",       "0 1 U 11110 11 1 mmmmm 01010 1 nnnnn ddddd", each<shifted_by_lane_rounding>},

  // By a number.
  {"<s|u>shr",  "Vd.T, Vn.T, #shr", "0 Q U 011110 rrrr rrr 00000 1 nnnnn ddddd", shift_lanes_right},
  {"<s|u>shr",  "Dd, Dn, #shr",     "0 1 U 111110 rrrr rrr 00000 1 nnnnn ddddd", shift_lanes_right},
  {"<s|u>sra",  "Vd.T, Vn.T, #shr", "0 Q U 011110 rrrr rrr 00010 1 nnnnn ddddd", shift_and_accumulate},
  {"<s|u>sra",  "Dd, Dn, #shr",     "0 1 U 111110 rrrr rrr 00010 1 nnnnn ddddd", shift_and_accumulate},
  {"<s|u>rshr", "Vd.T, Vn.T, #shr", "0 Q U 011110 rrrr rrr 00100 1 nnnnn ddddd", each<lowered_rounding<kN>>},
  {"<s|u>rshr", "Dd, Dn, #shr",     "0 1 U 111110 rrrr rrr 00100 1 nnnnn ddddd", each<lowered_rounding<kN>>},
  {"<s|u>rsra", "Vd.T, Vn.T, #shr", "0 Q U 011110 rrrr rrr 00110 1 nnnnn ddddd", each<both<kAdd, kD, lowered_rounding<kN>>>},
  {"<s|u>rsra", "Dd, Dn, #shr",     "0 1 U 111110 rrrr rrr 00110 1 nnnnn ddddd", each<both<kAdd, kD, lowered_rounding<kN>>>},
  {"sri",       "Vd.T, Vn.T, #shr", "0 Q 1 011110 rrrr rrr 01000 1 nnnnn ddddd", shift_and_insert<false>},
  {"sri",       "Dd, Dn, #shr",     "0 1 1 111110 rrrr rrr 01000 1 nnnnn ddddd", shift_and_insert<false>},
  {"shl",       "Vd.T, Vn.T, #shl", "0 Q 0 011110 rrrr rrr 01010 1 nnnnn ddddd", shift_lanes_left},
  {"shl",       "Dd, Dn, #shl",     "0 1 0 111110 rrrr rrr 01010 1 nnnnn ddddd", shift_lanes_left},
  {"sli",       "Vd.T, Vn.T, #shl", "0 Q 1 011110 rrrr rrr 01010 1 nnnnn ddddd", shift_and_insert<true>},
  {"sli",       "Dd, Dn, #shl",     "0 1 1 111110 rrrr rrr 01010 1 nnnnn ddddd", shift_and_insert<true>},

  // Narrow and widen.
  {"xtn<2>",       "Vd.T, Vn.Ta",        "0 Q 0 01110 zz 10000 10010 10 nnnnn ddddd", shift_narrow},
  {"shrn<2>",      "Vd.T, Vn.Ta, #shr",  "0 Q 0 011110 rrrr rrr 10000 1 nnnnn ddddd", shift_narrow},
  {"rshrn<2>",     "Vd.T, Vn.Ta, #shr",  "0 Q 0 011110 rrrr rrr 10001 1 nnnnn ddddd", each<lowered_rounding<kWideN>, narrower>},
  {"shll<2>",      "Vd.Ta, Vn.T, #bits", "0 Q 1 01110 zz 10000 10011 10 nnnnn ddddd", each<raised<kNarrowN>, longer>},
  {"<s|u>shll<2>", "Vd.Ta, Vn.T, #shl",  "0 Q U 011110 rrrr rrr 10100 1 nnnnn ddddd", shift_long},
  {"<s|u>xtl<2>",  "Vd.Ta, Vn.B",        "0 Q U 011110 0001 000 10100 1 nnnnn ddddd", shift_long, kAlias},
  {"<s|u>xtl<2>",  "Vd.Ta, Vn.H",        "0 Q U 011110 0010 000 10100 1 nnnnn ddddd", shift_long, kAlias},
  {"<s|u>xtl<2>",  "Vd.Ta, Vn.S",        "0 Q U 011110 0100 000 10100 1 nnnnn ddddd", shift_long, kAlias},
};
// clang-format on

}  // namespace
}  // namespace simd

const std::span<const Row> kVectorShifts = simd::kVectorShiftRows;

}  // namespace ravel::isa::aarch64
