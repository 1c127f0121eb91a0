// What the meanings of Advanced SIMD instructions share.
//
// A meaning is the shape of the result, applied to an expression for its lane i. A scalar is a vector of one lane.
#pragma once

#include "isa/aarch64/lowering.hpp"
#include "isa/common/lanes.hpp"

namespace ravel::isa::aarch64::simd {

using enum LaneOp;

using Lane = Value (*)(Steps& ops, const Fields& fields, unsigned i);

inline Sign sign_of(const Fields& fields) { return fields.is_unsigned != 0 ? kUnsigned : kSigned; }
inline Op right_shift(Sign sign) { return sign == kUnsigned ? Op::kShiftRight : Op::kShiftRightSigned; }
inline unsigned lanes_in_half(const Fields& fields) { return 64 / fields.lane_bits(); }
inline unsigned lane_count(const Fields& fields) { return lanes_in_half(fields) << fields.full; }

// Where a result goes: in lanes like the operands', in lanes of twice the size, or in half of a register.
using Shape = Filling (*)(const Fields& fields);

inline Filling alike(const Fields& fields) {
  return {fields.rd, fields.lane_bits(), fields.is_scalar != 0 ? 1 : lane_count(fields)};
}

inline Filling longer(const Fields& fields) {
  return {fields.rd, 2 * fields.lane_bits(), fields.is_scalar != 0 ? 1 : lanes_in_half(fields)};
}

// The forms that end in 2 fill the upper half, and keep the lower.
inline Filling narrower(const Fields& fields) {
  return {fields.rd, fields.lane_bits(), fields.is_scalar != 0 ? 1 : lanes_in_half(fields), fields.full != 0};
}

inline void fill(Steps& ops, const Filling& filling, const auto& lane_value) {
  fill_vector(ops, filling, [&](unsigned i) { return FlaggedLane{lane_value(i)}; });
}

template <Lane value, Shape shape = alike>
void each(Steps& ops, const Fields& fields) {
  fill(ops, shape(fields), [&](unsigned i) { return value(ops, fields, i); });
}

// A result whose halves are worked out whole.
inline void fill_halves(Steps& ops, const Fields& fields, const auto& half_value) {
  fill(ops, {fields.rd, 64, 1U << fields.full}, half_value);
}

// Stored traces name steps by position. So in litmus tests and the first release's executables, the instructions that
// those had keep their steps of four lanes each. Only their meanings ask this.
inline bool keeps_steps(const Steps& ops) { return ops.is_litmus() || ops.is_first_release(); }

template <Lane value, Shape shape = alike>
void same(Steps& ops, const Fields& fields) {
  if (!keeps_steps(ops)) return each<value, shape>(ops, fields);
  const Filling filling = shape(fields);
  build_vector(ops, fields.rd, filling.bits, filling.count, [&](unsigned i) { return value(ops, fields, i); });
}

template <Lane value>
void widened(Steps& ops, const Fields& fields) {
  same<value, longer>(ops, fields);
}

// With these fields, lane i of an operand is its half i.
inline Fields in_halves(Fields fields) {
  fields.size = 3;
  return fields;
}

// The operands' lanes.

template <Field vector, unsigned scale = 1>
Value lane_of(Steps& ops, const Fields& fields, unsigned i) {
  return lane(ops, fields.*vector, i, scale * fields.lane_bits(), sign_of(fields));
}

// The forms that end in 2 take narrow lanes from the upper half.
template <Field vector>
Value narrow_lane_of(Steps& ops, const Fields& fields, unsigned i) {
  return lane_of<vector>(ops, fields, i + fields.full * lanes_in_half(fields));
}

constexpr Lane kD = lane_of<&Fields::rd>, kN = lane_of<&Fields::rn>, kM = lane_of<&Fields::rm>;
constexpr Lane kWideD = lane_of<&Fields::rd, 2>, kWideN = lane_of<&Fields::rn, 2>, kWideM = lane_of<&Fields::rm, 2>;
constexpr Lane kNarrowN = narrow_lane_of<&Fields::rn>, kNarrowM = narrow_lane_of<&Fields::rm>;

inline Value element(Steps& ops, const Fields& fields, unsigned) { return kM(ops, fields, fields.index); }
inline Value zero(Steps& ops, const Fields&, unsigned) { return ops.constant(0); }

// Of Vm:Vn.
inline Value joined(Steps& ops, const Fields& fields, unsigned i) {
  return (i < lane_count(fields) ? kN : kM)(ops, fields, i % lane_count(fields));
}

template <unsigned part>
Value unzipped(Steps& ops, const Fields& fields, unsigned i) {
  return joined(ops, fields, 2 * i + part);
}

// Half i of a long result's operand: the narrow lanes, each with twice the size.
template <Field vector>
Value widened_half(Steps& ops, const Fields& fields, unsigned i) {
  const Value narrow = ops.apply(Op::kShiftRight, lane(ops, fields.*vector, fields.full, 64), Word{32} * i);
  return widen_packed(ops, narrow, fields.lane_bits(), sign_of(fields));
}

// The even or the odd lanes of halves 2i and 2i + 1 of Vm:Vn, interleaved.
inline Value paired_half(Steps& ops, const Fields& fields, unsigned i, unsigned part) {
  const Value low = joined(ops, in_halves(fields), 2 * i);
  return transpose_packed(ops, low, joined(ops, in_halves(fields), 2 * i + 1), fields.lane_bits(), part);
}

// Expressions.

template <LaneOp op, Lane a = kN, Lane b = kM>
Value both(Steps& ops, const Fields& fields, unsigned i) {
  const Value first = a(ops, fields, i);
  return combine(ops, op, first, b(ops, fields, i), sign_of(fields));
}

template <Lane source>
constexpr Lane kInverse = both<kOrNot, zero, source>;

// Shifts right by one more than `almost` has been, and rounds to nearest. Adding the half first could overflow.
inline Value halve_rounding(Steps& ops, Value almost, Sign sign) {
  return ops.apply(Op::kSubtract, almost, ops.apply(right_shift(sign), almost, 1));
}

template <Lane source>
Value lowered_rounding(Steps& ops, const Fields& fields, unsigned i) {
  return halve_rounding(ops, ops.apply(right_shift(sign_of(fields)), source(ops, fields, i), fields.amount - 1),
                        sign_of(fields));
}

// In two parts, as a shift by 64 would be no shift.
template <Lane source = kN>
Value lowered(Steps& ops, const Fields& fields, unsigned i) {
  const Value almost = ops.apply(right_shift(sign_of(fields)), source(ops, fields, i), fields.amount / 2);
  return ops.apply(right_shift(sign_of(fields)), almost, fields.amount - fields.amount / 2);
}

// A shift by a register takes the low byte of a lane. A negative amount shifts right.
inline Value shift_amount(Steps& ops, const Fields& fields, unsigned i) {
  return lane(ops, fields.rm, Word{i} << fields.size, 8, kSigned);
}

inline Value left_by(Steps& ops, Value value, Value amount) {
  const Value is_near = ops.apply(Op::kLessUnsigned, amount, 64);
  const Value moved = ops.apply(Op::kShiftLeft, value, amount);
  return ops.if_else(is_near, moved, ops.constant(0));
}

// By one less than the negative `amount` says.
inline Value almost_right_by(Steps& ops, Value value, Value amount, Sign sign) {
  const Value distance = invert(ops, amount);
  const Value is_near = ops.apply(Op::kLessUnsigned, distance, 64);
  const Value moved = ops.apply(right_shift(sign), value, distance);
  return ops.if_else(is_near, moved, sign == kSigned ? ops.apply(Op::kShiftRightSigned, value, 63) : ops.constant(0));
}

}  // namespace ravel::isa::aarch64::simd
