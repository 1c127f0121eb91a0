// The instructions, after volume 2 of Intel's Software Developer's Manual.
//
// x86 threads run in order, so a choice is an if_else and never a guess. A flag that the manual leaves undefined gets
// whichever value costs least.
#include <bit>

#include "isa/x86/lowering.hpp"
#include "isa/x86/row.hpp"

namespace ravel::isa::x86 {
namespace {

constexpr Word kAllOnes = ~Word{0};

// Moves.

void move(Lowering& x) { x.write(x.operand(0), x.read(x.operand(1))); }
void move_unsigned(Lowering& x) { x.write(x.operand(0), x.zero_extend(x.read(x.operand(1)), x.operand(1).bits)); }
void move_signed(Lowering& x) { x.write(x.operand(0), x.sign_extend(x.read(x.operand(1)), x.operand(1).bits)); }
void load_address(Lowering& x) { x.write(x.operand(0), x.address(x.operand(1))); }
void set_to_condition(Lowering& x) { x.write(x.operand(0), x.condition_holds()); }

// It loads, and clears the upper half of a 32-bit destination, even if the condition is false.
void move_if(Lowering& x) {
  const Value source = x.read(x.operand(1));
  const Value old = x.read(x.operand(0));
  x.write(x.operand(0), x.if_else(x.condition_holds(), source, old));
}

// Arithmetic. An operation sets the flags and returns the result.

using Operation = Value (*)(Lowering& x, Value a, Value b);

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

Value add(Lowering& x, Value a, Value b) { return sum(x, a, b, x.constant(0)); }
Value add_with_carry(Lowering& x, Value a, Value b) { return sum(x, a, b, x.carry()); }
Value subtract(Lowering& x, Value a, Value b) { return difference(x, a, b, x.constant(0)); }
Value subtract_with_borrow(Lowering& x, Value a, Value b) { return difference(x, a, b, x.carry()); }

Value sign_and_zero(Lowering& x, Value result) {
  const Value zero = x.constant(0);
  return x.add_flags(result, zero, zero, x.bits());
}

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

void invert(Lowering& x) { x.write(x.operand(0), x.apply(Op::kXor, x.read(x.operand(0)), kAllOnes)); }

void negate(Lowering& x) {
  const Value old = x.read(x.operand(0));
  x.write(x.operand(0), subtract(x, x.constant(0), old));
}

// Shifts by all but one place and then by the last, which gives CF. A count of 0 changes no flag.
template <Op op>
void shift(Lowering& x) {
  Value old = x.read(x.operand(0));
  if (op == Op::kShiftRight) old = x.zero_extend(old, x.bits());
  if (op == Op::kShiftRightSigned) old = x.sign_extend(old, x.bits());
  const Value count =
      x.zero_extend(x.operand_count() == 1 ? x.constant(1) : x.read(x.operand(1)), x.bits() == 64 ? 6 : 5);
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
  if (!may_be_zero) return;
  for (const Register flags : {kStatus, kCarry, kParity}) {
    x.set(flags, x.if_else(count, x.latest(flags), x.read_register(flags)));
  }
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

// Single bits.

enum class BitChange : std::uint8_t { kNone, kSet, kReset, kComplement };

template <BitChange change>
void test_bit(Lowering& x) {
  const unsigned position_bits = std::countr_zero(x.bits());
  const Value offset = x.read(x.operand(1));
  // A register's offset is signed, and reaches past the memory operand.
  if (x.operand(0).kind == Operand::kMemory && x.operand(1).kind == Operand::kRegister) {
    const Value elements = x.apply(Op::kShiftRightSigned, x.sign_extend(offset, x.bits()), position_bits);
    x.displace(x.operand(0), x.apply(Op::kMultiply, elements, x.bits() / 8));
  }
  const Value position = x.zero_extend(offset, position_bits);
  const Value mask = x.apply(Op::kShiftLeft, x.constant(1), position);
  const Value old = x.read(x.operand(0));
  const Value bit = x.apply(Op::kAnd, old, mask);
  const Value carry = x.constant(kCarryFlag);
  x.set(kCarry, x.if_else(bit, carry, x.constant(0)));
  if (change == BitChange::kSet) x.write(x.operand(0), x.apply(Op::kOr, old, mask));
  if (change == BitChange::kReset) x.write(x.operand(0), x.apply(Op::kXor, old, bit));
  if (change == BitChange::kComplement) x.write(x.operand(0), x.apply(Op::kXor, old, mask));
}

// Exchanges and fences.

void exchange(Lowering& x) {
  x.lock();
  const Value first = x.read(x.operand(0));
  const Value second = x.read(x.operand(1));
  x.write(x.operand(0), second);
  x.write(x.operand(1), first);
}

void exchange_and_add(Lowering& x) {
  const Value old = x.read(x.operand(0));
  const Value result = add(x, old, x.read(x.operand(1)));
  x.write(x.operand(1), old);
  x.write(x.operand(0), result);
}

// Memory is written either way. A register that is not written keeps its upper half.
void compare_and_exchange(Lowering& x) {
  const Operand accumulator = register_operand(kAx, x.bits());
  const Value old = x.read(x.operand(0));
  const Value wanted = x.read(x.operand(1));
  const Value differ = x.zero_extend(subtract(x, x.read(accumulator), old), x.bits());
  x.write_if(differ, accumulator, old);
  if (x.operand(0).kind == Operand::kMemory) {
    x.write(x.operand(0), x.if_else(differ, old, wanted));
  } else {
    x.write_if(x.apply(Op::kEqual, differ, 0), x.operand(0), wanted);
  }
}

void fence(Lowering& x) {
  x.name("MFENCE");
  x.barrier({.read_read = true, .read_write = true, .write_read = true, .write_write = true});
}

// Plain accesses are already in these orders.
void load_fence(Lowering& x) { x.name("LFENCE"); }
void store_fence(Lowering& x) { x.name("SFENCE"); }

void nothing(Lowering&) {}

// The stack.

void push(Lowering& x) { x.push(x.read(x.operand(0))); }
void pop(Lowering& x) { x.write(x.operand(0), x.pop()); }

constexpr Register kPushOrder[] = {kAx, kCx, kDx, kBx, kSp, kBp, kSi, kDi};
constexpr AccessKind kInSequence{.in_sequence = true};

void push_all(Lowering& x) {
  std::int64_t offset = 0;
  for (const Register number : kPushOrder) {
    const Value address = x.stack_address(offset -= 4);
    x.store(address, x.read_register(number), 4, kInSequence);
  }
  x.set(kSp, x.stack_address(offset));
}

void pop_all(Lowering& x) {
  std::int64_t offset = 0;
  for (std::size_t i = std::size(kPushOrder); i-- > 0; offset += 4) {
    if (kPushOrder[i] != kSp) x.set(kPushOrder[i], x.load(x.stack_address(offset), 4, kInSequence));
  }
  x.set(kSp, x.stack_address(offset));
}

// Control.

Value target(Lowering& x) { return x.zero_extend(x.read(x.operand(0)), x.bits()); }

void jump(Lowering& x) { x.jump(target(x)); }
void jump_if(Lowering& x) { x.branch(x.condition_holds(), x.operand(0).value); }
void return_from_call(Lowering& x) { x.return_to(x.pop(x.operand_count() == 0 ? 0 : x.operand(0).value & 0xffff)); }

void call(Lowering& x) {
  const Value callee = target(x);
  x.push(x.constant(x.next()));
  x.call(callee);
}

template <unsigned bits>
void jump_if_no_count(Lowering& x) {
  x.branch(x.apply(Op::kEqual, x.zero_extend(x.read_register(kCx), bits), 0), x.operand(0).value);
}

enum class While : std::uint8_t { kCounting, kEqual, kNotEqual };

template <While also>
void loop(Lowering& x) {
  const Value count = x.zero_extend(x.apply(Op::kSubtract, x.read_register(kCx), 1), x.word_bits());
  x.set(kCx, count);
  Value again = x.apply(Op::kLessUnsigned, x.constant(0), count);
  if (also != While::kCounting) {
    const Value zero = x.apply(Op::kAnd, x.read_register(kStatus), kZeroFlag);
    again = x.apply(Op::kAnd, again, x.apply(Op::kEqual, zero, also == While::kEqual ? kZeroFlag : 0));
  }
  x.branch(again, x.operand(0).value);
}

constexpr unsigned kPlace = Operand::kRegister | Operand::kMemory;
constexpr Slot kReg{"reg", Operand::kRegister};
constexpr Slot kImm{"imm", Operand::kImmediate};
constexpr Slot kRegMem{"reg/mem", kPlace};
constexpr Slot kAny{"reg/mem/imm", kPlace | Operand::kImmediate};
constexpr Slot kBit{"reg/imm8", Operand::kRegister | Operand::kImmediate, Slot::Role::kBit};
constexpr Slot kCount{"CL/imm8", Operand::kRegister | Operand::kImmediate, Slot::Role::kCount};
constexpr Slot kNarrow{"reg/mem", kPlace, Slot::Role::kNarrow};
constexpr Slot kAddress{"mem", Operand::kMemory, Slot::Role::kAddress};
constexpr Slot kLabel{"label", Operand::kImmediate, Slot::Role::kTarget};
constexpr Slot kTarget{"label/reg/mem", kPlace | Operand::kImmediate, Slot::Role::kTarget};
constexpr Slot kPopped{"imm16", Operand::kImmediate, Slot::Role::kPopped};

constexpr Row kRows[] = {
    {"mov", {&kRegMem, &kAny}, kAnySize, move, kWideImmediate},
    {"movabs", {&kReg, &kImm}, 64, move, kWideImmediate | kOnly64},
    {"movzx", {&kReg, &kNarrow}, kNotByte, move_unsigned},
    {"movsx", {&kReg, &kNarrow}, kNotByte, move_signed},
    {"movsxd", {&kReg, &kNarrow}, 64, move_signed, kOnly64},
    {"lea", {&kReg, &kAddress}, kNotByte, load_address},
    {"cmov", {&kReg, &kRegMem}, kNotByte, move_if, kConditional},
    {"set", {&kRegMem}, 8, set_to_condition, kConditional},

    {"mfence", {}, kUnsized, fence},
    {"lfence", {}, kUnsized, load_fence},
    {"sfence", {}, kUnsized, store_fence},
    {"pause", {}, kUnsized, nothing},
    {"nop", {}, kUnsized, nothing},
    {"xchg", {&kRegMem, &kRegMem}, kAnySize, exchange, kLockable},
    {"xadd", {&kRegMem, &kReg}, kAnySize, exchange_and_add, kLockable},
    {"cmpxchg", {&kRegMem, &kReg}, kAnySize, compare_and_exchange, kLockable},

    {"add", {&kRegMem, &kAny}, kAnySize, binary<add>, kLockable},
    {"adc", {&kRegMem, &kAny}, kAnySize, binary<add_with_carry>, kLockable},
    {"sub", {&kRegMem, &kAny}, kAnySize, binary<subtract>, kLockable},
    {"sbb", {&kRegMem, &kAny}, kAnySize, binary<subtract_with_borrow>, kLockable},
    {"and", {&kRegMem, &kAny}, kAnySize, binary<logic<Op::kAnd>>, kLockable},
    {"or", {&kRegMem, &kAny}, kAnySize, binary<logic<Op::kOr>>, kLockable},
    {"xor", {&kRegMem, &kAny}, kAnySize, binary<logic<Op::kXor>>, kLockable},
    {"cmp", {&kRegMem, &kAny}, kAnySize, binary<subtract, false>},
    {"test", {&kRegMem, &kAny}, kAnySize, binary<logic<Op::kAnd>, false>},
    {"inc", {&kRegMem}, kAnySize, count_by<1>, kLockable},
    {"dec", {&kRegMem}, kAnySize, count_by<kAllOnes>, kLockable},
    {"not", {&kRegMem}, kAnySize, invert, kLockable},
    {"neg", {&kRegMem}, kAnySize, negate, kLockable},
    {"imul", {&kRegMem}, kAnySize, multiply_wide},
    {"imul", {&kReg, &kAny}, kNotByte, multiply},
    {"imul", {&kReg, &kRegMem, &kImm}, kNotByte, multiply},

    {"shl", {&kRegMem}, kAnySize, shift<Op::kShiftLeft>},
    {"shl", {&kRegMem, &kCount}, kAnySize, shift<Op::kShiftLeft>},
    {"sal", {&kRegMem}, kAnySize, shift<Op::kShiftLeft>},
    {"sal", {&kRegMem, &kCount}, kAnySize, shift<Op::kShiftLeft>},
    {"shr", {&kRegMem}, kAnySize, shift<Op::kShiftRight>},
    {"shr", {&kRegMem, &kCount}, kAnySize, shift<Op::kShiftRight>},
    {"sar", {&kRegMem}, kAnySize, shift<Op::kShiftRightSigned>},
    {"sar", {&kRegMem, &kCount}, kAnySize, shift<Op::kShiftRightSigned>},
    {"bt", {&kRegMem, &kBit}, kNotByte, test_bit<BitChange::kNone>},
    {"bts", {&kRegMem, &kBit}, kNotByte, test_bit<BitChange::kSet>, kLockable},
    {"btr", {&kRegMem, &kBit}, kNotByte, test_bit<BitChange::kReset>, kLockable},
    {"btc", {&kRegMem, &kBit}, kNotByte, test_bit<BitChange::kComplement>, kLockable},

    {"push", {&kAny}, 16 | kWordSize, push},
    {"pop", {&kRegMem}, 16 | kWordSize, pop},
    {"pusha", {}, kWordSize, push_all, kOnly32},
    {"pushad", {}, kUnsized, push_all, kOnly32},
    {"popa", {}, kWordSize, pop_all, kOnly32},
    {"popad", {}, kUnsized, pop_all, kOnly32},

    {"jmp", {&kTarget}, kWordSize, jump},
    {"j", {&kLabel}, kUnsized, jump_if, kConditional},
    {"jcxz", {&kLabel}, kUnsized, jump_if_no_count<16>, kOnly32},
    {"jecxz", {&kLabel}, kUnsized, jump_if_no_count<32>},
    {"jrcxz", {&kLabel}, kUnsized, jump_if_no_count<64>, kOnly64},
    {"loop", {&kLabel}, kUnsized, loop<While::kCounting>},
    {"loope", {&kLabel}, kUnsized, loop<While::kEqual>},
    {"loopz", {&kLabel}, kUnsized, loop<While::kEqual>},
    {"loopne", {&kLabel}, kUnsized, loop<While::kNotEqual>},
    {"loopnz", {&kLabel}, kUnsized, loop<While::kNotEqual>},
    {"call", {&kTarget}, kWordSize, call},
    {"ret", {}, kWordSize, return_from_call},
    {"ret", {&kPopped}, kWordSize, return_from_call},
};

}  // namespace

std::span<const Row> table() { return kRows; }

}  // namespace ravel::isa::x86
