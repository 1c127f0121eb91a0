// The instruction table: addition, comparison, selection, multiplication and division.
#include "isa/aarch64/lowering.hpp"

namespace ravel::isa::aarch64 {
namespace {

constexpr Op kAdd = Op::kAdd;
constexpr Op kSub = Op::kSubtract;

// a - b is a + ~b + 1.
template <Op op>
Value flags_of(Steps& ops, const Fields& fields, Value a, Value b) {
  const Value addend = op == kSub ? invert(ops, b) : b;
  return ops.add_flags(a, addend, ops.constant(op == kSub ? 1 : 0), fields.bits());
}

template <Op op, SecondOperand second, Flags flags = kKeepFlags>
void sum(Steps& ops, const Fields& fields) {
  const Value a = read(ops, fields.rn);
  const Value b = second(ops, fields);
  if (fields.rd != kZr) write_rd(ops, fields, ops.apply(op, a, b));
  if (flags == kSetFlags) write(ops, kNzcv, flags_of<op>(ops, fields, a, b));
}

template <Op op, Flags flags = kKeepFlags>
void sum_with_carry(Steps& ops, const Fields& fields) {
  const Value a = read(ops, fields.rn);
  const Value b = op == kSub ? invert(ops, read(ops, fields.rm)) : read(ops, fields.rm);
  const Value carry = condition_holds(ops, kCs);
  write_rd(ops, fields, ops.apply(kAdd, ops.apply(kAdd, a, b), carry));
  if (flags == kSetFlags) write(ops, kNzcv, ops.add_flags(a, b, carry, fields.bits()));
}

template <unsigned dropped_bits>
void form_address(Steps& ops, const Fields& fields) {
  write(ops, fields.rd, ops.constant(fields.imm >> dropped_bits << dropped_bits));
}

// The new flags depend on the old ones and on both operands, whichever way the condition goes.
template <Op op, SecondOperand second>
void compare_if(Steps& ops, const Fields& fields) {
  const Value holds = condition_holds(ops, fields.cond);
  const Value a = read(ops, fields.rn);
  const Value flags = flags_of<op>(ops, fields, a, second(ops, fields));
  write(ops, kNzcv, ops.if_else(holds, flags, ops.constant(fields.nzcv)));
}

enum Otherwise : std::uint8_t { kSame, kIncrement, kInvert, kNegate };

// A processor may predict the condition, and then waits only for the register that it picks.
template <Otherwise otherwise, Field other = &Fields::rm>
void select(Steps& ops, const Fields& fields) {
  const Value holds = ops.guess(condition_holds(ops, fields.cond));
  const Value a = read(ops, fields.rn, fields.bits());
  Value b = read(ops, fields.*other);
  if (otherwise == kIncrement) b = ops.apply(kAdd, b, 1);
  if (otherwise == kInvert) b = invert(ops, b);
  if (otherwise == kNegate) b = ops.apply(kSub, ops.constant(0), b);
  write(ops, fields.rd, ops.pick(holds, a, ops.zero_extend(b, fields.bits())));
}

// Ra plus or minus the product of the low `bits` bits of Rn and Rm.
template <Op op, unsigned bits = 64, Sign sign = kUnsigned>
void multiply(Steps& ops, const Fields& fields) {
  const Value a = read(ops, fields.rn, bits, sign);
  const Value product = ops.apply(Op::kMultiply, a, read(ops, fields.rm, bits, sign));
  write_rd(ops, fields, ops.apply(op, read(ops, fields.ra), product));
}

template <Op op, Sign sign>
void binary(Steps& ops, const Fields& fields) {
  const Value a = read(ops, fields.rn, fields.bits(), sign);
  write_rd(ops, fields, ops.apply(op, a, read(ops, fields.rm, fields.bits(), sign)));
}

void absolute(Steps& ops, const Fields& fields) {
  const Value a = read(ops, fields.rn, fields.bits(), kSigned);
  const Value negative = ops.apply(Op::kLessSigned, a, 0);
  write_rd(ops, fields, ops.if_else(negative, ops.apply(kSub, ops.constant(0), a), a));
}

template <Extreme which, Sign sign, SecondOperand second>
void min_or_max(Steps& ops, const Fields& fields) {
  const Value a = read(ops, fields.rn);
  write_rd(ops, fields, extreme(ops, which, a, second(ops, fields), fields.bits(), sign));
}

// clang-format off
constexpr Row kArithmeticRows[] = {
  // Add and subtract (immediate).
  {"add",    "Rd|SP, Rn|SP, #imm{, LSL #12}",    "x 0 0 100010 j iiiiiiiiiiii nnnnn ddddd", sum<kAdd, immediate>},
  {"adds",   "Rd, Rn|SP, #imm{, LSL #12}",       "x 0 1 100010 j iiiiiiiiiiii nnnnn ddddd", sum<kAdd, immediate, kSetFlags>},
  {"sub",    "Rd|SP, Rn|SP, #imm{, LSL #12}",    "x 1 0 100010 j iiiiiiiiiiii nnnnn ddddd", sum<kSub, immediate>},
  {"subs",   "Rd, Rn|SP, #imm{, LSL #12}",       "x 1 1 100010 j iiiiiiiiiiii nnnnn ddddd", sum<kSub, immediate, kSetFlags>},
  {"cmn",    "Rn|SP, #imm{, LSL #12}",           "x 0 1 100010 j iiiiiiiiiiii nnnnn 11111", sum<kAdd, immediate, kSetFlags>, kAlias},
  {"cmp",    "Rn|SP, #imm{, LSL #12}",           "x 1 1 100010 j iiiiiiiiiiii nnnnn 11111", sum<kSub, immediate, kSetFlags>, kAlias},

  // Add and subtract (shifted register).
  {"add",    "Rd, Rn, Rm{, LSL|LSR|ASR #n}",     "x 0 0 01011 hh 0 mmmmm jjjjjj nnnnn ddddd", sum<kAdd, shifted>},
  {"adds",   "Rd, Rn, Rm{, LSL|LSR|ASR #n}",     "x 0 1 01011 hh 0 mmmmm jjjjjj nnnnn ddddd", sum<kAdd, shifted, kSetFlags>},
  {"sub",    "Rd, Rn, Rm{, LSL|LSR|ASR #n}",     "x 1 0 01011 hh 0 mmmmm jjjjjj nnnnn ddddd", sum<kSub, shifted>},
  {"subs",   "Rd, Rn, Rm{, LSL|LSR|ASR #n}",     "x 1 1 01011 hh 0 mmmmm jjjjjj nnnnn ddddd", sum<kSub, shifted, kSetFlags>},
  {"cmn",    "Rn, Rm{, LSL|LSR|ASR #n}",         "x 0 1 01011 hh 0 mmmmm jjjjjj nnnnn 11111", sum<kAdd, shifted, kSetFlags>, kAlias},
  {"cmp",    "Rn, Rm{, LSL|LSR|ASR #n}",         "x 1 1 01011 hh 0 mmmmm jjjjjj nnnnn 11111", sum<kSub, shifted, kSetFlags>, kAlias},
  {"neg",    "Rd, Rm{, LSL|LSR|ASR #n}",         "x 1 0 01011 hh 0 mmmmm jjjjjj 11111 ddddd", sum<kSub, shifted>, kAlias},
  {"negs",   "Rd, Rm{, LSL|LSR|ASR #n}",         "x 1 1 01011 hh 0 mmmmm jjjjjj 11111 ddddd", sum<kSub, shifted, kSetFlags>, kAlias},

  // Add and subtract (extended register).
  {"add",    "Rd|SP, Rn|SP, Wm|Xm, extend {#n}", "x 0 0 01011 00 1 mmmmm hhh jjj nnnnn ddddd", sum<kAdd, extended>},
  {"adds",   "Rd, Rn|SP, Wm|Xm, extend {#n}",    "x 0 1 01011 00 1 mmmmm hhh jjj nnnnn ddddd", sum<kAdd, extended, kSetFlags>},
  {"sub",    "Rd|SP, Rn|SP, Wm|Xm, extend {#n}", "x 1 0 01011 00 1 mmmmm hhh jjj nnnnn ddddd", sum<kSub, extended>},
  {"subs",   "Rd, Rn|SP, Wm|Xm, extend {#n}",    "x 1 1 01011 00 1 mmmmm hhh jjj nnnnn ddddd", sum<kSub, extended, kSetFlags>},
  {"cmn",    "Rn|SP, Wm|Xm, extend {#n}",        "x 0 1 01011 00 1 mmmmm hhh jjj nnnnn 11111", sum<kAdd, extended, kSetFlags>, kAlias},
  {"cmp",    "Rn|SP, Wm|Xm, extend {#n}",        "x 1 1 01011 00 1 mmmmm hhh jjj nnnnn 11111", sum<kSub, extended, kSetFlags>, kAlias},

  // Add and subtract with carry.
  {"adc",    "Rd, Rn, Rm",            "x 0 0 11010000 mmmmm 000000 nnnnn ddddd", sum_with_carry<kAdd>},
  {"adcs",   "Rd, Rn, Rm",            "x 0 1 11010000 mmmmm 000000 nnnnn ddddd", sum_with_carry<kAdd, kSetFlags>},
  {"sbc",    "Rd, Rn, Rm",            "x 1 0 11010000 mmmmm 000000 nnnnn ddddd", sum_with_carry<kSub>},
  {"sbcs",   "Rd, Rn, Rm",            "x 1 1 11010000 mmmmm 000000 nnnnn ddddd", sum_with_carry<kSub, kSetFlags>},
  {"ngc",    "Rd, Rm",                "x 1 0 11010000 mmmmm 000000 11111 ddddd", sum_with_carry<kSub>, kAlias},
  {"ngcs",   "Rd, Rm",                "x 1 1 11010000 mmmmm 000000 11111 ddddd", sum_with_carry<kSub, kSetFlags>, kAlias},

  // PC-relative addresses.
  {"adr",    "Xd, symbol",            "0 o[1:0] 10000 o[20:2] ddddd", form_address<0>},
  {"adrp",   "Xd, page",              "1 o[1:0] 10000 o[20:2] ddddd", form_address<kPageBits>},

  // Conditional compare.
  {"ccmn",   "Rn, Rm, #nzcv, cond",   "x 0 1 11010010 mmmmm cccc 0 0 nnnnn 0 ffff", compare_if<kAdd, plain>},
  {"ccmp",   "Rn, Rm, #nzcv, cond",   "x 1 1 11010010 mmmmm cccc 0 0 nnnnn 0 ffff", compare_if<kSub, plain>},
  {"ccmn",   "Rn, #imm, #nzcv, cond", "x 0 1 11010010 iiiii cccc 1 0 nnnnn 0 ffff", compare_if<kAdd, immediate>},
  {"ccmp",   "Rn, #imm, #nzcv, cond", "x 1 1 11010010 iiiii cccc 1 0 nnnnn 0 ffff", compare_if<kSub, immediate>},

  // Conditional select.
  {"csel",   "Rd, Rn, Rm, cond",      "x 0 0 11010100 mmmmm cccc 0 0 nnnnn ddddd", select<kSame>},
  {"csinc",  "Rd, Rn, Rm, cond",      "x 0 0 11010100 mmmmm cccc 0 1 nnnnn ddddd", select<kIncrement>},
  {"csinv",  "Rd, Rn, Rm, cond",      "x 1 0 11010100 mmmmm cccc 0 0 nnnnn ddddd", select<kInvert>},
  {"csneg",  "Rd, Rn, Rm, cond",      "x 1 0 11010100 mmmmm cccc 0 1 nnnnn ddddd", select<kNegate>},
  {"cset",   "Rd, invcond",           "x 0 0 11010100 11111 cccc 0 1 11111 ddddd", select<kIncrement>, kAlias},
  {"csetm",  "Rd, invcond",           "x 1 0 11010100 11111 cccc 0 0 11111 ddddd", select<kInvert>, kAlias},
  {"cinc",   "Rd, Rn, invcond",       "x 0 0 11010100 NNNNN cccc 0 1 nnnnn ddddd", select<kIncrement, &Fields::rn>, kAlias},
  {"cinv",   "Rd, Rn, invcond",       "x 1 0 11010100 NNNNN cccc 0 0 nnnnn ddddd", select<kInvert, &Fields::rn>, kAlias},
  {"cneg",   "Rd, Rn, invcond",       "x 1 0 11010100 NNNNN cccc 0 1 nnnnn ddddd", select<kNegate, &Fields::rn>, kAlias},

  // Multiply and divide.
  {"madd",   "Rd, Rn, Rm, Ra",        "x 00 11011 000 mmmmm 0 aaaaa nnnnn ddddd", multiply<kAdd>},
  {"msub",   "Rd, Rn, Rm, Ra",        "x 00 11011 000 mmmmm 1 aaaaa nnnnn ddddd", multiply<kSub>},
  {"smaddl", "Xd, Wn, Wm, Xa",        "1 00 11011 001 mmmmm 0 aaaaa nnnnn ddddd", multiply<kAdd, 32, kSigned>},
  {"smsubl", "Xd, Wn, Wm, Xa",        "1 00 11011 001 mmmmm 1 aaaaa nnnnn ddddd", multiply<kSub, 32, kSigned>},
  {"umaddl", "Xd, Wn, Wm, Xa",        "1 00 11011 101 mmmmm 0 aaaaa nnnnn ddddd", multiply<kAdd, 32>},
  {"umsubl", "Xd, Wn, Wm, Xa",        "1 00 11011 101 mmmmm 1 aaaaa nnnnn ddddd", multiply<kSub, 32>},
  {"mul",    "Rd, Rn, Rm",            "x 00 11011 000 mmmmm 0 11111 nnnnn ddddd", multiply<kAdd>, kAlias},
  {"mneg",   "Rd, Rn, Rm",            "x 00 11011 000 mmmmm 1 11111 nnnnn ddddd", multiply<kSub>, kAlias},
  {"smull",  "Xd, Wn, Wm",            "1 00 11011 001 mmmmm 0 11111 nnnnn ddddd", multiply<kAdd, 32, kSigned>, kAlias},
  {"smnegl", "Xd, Wn, Wm",            "1 00 11011 001 mmmmm 1 11111 nnnnn ddddd", multiply<kSub, 32, kSigned>, kAlias},
  {"umull",  "Xd, Wn, Wm",            "1 00 11011 101 mmmmm 0 11111 nnnnn ddddd", multiply<kAdd, 32>, kAlias},
  {"umnegl", "Xd, Wn, Wm",            "1 00 11011 101 mmmmm 1 11111 nnnnn ddddd", multiply<kSub, 32>, kAlias},
  {"smulh",  "Xd, Xn, Xm",            "1 00 11011 010 mmmmm 0 11111 nnnnn ddddd", binary<Op::kMultiplyHighSigned, kSigned>},
  {"umulh",  "Xd, Xn, Xm",            "1 00 11011 110 mmmmm 0 11111 nnnnn ddddd", binary<Op::kMultiplyHighUnsigned, kUnsigned>},
  {"udiv",   "Rd, Rn, Rm",            "x 0 0 11010110 mmmmm 00001 0 nnnnn ddddd", binary<Op::kDivideUnsigned, kUnsigned>},
  {"sdiv",   "Rd, Rn, Rm",            "x 0 0 11010110 mmmmm 00001 1 nnnnn ddddd", binary<Op::kDivideSigned, kSigned>},

  // Absolute value, minimum and maximum (FEAT_CSSC).
  {"abs",    "Rd, Rn",                "x 1 0 11010110 00000 001000 nnnnn ddddd", absolute},
  {"smax",   "Rd, Rn, Rm",            "x 0 0 11010110 mmmmm 011000 nnnnn ddddd", min_or_max<kMax, kSigned, plain>},
  {"umax",   "Rd, Rn, Rm",            "x 0 0 11010110 mmmmm 011001 nnnnn ddddd", min_or_max<kMax, kUnsigned, plain>},
  {"smin",   "Rd, Rn, Rm",            "x 0 0 11010110 mmmmm 011010 nnnnn ddddd", min_or_max<kMin, kSigned, plain>},
  {"umin",   "Rd, Rn, Rm",            "x 0 0 11010110 mmmmm 011011 nnnnn ddddd", min_or_max<kMin, kUnsigned, plain>},
  {"smax",   "Rd, Rn, #imm",          "x 0 0 1000111 0000 oooooooo nnnnn ddddd", min_or_max<kMax, kSigned, immediate>},
  {"umax",   "Rd, Rn, #imm",          "x 0 0 1000111 0001 iiiiiiii nnnnn ddddd", min_or_max<kMax, kUnsigned, immediate>},
  {"smin",   "Rd, Rn, #imm",          "x 0 0 1000111 0010 oooooooo nnnnn ddddd", min_or_max<kMin, kSigned, immediate>},
  {"umin",   "Rd, Rn, #imm",          "x 0 0 1000111 0011 iiiiiiii nnnnn ddddd", min_or_max<kMin, kUnsigned, immediate>},
};
// clang-format on

}  // namespace

const std::span<const Row> kArithmetic = kArithmeticRows;

}  // namespace ravel::isa::aarch64
