// The instructions, after volume 2 of Intel's Software Developer's Manual.
//
// x86 threads run in order, so a choice is an if_else and never a guess. A flag that the manual leaves undefined gets
// whichever value costs least.
#include <bit>

#include "isa/common/lanes.hpp"
#include "isa/x86/lowering.hpp"

namespace ravel::isa::x86 {
namespace {

constexpr Word kAllOnes = ~Word{0};

Value read_unsigned(Lowering& x, const Operand& source) { return x.zero_extend(x.read(source), x.bits()); }

void set_zero_flag(Lowering& x, Value value) { x.set(kStatus, x.if_else(value, x.constant(0), x.constant(kZeroFlag))); }
void set_carry(Lowering& x, Value bit) { x.set(kCarry, x.apply(Op::kShiftLeft, x.zero_extend(bit, 1), 1)); }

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

void widen_accumulator(Lowering& x) {
  x.write(register_operand(kAx, x.bits()), x.sign_extend(x.read_register(kAx), x.bits() / 2));
}

void spread_sign(Lowering& x) {
  x.write(register_operand(kDx, x.bits()),
          x.apply(Op::kShiftRightSigned, x.sign_extend(x.read_register(kAx), x.bits()), 63));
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

void complement(Lowering& x) { x.write(x.operand(0), x.apply(Op::kXor, x.read(x.operand(0)), kAllOnes)); }

void negate(Lowering& x) {
  const Value old = x.read(x.operand(0));
  x.write(x.operand(0), subtract(x, x.constant(0), old));
}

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

Operand high_half(const Lowering& x) {
  return x.bits() == 8 ? Operand{.kind = Operand::kRegister, .bits = 8, .number = kAx, .is_high_byte = true}
                       : register_operand(kDx, x.bits());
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

// Of the accumulator and its high half, by the divisor that an earlier step has fetched. With 64 bits, the high half
// is left out.
template <Sign sign>
std::array<Value, 3> dividend_divisor_quotient(Lowering& x) {
  Value dividend = read_unsigned(x, register_operand(kAx, x.bits()));
  if (x.bits() < 64) {
    dividend = x.apply(Op::kOr, dividend, x.apply(Op::kShiftLeft, read_unsigned(x, high_half(x)), x.bits()));
    dividend = extend(x, dividend, 2 * x.bits(), sign);
  }
  const Value divisor = lane(x, kOperandVector, 0, x.bits(), sign);
  return {dividend, divisor, x.apply(sign == kSigned ? Op::kDivideSigned : Op::kDivideUnsigned, dividend, divisor)};
}

template <Sign sign>
void check_division(Lowering& x) {
  const auto [dividend, divisor, quotient] = dividend_divisor_quotient<sign>(x);
  Value overflows = x.apply(Op::kXor, quotient, extend(x, quotient, x.bits(), sign));
  if (x.bits() == 64) {
    // Only the least number over -1 gives a negative quotient from two negative numbers.
    const Value signs = x.apply(Op::kAnd, x.apply(Op::kAnd, quotient, divisor), x.read_register(kDx));
    overflows = sign == kSigned ? x.apply(Op::kLessSigned, x.apply(Op::kAnd, signs, dividend), 0) : x.constant(0);
  }
  x.branch(x.if_else(overflows, x.constant(0), divisor), x.step_address(4));
  x.end_step();
  x.trap_unless(lane(x, kOperandVector, 0, 64), Trap::Kind::kFailure, "the program divides by zero");
  x.trap(Trap::Kind::kFailure, "the quotient of a division is too large");
  x.end_step();
  if (x.bits() < 64) return;
  const Value expected = sign == kSigned ? x.apply(Op::kShiftRightSigned, x.read_register(kAx), 63) : x.constant(0);
  x.trap_unless(x.apply(Op::kEqual, x.read_register(kDx), expected), Trap::Kind::kUnsupported,
                "a division of a number of more than 64 bits is not supported");
}

template <Sign sign>
void divide(Lowering& x) {
  set_lane(x, kOperandVector, 0, 64, read_unsigned(x, x.operand(0)));
  x.end_step();
  check_division<sign>(x);
  const auto [dividend, divisor, quotient] = dividend_divisor_quotient<sign>(x);
  x.write(register_operand(kAx, x.bits()), quotient);
  x.write(high_half(x), x.apply(Op::kSubtract, dividend, x.apply(Op::kMultiply, quotient, divisor)));
}

// Counting and reversing.

void swap_bytes(Lowering& x) {
  x.write(x.operand(0), x.apply(Op::kShiftRight, x.apply(Op::kReverseBytes, x.read(x.operand(0))), 64 - x.bits()));
}

Value trailing_zeros(Lowering& x, Value value) {
  return x.apply(Op::kCountLeadingZeros, x.apply(Op::kReverseBits, value));
}

template <bool forward>
void scan_bits(Lowering& x) {
  const Value source = read_unsigned(x, x.operand(1));
  x.write_if(source, x.operand(0),
             forward ? trailing_zeros(x, source) : x.apply(Op::kXor, x.apply(Op::kCountLeadingZeros, source), 63));
  set_zero_flag(x, source);
}

template <bool trailing>
void count_zeros(Lowering& x) {
  const Value source = read_unsigned(x, x.operand(1));
  const Value found = trailing ? trailing_zeros(x, source)
                               : x.apply(Op::kSubtract, x.apply(Op::kCountLeadingZeros, source), 64 - x.bits());
  const Value count = x.if_else(source, found, x.constant(x.bits()));
  x.write(x.operand(0), count);
  set_zero_flag(x, count);
  set_carry(x, x.apply(Op::kEqual, source, 0));
}

void count_ones(Lowering& x) {
  const Value source = read_unsigned(x, x.operand(1));
  x.write(x.operand(0), x.apply(Op::kCountOnes, source));
  x.set_status(x.if_else(source, x.constant(0), x.constant(kZeroFlag)), x.constant(1));
  x.set(kCarry, x.constant(0));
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

void compare_and_exchange_pair(Lowering& x) {
  AccessKind load = x.access_kind(Op::kLoad);
  AccessKind store = x.access_kind(Op::kStore);
  load.indivisible = store.indivisible = load.atomicity == Atomicity::kAtomic;
  const std::array places{x.address(x.operand(0)), x.apply(Op::kAdd, x.address(x.operand(0)), 8)};
  const std::array old{x.load(places[0], 8, load), x.load(places[1], 8, load)};
  const Value low_differs = x.apply(Op::kXor, old[0], x.read_register(kAx));
  const Value differs = x.apply(Op::kOr, low_differs, x.apply(Op::kXor, old[1], x.read_register(kDx)));
  x.store(places[0], x.if_else(differs, old[0], x.read_register(kBx)), 8, store);
  x.store(places[1], x.if_else(differs, old[1], x.read_register(kCx)), 8, store);
  x.set(kAx, old[0]);
  x.set(kDx, old[1]);
  const Value others = x.apply(Op::kAnd, x.read_register(kStatus), ~kZeroFlag);
  x.set(kStatus, x.if_else(differs, others, x.apply(Op::kOr, others, kZeroFlag)));
}

void fence(Lowering& x) {
  x.name("MFENCE");
  x.barrier({.read_read = true, .read_write = true, .write_read = true, .write_write = true});
}

// Plain accesses are already in these orders.
void load_fence(Lowering& x) { x.name("LFENCE"); }
void store_fence(Lowering& x) { x.name("SFENCE"); }

void nothing(Lowering&) {}
void trap(Lowering& x) { trap_deliberately(x, 0); }

// MOVS and STOS, upwards. With REP, each round is these steps between a test of the count and a jump back. In an
// executable its stores may then go in any order, but after all earlier ones.

void advance(Lowering& x, Register name, Word amount) {
  x.set(name, x.zero_extend(x.apply(Op::kAdd, x.read_register(name), amount), x.word_bits()));
}

template <bool copies, unsigned size>
void string(Lowering& x) {
  constexpr int kRound = copies ? 6 : 4;
  const auto word = [&](Register name) { return x.zero_extend(x.read_register(name), x.word_bits()); };
  const bool is_fast = x.repeats() && !x.is_litmus() && !x.is_first_release();
  if (is_fast) {
    x.barrier({.write_write = true});
    x.end_step();
  }
  if (x.repeats()) {
    x.branch(x.apply(Op::kEqual, word(kCx), 0), x.step_address(kRound + 1));
    x.end_step();
  }
  if (copies) {
    set_lane(x, kOperandVector, 0, 64, x.load(word(kSi), size));
    x.end_step();
    advance(x, kSi, size);
    x.end_step();
  }
  const Value address = word(kDi);
  x.store(address, copies ? lane(x, kOperandVector, 0, 64) : x.read_register(kAx), size, {.unordered = is_fast});
  x.end_step();
  advance(x, kDi, size);
  if (!x.repeats()) return;
  x.end_step();
  advance(x, kCx, kAllOnes);
  x.end_step();
  x.jump(x.constant(x.step_address(-kRound)));
}

// The stack.

void push(Lowering& x) { x.push(x.read(x.operand(0))); }
void pop(Lowering& x) { x.write(x.operand(0), x.pop()); }

void leave_frame(Lowering& x) {
  const Value frame = x.zero_extend(x.read_register(kBp), x.bits());
  x.set(kBp, x.load(frame, x.bits() / 8));
  x.set(kSp, x.zero_extend(x.apply(Op::kAdd, frame, x.bits() / 8), x.bits()));
}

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

// clang-format off
constexpr Row kIntegerRows[] = {
  {"mov<s>",         "reg/mem, reg/mem/imm", {kAnySize, kWideImmediate},     move},
  {"movabs<s>",      "reg, imm",             {64, kWideImmediate | kOnly64}, move},
  {"movzx<s>",       "reg, narrow reg/mem",  {kNotByte},                     move_unsigned},
  {"movsx<s>",       "reg, narrow reg/mem",  {kNotByte},                     move_signed},
  {"movz<from><to>", "reg, narrow reg/mem",  {kNotByte},                     move_unsigned},
  {"movs<from><to>", "reg, narrow reg/mem",  {kNotByte},                     move_signed},
  {"movsxd<s>",      "reg, narrow reg/mem",  {64, kOnly64},                  move_signed},
  {"lea<s>",         "reg, mem",             {kNotByte},                     load_address},
  {"cmov<cc><s>",    "reg, reg/mem",         {kNotByte},                     move_if},
  {"set<cc><s>",     "reg/mem",              {8},                            set_to_condition},
  {"cbw",            "",                     {16},                           widen_accumulator},
  {"cbtw",           "",                     {16},                           widen_accumulator},
  {"cwde",           "",                     {32},                           widen_accumulator},
  {"cwtl",           "",                     {32},                           widen_accumulator},
  {"cdqe",           "",                     {64, kOnly64},                  widen_accumulator},
  {"cltq",           "",                     {64, kOnly64},                  widen_accumulator},
  {"cwd",            "",                     {16},                           spread_sign},
  {"cwtd",           "",                     {16},                           spread_sign},
  {"cdq",            "",                     {32},                           spread_sign},
  {"cltd",           "",                     {32},                           spread_sign},
  {"cqo",            "",                     {64, kOnly64},                  spread_sign},
  {"cqto",           "",                     {64, kOnly64},                  spread_sign},

  {"movsb", "", {kUnsized, kRepeatable},           string<true, 1>},
  {"movsw", "", {kUnsized, kRepeatable},           string<true, 2>},
  {"movsd", "", {kUnsized, kRepeatable},           string<true, 4>},
  {"movsl", "", {kUnsized, kRepeatable},           string<true, 4>},
  {"movsq", "", {kUnsized, kRepeatable | kOnly64}, string<true, 8>},
  {"stosb", "", {kUnsized, kRepeatable},           string<false, 1>},
  {"stosw", "", {kUnsized, kRepeatable},           string<false, 2>},
  {"stosd", "", {kUnsized, kRepeatable},           string<false, 4>},
  {"stosl", "", {kUnsized, kRepeatable},           string<false, 4>},
  {"stosq", "", {kUnsized, kRepeatable | kOnly64}, string<false, 8>},

  {"mfence",      "",                 {},                              fence},
  {"lfence",      "",                 {},                              load_fence},
  {"sfence",      "",                 {},                              store_fence},
  {"pause",       "",                 {},                              nothing},
  {"nop",         "",                 {},                              nothing},
  {"nop<s>",      "reg/mem",          {kNotByte | kWordSize},          nothing},
  {"endbr64",     "",                 {},                              nothing},
  {"prefetcht0",  "mem",              {},                              nothing},
  {"prefetcht1",  "mem",              {},                              nothing},
  {"prefetcht2",  "mem",              {},                              nothing},
  {"prefetchnta", "mem",              {},                              nothing},
  {"prefetchw",   "mem",              {},                              nothing},
  {"ud2",         "",                 {},                              trap},
  {"int3",        "",                 {},                              trap},
  {"xchg<s>",     "reg/mem, reg/mem", {kAnySize, kLockable},           exchange},
  {"xadd<s>",     "reg/mem, reg",     {kAnySize, kLockable},           exchange_and_add},
  {"cmpxchg<s>",  "reg/mem, reg",     {kAnySize, kLockable},           compare_and_exchange},
  {"cmpxchg16b",  "m128",             {kUnsized, kLockable | kOnly64}, compare_and_exchange_pair},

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
  {"div<s>",  "reg/mem",              {kAnySize},            divide<kUnsigned>},
  {"idiv<s>", "reg/mem",              {kAnySize},            divide<kSigned>},
  {"imul<s>", "reg/mem",              {kAnySize},            multiply_wide},
  {"imul<s>", "reg, reg/mem/imm",     {kNotByte},            multiply},
  {"imul<s>", "reg, reg/mem, imm",    {kNotByte},            multiply},

  {"shl<s>",    "reg/mem",               {kAnySize},            shift<Op::kShiftLeft>},
  {"shl<s>",    "reg/mem, CL/imm8",      {kAnySize},            shift<Op::kShiftLeft>},
  {"sal<s>",    "reg/mem",               {kAnySize},            shift<Op::kShiftLeft>},
  {"sal<s>",    "reg/mem, CL/imm8",      {kAnySize},            shift<Op::kShiftLeft>},
  {"shr<s>",    "reg/mem",               {kAnySize},            shift<Op::kShiftRight>},
  {"shr<s>",    "reg/mem, CL/imm8",      {kAnySize},            shift<Op::kShiftRight>},
  {"sar<s>",    "reg/mem",               {kAnySize},            shift<Op::kShiftRightSigned>},
  {"sar<s>",    "reg/mem, CL/imm8",      {kAnySize},            shift<Op::kShiftRightSigned>},
  {"bt<s>",     "reg/mem, reg/imm8",     {kNotByte},            test_bit<BitChange::kNone>},
  {"bts<s>",    "reg/mem, reg/imm8",     {kNotByte, kLockable}, test_bit<BitChange::kSet>},
  {"btr<s>",    "reg/mem, reg/imm8",     {kNotByte, kLockable}, test_bit<BitChange::kReset>},
  {"btc<s>",    "reg/mem, reg/imm8",     {kNotByte, kLockable}, test_bit<BitChange::kComplement>},
  {"rol<s>",    "reg/mem",               {kAnySize},            rotate<true>},
  {"rol<s>",    "reg/mem, CL/imm8",      {kAnySize},            rotate<true>},
  {"ror<s>",    "reg/mem",               {kAnySize},            rotate<false>},
  {"ror<s>",    "reg/mem, CL/imm8",      {kAnySize},            rotate<false>},
  {"shld<s>",   "reg/mem, reg, CL/imm8", {kNotByte},            shift_double<true>},
  {"shrd<s>",   "reg/mem, reg, CL/imm8", {kNotByte},            shift_double<false>},
  {"bswap<s>",  "reg",                   {32 | 64},             swap_bytes},
  {"bsf<s>",    "reg, reg/mem",          {kNotByte},            scan_bits<true>},
  {"bsr<s>",    "reg, reg/mem",          {kNotByte},            scan_bits<false>},
  {"tzcnt<s>",  "reg, reg/mem",          {kNotByte},            count_zeros<true>},
  {"lzcnt<s>",  "reg, reg/mem",          {kNotByte},            count_zeros<false>},
  {"popcnt<s>", "reg, reg/mem",          {kNotByte},            count_ones},

  {"push<s>",  "reg/mem/imm", {16 | kWordSize},     push},
  {"pop<s>",   "reg/mem",     {16 | kWordSize},     pop},
  {"leave<s>", "",            {kWordSize},          leave_frame},
  {"pusha<s>", "",            {kWordSize, kOnly32}, push_all},
  {"pushad",   "",            {kUnsized, kOnly32},  push_all},
  {"popa<s>",  "",            {kWordSize, kOnly32}, pop_all},
  {"popad",    "",            {kUnsized, kOnly32},  pop_all},

  {"jmp<s>",  "label/reg/mem", {kWordSize},         jump},
  {"j<cc>",   "label",         {},                  jump_if},
  {"jcxz",    "label",         {kUnsized, kOnly32}, jump_if_no_count<16>},
  {"jecxz",   "label",         {},                  jump_if_no_count<32>},
  {"jrcxz",   "label",         {kUnsized, kOnly64}, jump_if_no_count<64>},
  {"loop",    "label",         {},                  loop<While::kCounting>},
  {"loope",   "label",         {},                  loop<While::kEqual>},
  {"loopz",   "label",         {},                  loop<While::kEqual>},
  {"loopne",  "label",         {},                  loop<While::kNotEqual>},
  {"loopnz",  "label",         {},                  loop<While::kNotEqual>},
  {"call<s>", "label/reg/mem", {kWordSize},         call},
  {"ret<s>",  "",              {kWordSize},         return_from_call},
  {"ret<s>",  "imm16",         {kWordSize},         return_from_call},
};
// clang-format on

}  // namespace

const std::span<const Row> kIntegers = kIntegerRows;

}  // namespace ravel::isa::x86
