// What the meanings of floating-point instructions share.
//
// One micro-op works on all the numbers in half of a register, so an expression here gives half i of its result. It
// ignores the bits above a scalar operand, and leaves those above a scalar result clear.
#pragma once

#include <bit>

#include "isa/aarch64/vector_lowering.hpp"
#include "isa/common/floats.hpp"

namespace ravel::isa::aarch64::simd {

using Half = Value (*)(Steps& ops, const Fields& fields, unsigned i);

inline unsigned numbers_in_half(const Fields& fields) { return fields.is_scalar != 0 ? 1 : lanes_in_half(fields); }
inline Word sign_bit(const Fields& fields) { return bit(fields.lane_bits() - 1); }
inline unsigned fraction_bits(const Fields& fields) { return fields.size == 3 ? 52 : 23; }
inline Word infinity(const Fields& fields) { return sign_bit(fields) - bit(fraction_bits(fields)); }

inline Word float_constant(const Fields& fields, float value) {
  return fields.size == 3 ? std::bit_cast<Word>(double{value}) : std::bit_cast<std::uint32_t>(value);
}

inline FloatOperation on_one(const Fields& fields, FloatFunction function) {
  return {.rules = FloatRules::kArm, .function = function, .format = float_format(fields.lane_bits())};
}

inline FloatOperation on_half(const Fields& fields, FloatFunction function) {
  FloatOperation operation = on_one(fields, function);
  operation.lanes = numbers_in_half(fields);
  return operation;
}

template <Half value>
void floats(Steps& ops, const Fields& fields) {
  const Value low = value(ops, fields, 0);
  set_vector(ops, fields.rd, low, fields.full != 0 ? value(ops, fields, 1) : ops.constant(0));
}

template <Field vector>
Value half_of(Steps& ops, const Fields& fields, unsigned i) {
  return lane(ops, fields.*vector, i, 64);
}

constexpr Half kHalfN = half_of<&Fields::rn>, kHalfM = half_of<&Fields::rm>;

// For an operation that takes a number at a time. `number` gives lane i, with the bits above it clear.
template <Lane number>
Value one_by_one(Steps& ops, const Fields& fields, unsigned i) {
  const Value low = number(ops, fields, i * lanes_in_half(fields));
  if (numbers_in_half(fields) == 1) return low;
  return ops.apply(Op::kOr, low, ops.apply(Op::kShiftLeft, number(ops, fields, 2 * i + 1), 32));
}

// Lane i, with anything above it.
template <Field vector>
Value number_of(Steps& ops, const Fields& fields, unsigned i) {
  const Word position = Word{i} * fields.lane_bits();
  return ops.apply(Op::kShiftRight, lane(ops, fields.*vector, position / 64, 64), position % 64);
}

inline Value magnitude_of(Steps& ops, const Fields& fields, Value number) {
  return ops.zero_extend(number, fields.lane_bits() - 1);
}

// Whether one is infinite and the other zero.
inline Value is_invalid_product(Steps& ops, const Fields& fields, Value a, Value b) {
  const Value first = magnitude_of(ops, fields, a);
  const Value second = magnitude_of(ops, fields, b);
  const Value has_zero = ops.apply(Op::kEqual, isa::extreme(ops, kMin, first, second, kUnsigned), 0);
  return ops.apply(Op::kAnd, has_zero, ops.apply(Op::kEqual, ops.apply(Op::kOr, first, second), infinity(fields)));
}

}  // namespace ravel::isa::aarch64::simd
