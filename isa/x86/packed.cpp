#include "isa/x86/packed.hpp"

namespace ravel::isa::x86::sse {

Value Packed::add(Value a, Value b) {
  if (bits_ == 64) return ops_.apply(Op::kAdd, a, b);
  const Value low = rest(a);
  const Value sum = ops_.apply(Op::kAdd, low, rest(b));
  return ops_.apply(Op::kXor, sum, top(ops_.apply(Op::kXor, a, b)));
}

Value Packed::subtract(Value a, Value b) {
  if (bits_ == 64) return ops_.apply(Op::kSubtract, a, b);
  const Value raised = ops_.apply(Op::kOr, a, tops_);
  const Value difference = ops_.apply(Op::kSubtract, raised, rest(b));
  return ops_.apply(Op::kXor, difference, top(invert(ops_, ops_.apply(Op::kXor, a, b))));
}

Value Packed::average(Value a, Value b) {
  const Value either = ops_.apply(Op::kOr, a, b);
  return ops_.apply(Op::kSubtract, either, rest(ops_.apply(Op::kShiftRight, ops_.apply(Op::kXor, a, b), 1)));
}

Value Packed::magnitude(Value a) {
  const Value negative = mask(a);
  const Value inverted = ops_.apply(Op::kXor, a, negative);
  return ops_.apply(Op::kAdd, inverted, ops_.apply(Op::kAnd, negative, ones_));
}

// The largest number of each lane's sign.
Value Packed::limit(Value a) { return ops_.apply(Op::kXor, mask(a), ~tops_); }

Value Packed::add_saturating(Value a, Value b, Sign sign) {
  if (sign == kUnsigned) return ops_.apply(Op::kAdd, a, extreme(kMin, b, invert(ops_, a), kUnsigned));
  const Value sum = add(a, b);
  const Value changed = ops_.apply(Op::kXor, sum, a);
  const Value overflows = ops_.apply(Op::kAnd, changed, ops_.apply(Op::kXor, sum, b));
  return select(overflows, limit(a), sum);
}

Value Packed::subtract_saturating(Value a, Value b, Sign sign) {
  if (sign == kUnsigned) return ops_.apply(Op::kSubtract, a, extreme(kMin, a, b, kUnsigned));
  const Value difference = subtract(a, b);
  const Value changed = ops_.apply(Op::kXor, difference, a);
  const Value overflows = ops_.apply(Op::kAnd, changed, ops_.apply(Op::kXor, a, b));
  return select(overflows, limit(a), difference);
}

Value Packed::extreme(Extreme which, Value a, Value b, Sign sign) {
  const Value exchanged = mask(at_least(a, b, sign));
  return ops_.apply(Op::kXor, which == kMin ? a : b, ops_.apply(Op::kAnd, ops_.apply(Op::kXor, a, b), exchanged));
}

Value Packed::shift(Op op, Value a, Value places) {
  const Op logical = op == Op::kShiftLeft ? op : Op::kShiftRight;
  const Value survivors = ops_.zero_extend(ops_.apply(logical, ops_.constant(bits_below(bits_)), places), bits_);
  const Value is_near = ops_.apply(Op::kLessUnsigned, places, bits_);
  const Value kept = ops_.apply(Op::kMultiply, repeat(survivors), is_near);
  const Value moved = ops_.apply(Op::kAnd, ops_.apply(logical, a, places), kept);
  if (op != Op::kShiftRightSigned) return moved;
  const Value signs = mask(a);
  return ops_.apply(Op::kOr, moved, ops_.apply(Op::kAnd, signs, invert(ops_, kept)));
}

Value Packed::widen(Value half) {
  for (unsigned size = 16; size >= bits_; size /= 2) {
    const Value copied = ops_.apply(Op::kOr, half, ops_.apply(Op::kShiftLeft, half, size));
    half = ops_.apply(Op::kAnd, copied, ~Word{0} / (bit(size) + 1));
  }
  return half;
}

Value Packed::differs(Value a, Value b) {
  const Value different = ops_.apply(Op::kXor, a, b);
  return ops_.apply(Op::kOr, ops_.apply(Op::kAdd, rest(different), ~tops_), different);
}

// The low bits decide, unless the top bits differ.
Value Packed::at_least(Value a, Value b, Sign sign) {
  const Value raised = ops_.apply(Op::kOr, a, tops_);
  const Value by_low_bits = ops_.apply(Op::kSubtract, raised, rest(b));
  const Value disagrees = ops_.apply(Op::kXor, by_low_bits, sign == kSigned ? b : a);
  return ops_.apply(Op::kXor, by_low_bits, ops_.apply(Op::kAnd, disagrees, ops_.apply(Op::kXor, a, b)));
}

Value Packed::mask(Value answers) {
  if (bits_ == 64) return ops_.apply(Op::kShiftRightSigned, answers, 63);
  return ops_.apply(Op::kMultiply, ops_.apply(Op::kShiftRight, top(answers), bits_ - 1), bits_below(bits_));
}

// A multiplication moves each top bit to its place at the top of the word.
Value Packed::gather_tops(Value answers) {
  const unsigned count = 64 / bits_;
  Word gatherer = 0;
  for (unsigned i = 0; i < count; ++i) gatherer |= bit(i * (bits_ - 1));
  return ops_.apply(Op::kShiftRight, ops_.apply(Op::kMultiply, answers, gatherer), 64 - count);
}

Value Packed::select(Value answers, Value yes, Value no) {
  const Value chosen = mask(answers);
  return ops_.apply(Op::kXor, no, ops_.apply(Op::kAnd, ops_.apply(Op::kXor, yes, no), chosen));
}

}  // namespace ravel::isa::x86::sse
