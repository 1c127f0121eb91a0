// Counting, testing and rearranging bits.
#include <bit>

#include "isa/x86/flags.hpp"

namespace ravel::isa::x86 {
namespace {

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

// BMI1 and BMI2.

void write_with_flags(Lowering& x, Value result, Value carry) {
  x.write(x.operand(0), result);
  x.set(kStatus, sign_and_zero(x, result));
  set_carry(x, carry);
}

void and_not(Lowering& x) {
  const Value mask = invert(x, x.read(x.operand(1)));
  write_with_flags(x, x.apply(Op::kAnd, mask, x.read(x.operand(2))), x.constant(0));
}

// Combines the source with one less than it.
template <Op op>
void change_lowest_one(Lowering& x) {
  const Value source = read_unsigned(x, x.operand(1));
  write_with_flags(x, x.apply(op, source, x.apply(Op::kSubtract, source, 1)), x.apply(Op::kEqual, source, 0));
}

void isolate_lowest_one(Lowering& x) {
  const Value source = read_unsigned(x, x.operand(1));
  const Value zero = x.constant(0);
  write_with_flags(x, x.apply(Op::kAnd, source, x.apply(Op::kSubtract, zero, source)),
                   x.apply(Op::kLessUnsigned, zero, source));
}

Value keep_low_bits(Lowering& x, Value value, Value count) {
  const Value kept = x.apply(Op::kAnd, value, invert(x, x.apply(Op::kShiftLeft, x.constant(kAllOnes), count)));
  return x.if_else(x.apply(Op::kLessUnsigned, count, 64), kept, value);
}

void clear_high_bits(Lowering& x) {
  const Value source = x.read(x.operand(1));
  const Value count = x.zero_extend(x.read(x.operand(2)), 8);
  write_with_flags(x, keep_low_bits(x, source, count), x.apply(Op::kLessUnsigned, x.constant(x.bits() - 1), count));
}

void extract_field(Lowering& x) {
  const Value source = read_unsigned(x, x.operand(1));
  const Value control = x.read(x.operand(2));
  const Value start = x.zero_extend(control, 8);
  const Value moved =
      x.if_else(x.apply(Op::kLessUnsigned, start, 64), x.apply(Op::kShiftRight, source, start), x.constant(0));
  write_with_flags(x, keep_low_bits(x, moved, x.field(control, 8, 8)), x.constant(0));
}

// PDEP and PEXT pair each one of the mask with the next bit of the packed side, a few in a step.
template <bool deposits>
void scatter_or_gather(Lowering& x) {
  constexpr unsigned kBitsInAStep = 7;
  const Register source = x.scratch(0), mask = x.scratch(1), result = x.scratch(2);
  x.set(source, x.read(x.operand(1)));
  x.set(mask, read_unsigned(x, x.operand(2)));
  x.set(result, x.constant(0));
  for (unsigned i = 0; i < x.bits(); ++i) {
    if (i % kBitsInAStep == 1) x.end_step();
    const Value rest = x.apply(Op::kAnd, x.latest(mask), x.apply(Op::kSubtract, x.latest(mask), 1));
    const Value spread = x.apply(Op::kXor, x.latest(mask), rest);
    const Value packed = x.constant(bit(i));
    const Value is_set = x.apply(Op::kAnd, x.latest(source), deposits ? packed : spread);
    x.set(result, x.if_else(is_set, x.apply(Op::kOr, x.latest(result), deposits ? spread : packed), x.latest(result)));
    x.set(mask, rest);
  }
  x.end_step();
  x.write(x.operand(0), x.latest(result));
}

// CRC-32C. Each bit of the remainder that is shifted out adds a constant, and a step does eight at once.
void checksum(Lowering& x) {
  constexpr Word kPolynomial = 0x82f63b78;
  const Register remainder = x.scratch(0);
  const Operand& source = x.operand(1);
  const Value old = x.zero_extend(x.read(x.operand(0)), 32);
  x.set(remainder, x.apply(Op::kXor, old, x.zero_extend(x.read(source), source.bits)));
  for (unsigned byte = 0; byte < source.bits / 8; ++byte) {
    x.end_step();
    const Value before = x.latest(remainder);
    Value after = x.apply(Op::kShiftRight, before, 8);
    Word term = kPolynomial;
    for (unsigned i = 8; i-- > 0; term = term >> 1 ^ (term & 1) * kPolynomial) {
      after = x.if_else(x.apply(Op::kAnd, before, bit(i)), x.apply(Op::kXor, after, term), after);
    }
    byte + 1 < source.bits / 8 ? x.set(remainder, after) : x.write(x.operand(0), after);
  }
}

// clang-format off
constexpr Row kBitRows[] = {
  {"bt<s>",     "reg/mem, reg/imm8", {kNotByte},            test_bit<BitChange::kNone>},
  {"bts<s>",    "reg/mem, reg/imm8", {kNotByte, kLockable}, test_bit<BitChange::kSet>},
  {"btr<s>",    "reg/mem, reg/imm8", {kNotByte, kLockable}, test_bit<BitChange::kReset>},
  {"btc<s>",    "reg/mem, reg/imm8", {kNotByte, kLockable}, test_bit<BitChange::kComplement>},
  {"bsf<s>",    "reg, reg/mem",      {kNotByte},            scan_bits<true>},
  {"bsr<s>",    "reg, reg/mem",      {kNotByte},            scan_bits<false>},
  {"tzcnt<s>",  "reg, reg/mem",      {kNotByte},            count_zeros<true>},
  {"lzcnt<s>",  "reg, reg/mem",      {kNotByte},            count_zeros<false>},
  {"popcnt<s>", "reg, reg/mem",      {kNotByte},            count_ones},
  {"andn<s>",   "reg, reg, reg/mem", {32 | 64},             and_not},
  {"blsr<s>",   "reg, reg/mem",      {32 | 64},             change_lowest_one<Op::kAnd>},
  {"blsmsk<s>", "reg, reg/mem",      {32 | 64},             change_lowest_one<Op::kXor>},
  {"blsi<s>",   "reg, reg/mem",      {32 | 64},             isolate_lowest_one},
  {"bzhi<s>",   "reg, reg/mem, reg", {32 | 64},             clear_high_bits},
  {"bextr<s>",  "reg, reg/mem, reg", {32 | 64},             extract_field},
  {"pdep<s>",   "reg, reg, reg/mem", {32 | 64},             scatter_or_gather<true>},
  {"pext<s>",   "reg, reg, reg/mem", {32 | 64},             scatter_or_gather<false>},
  {"crc32<s>",  "r32/r64, reg/mem",  {kAnySize},            checksum},
};
// clang-format on

}  // namespace

const std::span<const Row> kBits = kBitRows;

}  // namespace ravel::isa::x86
