// Shifts and rotations.
#include "isa/x86/flags.hpp"

namespace ravel::isa::x86 {
namespace {

Value shift_count(Lowering& x) {
  return x.zero_extend(x.operand_count() == 1 ? x.constant(1) : x.read(x.operand(x.operand_count() - 1)),
                       x.bits() == 64 ? 6 : 5);
}

void keep_flags_unless(Lowering& x, Value count) {
  for (const Register flags : {kStatus, kCarry, kParity}) {
    x.set(flags, x.if_else(count, x.latest(flags), x.read_register(flags)));
  }
}

// Shifts by all but one place and then by the last, which gives CF. A count of 0 changes no flag.
template <Op op>
void shift(Lowering& x) {
  Value old = x.read(x.operand(0));
  if (op == Op::kShiftRight) old = x.zero_extend(old, x.bits());
  if (op == Op::kShiftRightSigned) old = x.sign_extend(old, x.bits());
  const Value count = shift_count(x);
  const Value result = x.apply(op, old, count);
  x.write(x.operand(0), result);

  const Value almost = x.apply(op, old, x.apply(Op::kSubtract, count, 1));
  Value status = op == Op::kShiftLeft ? x.add_flags(almost, almost, x.constant(0), x.bits()) : sign_and_zero(x, result);
  const Value carry = op == Op::kShiftLeft ? status : x.apply(Op::kShiftLeft, x.zero_extend(almost, 1), 1);
  if (op == Op::kShiftRight) status = x.apply(Op::kOr, status, x.apply(Op::kShiftRight, old, x.bits() - 1));
  x.set_status(status, result);
  x.set(kCarry, carry);

  const bool may_be_zero =
      x.operand_count() == 2 && (x.operand(1).kind == Operand::kRegister || count == x.constant(0));
  if (may_be_zero) keep_flags_unless(x, count);
}

// `high`:`low` shifted right by 0 to x.bits() places.
Value funnel(Lowering& x, Value high, Value low, Value places) {
  const Value rest = x.apply(Op::kSubtract, x.constant(x.bits()), places);
  const Value mixed = x.apply(Op::kOr, x.apply(Op::kShiftRight, low, places), x.apply(Op::kShiftLeft, high, rest));
  return x.if_else(places, x.if_else(rest, mixed, high), low);
}

// OF says that a shift by 1 has changed the sign.
Value with_overflow(Lowering& x, Value status, Value old, Value result) {
  const Value changed = x.zero_extend(x.apply(Op::kShiftRight, x.apply(Op::kXor, old, result), x.bits() - 1), 1);
  return x.apply(Op::kOr, x.apply(Op::kAnd, status, ~kOverflowFlag), changed);
}

template <bool left>
void rotate(Lowering& x) {
  const Value old = read_unsigned(x, x.operand(0));
  const Value count = shift_count(x);
  const Value places = x.apply(Op::kAnd, left ? x.apply(Op::kSubtract, x.constant(0), count) : count, x.bits() - 1);
  const Value result = funnel(x, old, old, places);
  x.write(x.operand(0), result);
  x.set(kStatus, with_overflow(x, x.read_register(kStatus), old, result));
  set_carry(x, left ? result : x.apply(Op::kShiftRight, result, x.bits() - 1));
  keep_flags_unless(x, count);
}

template <bool left>
void shift_double(Lowering& x) {
  const Value old = read_unsigned(x, x.operand(0));
  const Value other = read_unsigned(x, x.operand(1));
  const Value count = shift_count(x);
  const Value places = left ? x.apply(Op::kSubtract, x.constant(x.bits()), count) : count;
  const Value result = left ? funnel(x, old, other, places) : funnel(x, other, old, places);
  x.write(x.operand(0), result);
  x.set_status(with_overflow(x, sign_and_zero(x, result), old, result), result);
  set_carry(x, x.apply(Op::kShiftRight, old, left ? places : x.apply(Op::kSubtract, count, 1)));
  keep_flags_unless(x, count);
}

// Through CF, which makes a ring of one bit more than the operand.
template <bool left>
void rotate_with_carry(Lowering& x) {
  const unsigned ring = x.bits() + 1;
  const Value old = read_unsigned(x, x.operand(0));
  Value count = shift_count(x);
  if (x.bits() < 32)
    count = x.apply(Op::kSubtract, count, x.apply(Op::kMultiply, x.apply(Op::kDivideUnsigned, count, ring), ring));
  const Op forth = left ? Op::kShiftLeft : Op::kShiftRight;
  const Op back = left ? Op::kShiftRight : Op::kShiftLeft;
  const Value fewer = x.apply(Op::kSubtract, count, 1);
  const Value rest = x.apply(Op::kSubtract, x.constant(x.bits()), count);
  Value result = x.apply(Op::kOr, x.apply(forth, old, count), x.apply(back, x.apply(back, old, rest), 1));
  result = x.if_else(count, x.apply(Op::kOr, result, x.apply(Op::kShiftLeft, x.carry(), left ? fewer : rest)), old);
  x.write(x.operand(0), result);
  x.set(kStatus, with_overflow(x, x.read_register(kStatus), old, result));
  set_carry(x, x.apply(Op::kShiftRight, old, left ? rest : fewer));
  for (const Register flags : {kStatus, kCarry})
    x.set(flags, x.if_else(count, x.latest(flags), x.read_register(flags)));
}

template <Op op>
void shift_without_flags(Lowering& x) {
  const Value old = extend(x, x.read(x.operand(1)), x.bits(), op == Op::kShiftRightSigned ? kSigned : kUnsigned);
  x.write(x.operand(0), x.apply(op, old, shift_count(x)));
}

void rotate_without_flags(Lowering& x) {
  const Value old = read_unsigned(x, x.operand(1));
  const unsigned places = x.operand(2).value % x.bits();
  x.write(x.operand(0), x.join(x.apply(Op::kShiftRight, old, places), old, x.bits() - places));
}

// clang-format off
constexpr Row kShiftRows[] = {
  {"shl<s>",  "reg/mem",               {kAnySize}, shift<Op::kShiftLeft>},
  {"shl<s>",  "reg/mem, CL/imm8",      {kAnySize}, shift<Op::kShiftLeft>},
  {"sal<s>",  "reg/mem",               {kAnySize}, shift<Op::kShiftLeft>},
  {"sal<s>",  "reg/mem, CL/imm8",      {kAnySize}, shift<Op::kShiftLeft>},
  {"shr<s>",  "reg/mem",               {kAnySize}, shift<Op::kShiftRight>},
  {"shr<s>",  "reg/mem, CL/imm8",      {kAnySize}, shift<Op::kShiftRight>},
  {"sar<s>",  "reg/mem",               {kAnySize}, shift<Op::kShiftRightSigned>},
  {"sar<s>",  "reg/mem, CL/imm8",      {kAnySize}, shift<Op::kShiftRightSigned>},
  {"rol<s>",  "reg/mem",               {kAnySize}, rotate<true>},
  {"rol<s>",  "reg/mem, CL/imm8",      {kAnySize}, rotate<true>},
  {"ror<s>",  "reg/mem",               {kAnySize}, rotate<false>},
  {"ror<s>",  "reg/mem, CL/imm8",      {kAnySize}, rotate<false>},
  {"shld<s>", "reg/mem, reg, CL/imm8", {kNotByte}, shift_double<true>},
  {"shrd<s>", "reg/mem, reg, CL/imm8", {kNotByte}, shift_double<false>},
  {"rcl<s>",  "reg/mem",               {kAnySize}, rotate_with_carry<true>},
  {"rcl<s>",  "reg/mem, CL/imm8",      {kAnySize}, rotate_with_carry<true>},
  {"rcr<s>",  "reg/mem",               {kAnySize}, rotate_with_carry<false>},
  {"rcr<s>",  "reg/mem, CL/imm8",      {kAnySize}, rotate_with_carry<false>},
  {"shlx<s>", "reg, reg/mem, reg",     {32 | 64},  shift_without_flags<Op::kShiftLeft>},
  {"shrx<s>", "reg, reg/mem, reg",     {32 | 64},  shift_without_flags<Op::kShiftRight>},
  {"sarx<s>", "reg, reg/mem, reg",     {32 | 64},  shift_without_flags<Op::kShiftRightSigned>},
  {"rorx<s>", "reg, reg/mem, imm8",    {32 | 64},  rotate_without_flags},
};
// clang-format on

}  // namespace

const std::span<const Row> kShifts = kShiftRows;

}  // namespace ravel::isa::x86
