// Addition, logic and multiplication.
#include "isa/x86/flags.hpp"

namespace ravel::isa::x86 {
namespace {

using Operation = Value (*)(Lowering& x, Value a, Value b);

Value add_with_carry(Lowering& x, Value a, Value b) { return sum(x, a, b, x.carry()); }
Value subtract_with_borrow(Lowering& x, Value a, Value b) { return difference(x, a, b, x.carry()); }

template <Op op>
Value logic(Lowering& x, Value a, Value b) {
  const Value result = x.apply(op, a, b);
  x.set_status(sign_and_zero(x, result), result);
  x.set(kCarry, x.constant(0));
  return result;
}

template <Operation operation, bool keeps_result = true>
void binary(Lowering& x) {
  const Value a = x.read(x.operand(0));
  const Value b = x.read(x.operand(1));
  const Value result = operation(x, a, b);
  if (keeps_result) x.write(x.operand(0), result);
}

template <Word step>
void count_by(Lowering& x) {
  const Value old = x.read(x.operand(0));
  const Value addend = x.constant(step);
  const Value result = x.apply(Op::kAdd, old, addend);
  x.set_status(x.add_flags(old, addend, x.constant(0), x.bits()), result);
  x.write(x.operand(0), result);
}

void complement(Lowering& x) { x.write(x.operand(0), x.apply(Op::kXor, x.read(x.operand(0)), kAllOnes)); }

void negate(Lowering& x) {
  const Value old = x.read(x.operand(0));
  x.write(x.operand(0), subtract(x, x.constant(0), old));
}

// ADCX carries through CF and ADOX through OF. Neither changes another flag.
template <bool uses_overflow>
void add_in_chain(Lowering& x) {
  const Value a = x.read(x.operand(0));
  const Value b = x.read(x.operand(1));
  const Value status = x.read_register(kStatus);
  const Value carry = uses_overflow ? x.zero_extend(status, 1) : x.carry();
  x.write(x.operand(0), x.apply(Op::kAdd, x.apply(Op::kAdd, a, b), carry));
  const Value flags = x.add_flags(a, b, carry, x.bits());
  if (!uses_overflow) return x.set(kCarry, flags);
  x.set(kStatus, x.apply(Op::kOr, x.apply(Op::kAnd, status, ~kOverflowFlag), x.field(flags, 1, 1)));
}

struct Product {
  Value low;
  Value high;
};

// CF and OF say that the low half is not the whole product.
Product signed_product(Lowering& x, const Operand& first, const Operand& second) {
  const Value a = x.sign_extend(x.read(first), x.bits());
  const Value b = x.sign_extend(x.read(second), x.bits());
  const Value low = x.apply(Op::kMultiply, a, b);
  const Value high =
      x.bits() == 64 ? x.apply(Op::kMultiplyHighSigned, a, b) : x.apply(Op::kShiftRightSigned, low, x.bits());
  const Value fits = x.apply(Op::kEqual, high, x.apply(Op::kShiftRightSigned, x.sign_extend(low, x.bits()), 63));
  const Value overflow = x.constant(kCarryFlag | kOverflowFlag);
  const Value flags = x.if_else(fits, x.constant(0), overflow);
  x.set(kStatus, flags);
  x.set(kCarry, flags);
  return {low, high};
}

void multiply(Lowering& x) {
  const std::size_t last = x.operand_count() - 1;
  x.write(x.operand(0), signed_product(x, x.operand(last - 1), x.operand(last)).low);
}

void multiply_wide(Lowering& x) {
  const Product product = signed_product(x, register_operand(kAx, x.bits()), x.operand(0));
  x.write(register_operand(kAx, std::max(x.bits(), 16U)), product.low);
  if (x.bits() != 8) x.write(register_operand(kDx, x.bits()), product.high);
}

void multiply_unsigned(Lowering& x) {
  const Operand accumulator = register_operand(kAx, x.bits());
  const Value a = read_unsigned(x, accumulator);
  const Value b = read_unsigned(x, x.operand(0));
  const Value low = x.apply(Op::kMultiply, a, b);
  const Value high =
      x.bits() == 64 ? x.apply(Op::kMultiplyHighUnsigned, a, b) : x.apply(Op::kShiftRight, low, x.bits());
  x.write(accumulator, low);
  x.write(high_half(x), high);
  const Value flags = x.if_else(high, x.constant(kCarryFlag | kOverflowFlag), x.constant(0));
  x.set(kStatus, flags);
  x.set(kCarry, flags);
}

void multiply_without_flags(Lowering& x) {
  const Value a = read_unsigned(x, register_operand(kDx, x.bits()));
  const Value b = read_unsigned(x, x.operand(2));
  const Value low = x.apply(Op::kMultiply, a, b);
  x.write(x.operand(1), low);
  x.write(x.operand(0), x.bits() == 64 ? x.apply(Op::kMultiplyHighUnsigned, a, b) : x.apply(Op::kShiftRight, low, 32));
}

// clang-format off
constexpr Row kArithmeticRows[] = {
  {"add<s>",  "reg/mem, reg/mem/imm", {kAnySize, kLockable}, binary<add>},
  {"adc<s>",  "reg/mem, reg/mem/imm", {kAnySize, kLockable}, binary<add_with_carry>},
  {"sub<s>",  "reg/mem, reg/mem/imm", {kAnySize, kLockable}, binary<subtract>},
  {"sbb<s>",  "reg/mem, reg/mem/imm", {kAnySize, kLockable}, binary<subtract_with_borrow>},
  {"and<s>",  "reg/mem, reg/mem/imm", {kAnySize, kLockable}, binary<logic<Op::kAnd>>},
  {"or<s>",   "reg/mem, reg/mem/imm", {kAnySize, kLockable}, binary<logic<Op::kOr>>},
  {"xor<s>",  "reg/mem, reg/mem/imm", {kAnySize, kLockable}, binary<logic<Op::kXor>>},
  {"cmp<s>",  "reg/mem, reg/mem/imm", {kAnySize},            binary<subtract, false>},
  {"test<s>", "reg/mem, reg/mem/imm", {kAnySize},            binary<logic<Op::kAnd>, false>},
  {"inc<s>",  "reg/mem",              {kAnySize, kLockable}, count_by<1>},
  {"dec<s>",  "reg/mem",              {kAnySize, kLockable}, count_by<kAllOnes>},
  {"not<s>",  "reg/mem",              {kAnySize, kLockable}, complement},
  {"neg<s>",  "reg/mem",              {kAnySize, kLockable}, negate},
  {"mul<s>",  "reg/mem",              {kAnySize},            multiply_unsigned},
  {"imul<s>", "reg/mem",              {kAnySize},            multiply_wide},
  {"imul<s>", "reg, reg/mem/imm",     {kNotByte},            multiply},
  {"imul<s>", "reg, reg/mem, imm",    {kNotByte},            multiply},
  {"mulx<s>", "reg, reg, reg/mem",    {32 | 64},             multiply_without_flags},
  {"adcx<s>", "reg, reg/mem",         {32 | 64},             add_in_chain<false>},
  {"adox<s>", "reg, reg/mem",         {32 | 64},             add_in_chain<true>},
};
// clang-format on

}  // namespace

const std::span<const Row> kArithmetic = kArithmeticRows;

}  // namespace ravel::isa::x86
