#include "isa/x86/float_state.hpp"

#include "isa/common/floats.hpp"

namespace ravel::isa::x86 {
namespace {

constexpr Word kExceptionBits = 0x3f;
constexpr Word kFirstMxcsr = 0x1f80;
constexpr Word kX87ControlBits = 0x1f3f;
constexpr Word kX87StatusBits = 0x7f40;  // The condition codes, the top and the stack fault.

Value with_bits(Lowering& x, Register name, Word mask, Value value) {
  return x.apply(Op::kOr, x.apply(Op::kAnd, x.latest(x.upper(name)), ~mask), x.apply(Op::kAnd, value, mask));
}

void set_bits(Lowering& x, Register name, Word mask, Value value) { x.set(name, with_bits(x, name, mask, value)); }

void set_control(Lowering& x, FloatRules rules, Word mask, Value value) {
  const Value control = with_bits(x, kFloatControl, mask, value);
  x.write_registers();
  set_float_control(x, rules, control);
}

Value x87_top(Lowering& x) { return x.field(x.latest(kX87Status), kX87TopBit, 3); }

}  // namespace

Value mxcsr(Lowering& x) {
  const Value control = x.apply(Op::kXor, x.latest(x.upper(kFloatControl)), kFirstMxcsr);
  return x.zero_extend(x.apply(Op::kOr, control, x.latest(kFloatStatus)), 16);
}

Value x87_control(Lowering& x) { return x.apply(Op::kXor, x.field(x.latest(kFloatControl), 16, 16), kFirstX87Control); }

Value x87_status(Lowering& x) {
  return x.apply(Op::kOr, x.latest(kX87Status), x.field(x.latest(kFloatStatus), 16, 16));
}

void set_mxcsr(Lowering& x, Value word) {
  set_bits(x, kFloatStatus, kExceptionBits, word);
  const Value control = x.apply(Op::kXor, word, kFirstMxcsr);
  set_control(x, FloatRules::kSse, kMxcsrBits & ~kExceptionBits, control);
}

void set_x87_control(Lowering& x, Value word) {
  const Value control = x.apply(Op::kShiftLeft, x.apply(Op::kXor, word, kFirstX87Control), 16);
  set_control(x, FloatRules::kX87, kX87ControlBits << 16, control);
}

void set_x87_status(Lowering& x, Value word) {
  x.set(kX87Status, x.apply(Op::kAnd, word, kX87StatusBits));
  set_bits(x, kFloatStatus, kExceptionBits << 16, x.apply(Op::kShiftLeft, word, 16));
}

Value x87_occupied(Lowering& x) {
  Value places = x.constant(0);
  for (unsigned i = 0; i < kX87Depth; ++i) {
    const Value is_occupied = x.apply(Op::kAnd, x.latest(x87_exponent(i)), bit(kX87OccupiedBit));
    places = x.join(places, is_occupied, i);
  }
  // Two copies side by side make a shift a rotation.
  const Value twice = x.apply(Op::kMultiply, places, 0x101);
  return x.field(x.apply(Op::kShiftLeft, twice, x87_top(x)), kX87OccupiedBit + kX87Depth, kX87Depth);
}

Value from_x87_top(Lowering& x, Value physical) {
  const Value twice = x.apply(Op::kMultiply, physical, 0x101);
  return x.zero_extend(x.apply(Op::kShiftRight, twice, x87_top(x)), kX87Depth);
}

}  // namespace ravel::isa::x86
