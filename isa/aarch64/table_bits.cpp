// The instruction table: moves, logic, shifts, bit fields, and counting and reversing bits.
#include "isa/aarch64/lowering.hpp"

namespace ravel::isa::aarch64 {
namespace {

constexpr Op kAnd = Op::kAnd;
constexpr Op kOr = Op::kOr;
constexpr Op kXor = Op::kXor;

template <SecondOperand second>
Value inverted(Steps& ops, const Fields& fields) {
  return invert(ops, second(ops, fields));
}

template <Op op, SecondOperand second, Flags flags = kKeepFlags>
void logic(Steps& ops, const Fields& fields) {
  const Value a = read(ops, fields.rn);
  const Value result = ops.apply(op, a, second(ops, fields));
  write_rd(ops, fields, result);
  // Adding zero gives the result's N and Z, and clears C and V.
  if (flags == kSetFlags) write(ops, kNzcv, ops.add_flags(result, ops.constant(0), ops.constant(0), fields.bits()));
}

template <SecondOperand source>
void move(Steps& ops, const Fields& fields) {
  write_rd(ops, fields, source(ops, fields));
}

void move_rn(Steps& ops, const Fields& fields) { write_rd(ops, fields, read(ops, fields.rn)); }

void move_and_keep(Steps& ops, const Fields& fields) {
  const Value kept = ops.apply(kAnd, read(ops, fields.rd), ~(Word{0xffff} << fields.amount));
  write_rd(ops, fields, ops.apply(kOr, kept, immediate(ops, fields)));
}

template <Shift kind>
void shift_by_register(Steps& ops, const Fields& fields) {
  const Value value = read(ops, fields.rn);
  const Value amount = ops.apply(kAnd, read(ops, fields.rm), fields.bits() - 1);
  write_rd(ops, fields, shift(ops, value, kind, amount, fields.bits()));
}

// Bits 0 to imms of Rn, extended, then moved right by immr if that leaves any, or else left by the rest of the width.
Value moved_field(Steps& ops, const Fields& fields, Value source, Sign sign) {
  const Value field = extend(ops, source, static_cast<unsigned>(fields.imms) + 1, sign);
  if (fields.imms < fields.immr) return ops.apply(Op::kShiftLeft, field, fields.bits() - fields.immr);
  return ops.apply(sign == kSigned ? Op::kShiftRightSigned : Op::kShiftRight, field, fields.immr);
}

template <Sign sign>
void bitfield(Steps& ops, const Fields& fields) {
  write_rd(ops, fields, moved_field(ops, fields, read(ops, fields.rn), sign));
}

void bitfield_and_keep(Steps& ops, const Fields& fields) {
  const Value outside = invert(ops, moved_field(ops, fields, ops.constant(~Word{0}), kUnsigned));
  const Value kept = ops.apply(kAnd, read(ops, fields.rd), outside);
  write_rd(ops, fields, ops.apply(kOr, kept, moved_field(ops, fields, read(ops, fields.rn), kUnsigned)));
}

template <unsigned bits, Sign sign>
void extend_rn(Steps& ops, const Fields& fields) {
  write_rd(ops, fields, read(ops, fields.rn, bits, sign));
}

// Rn:Rm shifted right. Rn is shifted in two steps, as a shift by 64 would be no shift.
template <Field low_register>
void extract(Steps& ops, const Fields& fields) {
  const Value doubled = ops.apply(Op::kShiftLeft, read(ops, fields.rn), 1);
  const Value high = ops.apply(Op::kShiftLeft, doubled, fields.bits() - 1 - fields.amount);
  const Value low = ops.apply(Op::kShiftRight, read(ops, fields.*low_register, fields.bits()), fields.amount);
  write_rd(ops, fields, ops.apply(kOr, high, low));
}

// Reverses the bits or bytes of the low `bits` bits.
Value reversed(Steps& ops, Op op, Value value, unsigned bits) {
  return ops.apply(Op::kShiftRight, ops.apply(op, value), 64 - bits);
}

void reverse_bits(Steps& ops, const Fields& fields) {
  write(ops, fields.rd, reversed(ops, Op::kReverseBits, read(ops, fields.rn), fields.bits()));
}

template <unsigned bits>
void reverse_bytes(Steps& ops, const Fields& fields) {
  write(ops, fields.rd, reversed(ops, Op::kReverseBytes, read(ops, fields.rn), bits));
}

void reverse_bytes_of_words(Steps& ops, const Fields& fields) {
  const Value all_reversed = ops.apply(Op::kReverseBytes, read(ops, fields.rn));
  write(ops, fields.rd, shift(ops, all_reversed, kRor, ops.constant(32), 64));
}

void reverse_bytes_of_halfwords(Steps& ops, const Fields& fields) {
  constexpr Word kEvenBytes = 0x00ff00ff00ff00ff;
  const Value value = read(ops, fields.rn);
  const Value up = ops.apply(Op::kShiftLeft, ops.apply(kAnd, value, kEvenBytes), 8);
  const Value down = ops.apply(kAnd, ops.apply(Op::kShiftRight, value, 8), kEvenBytes);
  write_rd(ops, fields, ops.apply(kOr, up, down));
}

// Of the low `bits` bits.
Value leading_zeros(Steps& ops, Value value, unsigned bits) {
  return ops.apply(Op::kSubtract, ops.apply(Op::kCountLeadingZeros, ops.zero_extend(value, bits)), 64 - bits);
}

void count_leading_zeros(Steps& ops, const Fields& fields) {
  write(ops, fields.rd, leading_zeros(ops, read(ops, fields.rn), fields.bits()));
}

// x ^ (x >> 1) is zero wherever a bit repeats the one above it.
void count_leading_signs(Steps& ops, const Fields& fields) {
  const Value value = read(ops, fields.rn);
  const Value changes = ops.apply(kXor, value, ops.apply(Op::kShiftRight, value, 1));
  write(ops, fields.rd, leading_zeros(ops, changes, fields.bits() - 1));
}

void count_trailing_zeros(Steps& ops, const Fields& fields) {
  const Value mirrored = reversed(ops, Op::kReverseBits, read(ops, fields.rn), fields.bits());
  write(ops, fields.rd, leading_zeros(ops, mirrored, fields.bits()));
}

void count_ones(Steps& ops, const Fields& fields) {
  write(ops, fields.rd, ops.apply(Op::kCountOnes, read(ops, fields.rn, fields.bits())));
}

// clang-format off
constexpr Row kBitRows[] = {
  // Move.
  {"movn",  "Rd, #imm16{, LSL #n}",  "x 00 100101 jj iiiiiiiiiiiiiiii ddddd", move<inverted<immediate>>},
  {"movz",  "Rd, #imm16{, LSL #n}",  "x 10 100101 jj iiiiiiiiiiiiiiii ddddd", move<immediate>},
  {"movk",  "Rd, #imm16{, LSL #n}",  "x 11 100101 jj iiiiiiiiiiiiiiii ddddd", move_and_keep},
  {"mov",   "Rd, #value",            "x 10 100101 jj iiiiiiiiiiiiiiii ddddd", move<immediate>, kAlias},
  {"mov",   "Rd, #~value",           "x 00 100101 jj iiiiiiiiiiiiiiii ddddd", move<immediate>, kAlias},
  {"mov",   "Rd|SP, #mask",          "x 01 100100 i iiiiii iiiiii 11111 ddddd", move<immediate>, kAlias},
  {"mov",   "Rd, Rm",                "x 01 01010 00 0 mmmmm 000000 11111 ddddd", move<plain>, kAlias},
  {"mov",   "Rd|SP, Rn|SP",          "x 0 0 100010 0 000000000000 nnnnn ddddd", move_rn, kAlias},

  // Logic (shifted register).
  {"and",   "Rd, Rn, Rm{, LSL|LSR|ASR|ROR #n}", "x 00 01010 hh 0 mmmmm jjjjjj nnnnn ddddd", logic<kAnd, shifted>},
  {"bic",   "Rd, Rn, Rm{, LSL|LSR|ASR|ROR #n}", "x 00 01010 hh 1 mmmmm jjjjjj nnnnn ddddd", logic<kAnd, inverted<shifted>>},
  {"orr",   "Rd, Rn, Rm{, LSL|LSR|ASR|ROR #n}", "x 01 01010 hh 0 mmmmm jjjjjj nnnnn ddddd", logic<kOr, shifted>},
  {"orn",   "Rd, Rn, Rm{, LSL|LSR|ASR|ROR #n}", "x 01 01010 hh 1 mmmmm jjjjjj nnnnn ddddd", logic<kOr, inverted<shifted>>},
  {"eor",   "Rd, Rn, Rm{, LSL|LSR|ASR|ROR #n}", "x 10 01010 hh 0 mmmmm jjjjjj nnnnn ddddd", logic<kXor, shifted>},
  {"eon",   "Rd, Rn, Rm{, LSL|LSR|ASR|ROR #n}", "x 10 01010 hh 1 mmmmm jjjjjj nnnnn ddddd", logic<kXor, inverted<shifted>>},
  {"ands",  "Rd, Rn, Rm{, LSL|LSR|ASR|ROR #n}", "x 11 01010 hh 0 mmmmm jjjjjj nnnnn ddddd", logic<kAnd, shifted, kSetFlags>},
  {"bics",  "Rd, Rn, Rm{, LSL|LSR|ASR|ROR #n}", "x 11 01010 hh 1 mmmmm jjjjjj nnnnn ddddd", logic<kAnd, inverted<shifted>, kSetFlags>},
  {"mvn",   "Rd, Rm{, LSL|LSR|ASR|ROR #n}",     "x 01 01010 hh 1 mmmmm jjjjjj 11111 ddddd", move<inverted<shifted>>, kAlias},
  {"tst",   "Rn, Rm{, LSL|LSR|ASR|ROR #n}",     "x 11 01010 hh 0 mmmmm jjjjjj nnnnn 11111", logic<kAnd, shifted, kSetFlags>, kAlias},

  // Logic (immediate).
  {"and",   "Rd|SP, Rn, #mask",      "x 00 100100 i iiiiii iiiiii nnnnn ddddd", logic<kAnd, immediate>},
  {"orr",   "Rd|SP, Rn, #mask",      "x 01 100100 i iiiiii iiiiii nnnnn ddddd", logic<kOr, immediate>},
  {"eor",   "Rd|SP, Rn, #mask",      "x 10 100100 i iiiiii iiiiii nnnnn ddddd", logic<kXor, immediate>},
  {"ands",  "Rd, Rn, #mask",         "x 11 100100 i iiiiii iiiiii nnnnn ddddd", logic<kAnd, immediate, kSetFlags>},
  {"tst",   "Rn, #mask",             "x 11 100100 i iiiiii iiiiii nnnnn 11111", logic<kAnd, immediate, kSetFlags>, kAlias},
  {"bic",   "Rd|SP, Rn, #~mask",     "x 00 100100 i iiiiii iiiiii nnnnn ddddd", logic<kAnd, inverted<immediate>>, kSpelling},
  {"orn",   "Rd|SP, Rn, #~mask",     "x 01 100100 i iiiiii iiiiii nnnnn ddddd", logic<kOr, inverted<immediate>>, kSpelling},
  {"eon",   "Rd|SP, Rn, #~mask",     "x 10 100100 i iiiiii iiiiii nnnnn ddddd", logic<kXor, inverted<immediate>>, kSpelling},
  {"bics",  "Rd, Rn, #~mask",        "x 11 100100 i iiiiii iiiiii nnnnn ddddd", logic<kAnd, inverted<immediate>, kSetFlags>, kSpelling},

  // Shift by a register.
  {"lslv",  "Rd, Rn, Rm",            "x 0 0 11010110 mmmmm 0010 00 nnnnn ddddd", shift_by_register<kLsl>},
  {"lsrv",  "Rd, Rn, Rm",            "x 0 0 11010110 mmmmm 0010 01 nnnnn ddddd", shift_by_register<kLsr>},
  {"asrv",  "Rd, Rn, Rm",            "x 0 0 11010110 mmmmm 0010 10 nnnnn ddddd", shift_by_register<kAsr>},
  {"rorv",  "Rd, Rn, Rm",            "x 0 0 11010110 mmmmm 0010 11 nnnnn ddddd", shift_by_register<kRor>},
  {"lsl",   "Rd, Rn, Rm",            "x 0 0 11010110 mmmmm 0010 00 nnnnn ddddd", shift_by_register<kLsl>, kAlias},
  {"lsr",   "Rd, Rn, Rm",            "x 0 0 11010110 mmmmm 0010 01 nnnnn ddddd", shift_by_register<kLsr>, kAlias},
  {"asr",   "Rd, Rn, Rm",            "x 0 0 11010110 mmmmm 0010 10 nnnnn ddddd", shift_by_register<kAsr>, kAlias},
  {"ror",   "Rd, Rn, Rm",            "x 0 0 11010110 mmmmm 0010 11 nnnnn ddddd", shift_by_register<kRor>, kAlias},

  // Bit fields.
  {"sbfm",  "Rd, Rn, #immr, #imms",  "x 00 100110 X rrrrrr qqqqqq nnnnn ddddd", bitfield<kSigned>},
  {"bfm",   "Rd, Rn, #immr, #imms",  "x 01 100110 X rrrrrr qqqqqq nnnnn ddddd", bitfield_and_keep},
  {"ubfm",  "Rd, Rn, #immr, #imms",  "x 10 100110 X rrrrrr qqqqqq nnnnn ddddd", bitfield<kUnsigned>},
  {"asr",   "Rd, Rn, #right",        "x 00 100110 X rrrrrr qqqqqq nnnnn ddddd", bitfield<kSigned>, kAlias},
  {"lsr",   "Rd, Rn, #right",        "x 10 100110 X rrrrrr qqqqqq nnnnn ddddd", bitfield<kUnsigned>, kAlias},
  {"lsl",   "Rd, Rn, #left",         "x 10 100110 X rrrrrr qqqqqq nnnnn ddddd", bitfield<kUnsigned>, kAlias},
  {"sxtb",  "Rd, Wn",                "x 00 100110 X 000000 000111 nnnnn ddddd", extend_rn<8, kSigned>, kAlias},
  {"sxth",  "Rd, Wn",                "x 00 100110 X 000000 001111 nnnnn ddddd", extend_rn<16, kSigned>, kAlias},
  {"sxtw",  "Xd, Wn",                "1 00 100110 1 000000 011111 nnnnn ddddd", extend_rn<32, kSigned>, kAlias},
  {"uxtb",  "Wd, Wn",                "0 10 100110 0 000000 000111 nnnnn ddddd", extend_rn<8, kUnsigned>, kAlias},
  {"uxth",  "Wd, Wn",                "0 10 100110 0 000000 001111 nnnnn ddddd", extend_rn<16, kUnsigned>, kAlias},
  {"uxtb",  "Xd, Wn",                "0 10 100110 0 000000 000111 nnnnn ddddd", extend_rn<8, kUnsigned>, kSpelling},
  {"uxth",  "Xd, Wn",                "0 10 100110 0 000000 001111 nnnnn ddddd", extend_rn<16, kUnsigned>, kSpelling},
  {"uxtw",  "Xd, Wn",                "0 01 01010 00 0 nnnnn 000000 11111 ddddd", extend_rn<32, kUnsigned>, kSpelling},
  {"sbfiz", "Rd, Rn, #to, #width",   "x 00 100110 X rrrrrr qqqqqq nnnnn ddddd", bitfield<kSigned>, kAlias},
  {"sbfx",  "Rd, Rn, #from, #width", "x 00 100110 X rrrrrr qqqqqq nnnnn ddddd", bitfield<kSigned>, kAlias},
  {"bfc",   "Rd, #to, #width",       "x 01 100110 X rrrrrr qqqqqq 11111 ddddd", bitfield_and_keep, kAlias},
  {"bfi",   "Rd, Rn, #to, #width",   "x 01 100110 X rrrrrr qqqqqq nnnnn ddddd", bitfield_and_keep, kAlias},
  {"bfxil", "Rd, Rn, #from, #width", "x 01 100110 X rrrrrr qqqqqq nnnnn ddddd", bitfield_and_keep, kAlias},
  {"ubfiz", "Rd, Rn, #to, #width",   "x 10 100110 X rrrrrr qqqqqq nnnnn ddddd", bitfield<kUnsigned>, kAlias},
  {"ubfx",  "Rd, Rn, #from, #width", "x 10 100110 X rrrrrr qqqqqq nnnnn ddddd", bitfield<kUnsigned>, kAlias},
  {"extr",  "Rd, Rn, Rm, #lsb",      "x 00 100111 X 0 mmmmm jjjjjj nnnnn ddddd", extract<&Fields::rm>},
  {"ror",   "Rd, Rn, #lsb",          "x 00 100111 X 0 NNNNN jjjjjj nnnnn ddddd", extract<&Fields::rn>, kAlias},

  // Reverse and count. CTZ and CNT are FEAT_CSSC.
  {"rbit",  "Rd, Rn",                "x 1 0 11010110 00000 000000 nnnnn ddddd", reverse_bits},
  {"rev16", "Rd, Rn",                "x 1 0 11010110 00000 000001 nnnnn ddddd", reverse_bytes_of_halfwords},
  {"rev",   "Wd, Wn",                "0 1 0 11010110 00000 000010 nnnnn ddddd", reverse_bytes<32>},
  {"rev32", "Xd, Xn",                "1 1 0 11010110 00000 000010 nnnnn ddddd", reverse_bytes_of_words},
  {"rev",   "Xd, Xn",                "1 1 0 11010110 00000 000011 nnnnn ddddd", reverse_bytes<64>},
  {"rev64", "Xd, Xn",                "1 1 0 11010110 00000 000011 nnnnn ddddd", reverse_bytes<64>, kSpelling},
  {"clz",   "Rd, Rn",                "x 1 0 11010110 00000 000100 nnnnn ddddd", count_leading_zeros},
  {"cls",   "Rd, Rn",                "x 1 0 11010110 00000 000101 nnnnn ddddd", count_leading_signs},
  {"ctz",   "Rd, Rn",                "x 1 0 11010110 00000 000110 nnnnn ddddd", count_trailing_zeros},
  {"cnt",   "Rd, Rn",                "x 1 0 11010110 00000 000111 nnnnn ddddd", count_ones},
};
// clang-format on

}  // namespace

const std::span<const Row> kBits = kBitRows;

}  // namespace ravel::isa::aarch64
