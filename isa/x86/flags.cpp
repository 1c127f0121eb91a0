#include "isa/x86/flags.hpp"

namespace ravel::isa::x86 {

Value sum(Lowering& x, Value a, Value b, Value carry) {
  const Value result = x.apply(Op::kAdd, x.apply(Op::kAdd, a, b), carry);
  const Value flags = x.add_flags(a, b, carry, x.bits());
  x.set_status(flags, result);
  x.set(kCarry, flags);
  return result;
}

// The flags are those of a + ~b + !borrow, with the carry inverted.
Value difference(Lowering& x, Value a, Value b, Value borrow) {
  const Value result = x.apply(Op::kSubtract, x.apply(Op::kSubtract, a, b), borrow);
  const Value inverted = x.apply(Op::kXor, b, kAllOnes);
  const Value flags = x.add_flags(a, inverted, x.apply(Op::kXor, borrow, 1), x.bits());
  x.set_status(flags, result);
  x.set(kCarry, x.apply(Op::kXor, flags, kCarryFlag));
  return result;
}

Value sign_and_zero(Lowering& x, Value result) {
  const Value zero = x.constant(0);
  return x.add_flags(result, zero, zero, x.bits());
}

void set_zero_flag(Lowering& x, Value value) { x.set(kStatus, x.if_else(value, x.constant(0), x.constant(kZeroFlag))); }
void set_carry(Lowering& x, Value bit) { x.set(kCarry, x.apply(Op::kShiftLeft, x.zero_extend(bit, 1), 1)); }

void set_zero_parity_carry(Lowering& x, Value zero, Value parity, Value carry) {
  x.set(kStatus, x.apply(Op::kShiftLeft, zero, 2));
  x.set(kParity, parity);
  x.set(kCarry, x.apply(Op::kShiftLeft, carry, 1));
}

void set_comparison_flags(Lowering& x, Value answer) {
  x.set(kStatus, x.apply(Op::kAnd, answer, kZeroFlag));
  x.set(kParity, x.zero_extend(answer, 1));
  x.set(kCarry, answer);
}

Value flags_word(Lowering& x) {
  const Value status = x.read_register(kStatus);
  const Value parity = x.zero_extend(x.apply(Op::kCountOnes, x.zero_extend(x.read_register(kParity), 8)), 1);
  Value word = x.apply(Op::kOr, x.carry(), 2);  // Bit 1 is always set.
  word = x.join(word, parity, 2);
  word = x.join(word, x.apply(Op::kAnd, status, kSignFlag | kZeroFlag), 4);
  return x.join(word, x.zero_extend(status, 1), 11);
}

void set_flags_word(Lowering& x, Value word) {
  x.set(kStatus, x.join(x.field(word, 11, 1), x.field(word, 6, 2), 2));
  x.set(kParity, x.field(word, 2, 1));
  set_carry(x, word);
}

}  // namespace ravel::isa::x86
