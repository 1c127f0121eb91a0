// Address generation (Zba), bit manipulation (Zbb and Zbs) and conditional zero (Zicond).
#include "isa/riscv/lowering.hpp"

namespace ravel::isa::riscv {
namespace {

// `bits` is how many of a count.
template <unsigned shift, unsigned bits = 64>
Value scaled_sum(MicroOpBuilder& ops, Value a, Value b) {
  return ops.apply(Op::kAdd, ops.apply(Op::kShiftLeft, ops.zero_extend(a, bits), shift), b);
}

Value shifted_word(MicroOpBuilder& ops, Value a, Value b) {
  return ops.apply(Op::kShiftLeft, ops.zero_extend(a, 32), b);
}

template <Op op>
Value with_inverse(MicroOpBuilder& ops, Value a, Value b) {
  return ops.apply(op, a, invert(ops, b));
}

// `shift` is the direction.
template <Op shift>
Value rotated(MicroOpBuilder& ops, Value a, Value b) {
  const Value rest = ops.apply(Op::kSubtract, ops.constant(0), b);
  const Value wrapped = ops.apply(shift == Op::kShiftLeft ? Op::kShiftRight : Op::kShiftLeft, a, rest);
  return ops.apply(Op::kOr, ops.apply(shift, a, b), wrapped);
}

// Two copies of a word, side by side, rotate as each does alone.
template <Op shift>
Value rotated_word(MicroOpBuilder& ops, Value a, Value b) {
  const Value twice = ops.apply(Op::kMultiply, ops.zero_extend(a, 32), 0x1'0000'0001);
  return ops.sign_extend(rotated<shift>(ops, twice, b), 32);
}

Value one_bit(MicroOpBuilder& ops, Value index) { return ops.apply(Op::kShiftLeft, ops.constant(1), index); }

template <Operation operation>
Value with_bit(MicroOpBuilder& ops, Value a, Value b) {
  return operation(ops, a, one_bit(ops, b));
}

Value extracted_bit(MicroOpBuilder& ops, Value a, Value b) {
  return ops.zero_extend(ops.apply(Op::kShiftRight, a, b), 1);
}

// The result depends on both registers, whichever way the test goes.
template <Test test>
Value zeroed(MicroOpBuilder& ops, Value a, Value b) {
  const Value zero = ops.constant(0);
  return test == kIfZero ? ops.if_else(b, a, zero) : ops.if_else(b, zero, a);
}

// Operations on one value.

template <Value (*operation)(MicroOpBuilder& ops, Value a)>
void of_rs1(Steps& ops, const Fields& fields) {
  write_rd(ops, fields, operation(ops, read(ops, fields.rs1)));
}

template <unsigned bits>
Value leading_zeros(MicroOpBuilder& ops, Value a) {
  return ops.apply(Op::kSubtract, ops.apply(Op::kCountLeadingZeros, ops.zero_extend(a, bits)), 64 - bits);
}

template <unsigned bits>
Value trailing_zeros(MicroOpBuilder& ops, Value a) {
  return ops.apply(Op::kCountLeadingZeros, ops.apply(Op::kReverseBits, ops.apply(Op::kOr, a, ~bits_below(bits))));
}

template <unsigned bits>
Value ones(MicroOpBuilder& ops, Value a) {
  return ops.apply(Op::kCountOnes, ops.zero_extend(a, bits));
}

Value reversed_bytes(MicroOpBuilder& ops, Value a) { return ops.apply(Op::kReverseBytes, a); }

// Adding 0x7f to a byte's low seven bits carries into its top bit unless they are all 0.
Value nonzero_bytes(MicroOpBuilder& ops, Value a) {
  constexpr Word kLowBits = 0x7f7f'7f7f'7f7f'7f7f;
  const Value carried = ops.apply(Op::kAdd, ops.apply(Op::kAnd, a, kLowBits), kLowBits);
  const Value tops = ops.apply(Op::kAnd, ops.apply(Op::kOr, carried, a), ~kLowBits);
  return ops.apply(Op::kMultiply, ops.apply(Op::kShiftRight, tops, 7), 0xff);
}

template <unsigned bits, Sign sign>
Value extended(MicroOpBuilder& ops, Value a) {
  return extend(ops, a, bits, sign);
}

// clang-format off
constexpr Row kBitRows[] = {
  // Address generation (Zba).
  {"sh1add",    "rd, rs1, rs2",   "0010000 rs2 rs1 010 rd 0110011",      with_rs2<scaled_sum<1>>},
  {"sh2add",    "rd, rs1, rs2",   "0010000 rs2 rs1 100 rd 0110011",      with_rs2<scaled_sum<2>>},
  {"sh3add",    "rd, rs1, rs2",   "0010000 rs2 rs1 110 rd 0110011",      with_rs2<scaled_sum<3>>},
  {"add.uw",    "rd, rs1, rs2",   "0000100 rs2 rs1 000 rd 0111011",      with_rs2<scaled_sum<0, 32>>},
  {"sh1add.uw", "rd, rs1, rs2",   "0010000 rs2 rs1 010 rd 0111011",      with_rs2<scaled_sum<1, 32>>},
  {"sh2add.uw", "rd, rs1, rs2",   "0010000 rs2 rs1 100 rd 0111011",      with_rs2<scaled_sum<2, 32>>},
  {"sh3add.uw", "rd, rs1, rs2",   "0010000 rs2 rs1 110 rd 0111011",      with_rs2<scaled_sum<3, 32>>},
  {"slli.uw",   "rd, rs1, shamt", "000010 uimm[5:0] rs1 001 rd 0011011", with_imm<shifted_word>},

  // Logic, minima and maxima (Zbb).
  {"andn", "rd, rs1, rs2", "0100000 rs2 rs1 111 rd 0110011", with_rs2<with_inverse<Op::kAnd>>},
  {"orn",  "rd, rs1, rs2", "0100000 rs2 rs1 110 rd 0110011", with_rs2<with_inverse<Op::kOr>>},
  {"xnor", "rd, rs1, rs2", "0100000 rs2 rs1 100 rd 0110011", with_rs2<with_inverse<Op::kXor>>},
  {"min",  "rd, rs1, rs2", "0000101 rs2 rs1 100 rd 0110011", with_rs2<bounded<kMin, kSigned>>},
  {"minu", "rd, rs1, rs2", "0000101 rs2 rs1 101 rd 0110011", with_rs2<bounded<kMin, kUnsigned>>},
  {"max",  "rd, rs1, rs2", "0000101 rs2 rs1 110 rd 0110011", with_rs2<bounded<kMax, kSigned>>},
  {"maxu", "rd, rs1, rs2", "0000101 rs2 rs1 111 rd 0110011", with_rs2<bounded<kMax, kUnsigned>>},

  // Rotations (Zbb).
  {"rol",   "rd, rs1, rs2",    "0110000 rs2 rs1 001 rd 0110011",       with_rs2<rotated<Op::kShiftLeft>>},
  {"ror",   "rd, rs1, rs2",    "0110000 rs2 rs1 101 rd 0110011",       with_rs2<rotated<Op::kShiftRight>>},
  {"rori",  "rd, rs1, shamt",  "011000 uimm[5:0] rs1 101 rd 0010011",  with_imm<rotated<Op::kShiftRight>>},
  {"rolw",  "rd, rs1, rs2",    "0110000 rs2 rs1 001 rd 0111011",       with_rs2<rotated_word<Op::kShiftLeft>>},
  {"rorw",  "rd, rs1, rs2",    "0110000 rs2 rs1 101 rd 0111011",       with_rs2<rotated_word<Op::kShiftRight>>},
  {"roriw", "rd, rs1, shamtw", "0110000 uimm[4:0] rs1 101 rd 0011011", with_imm<rotated_word<Op::kShiftRight>>},

  // Counts, extensions and bytes (Zbb).
  {"clz",    "rd, rs1", "0110000 00000 rs1 001 rd 0010011", of_rs1<leading_zeros<64>>},
  {"ctz",    "rd, rs1", "0110000 00001 rs1 001 rd 0010011", of_rs1<trailing_zeros<64>>},
  {"cpop",   "rd, rs1", "0110000 00010 rs1 001 rd 0010011", of_rs1<ones<64>>},
  {"clzw",   "rd, rs1", "0110000 00000 rs1 001 rd 0011011", of_rs1<leading_zeros<32>>},
  {"ctzw",   "rd, rs1", "0110000 00001 rs1 001 rd 0011011", of_rs1<trailing_zeros<32>>},
  {"cpopw",  "rd, rs1", "0110000 00010 rs1 001 rd 0011011", of_rs1<ones<32>>},
  {"sext.b", "rd, rs1", "0110000 00100 rs1 001 rd 0010011", of_rs1<extended<8, kSigned>>},
  {"sext.h", "rd, rs1", "0110000 00101 rs1 001 rd 0010011", of_rs1<extended<16, kSigned>>},
  {"zext.h", "rd, rs1", "0000100 00000 rs1 100 rd 0111011", of_rs1<extended<16, kUnsigned>>},
  {"zext.w", "rd, rs1", "0000100 00000 rs1 000 rd 0111011", of_rs1<extended<32, kUnsigned>>, kAlias},
  {"orc.b",  "rd, rs1", "0010100 00111 rs1 101 rd 0010011", of_rs1<nonzero_bytes>},
  {"rev8",   "rd, rs1", "0110101 11000 rs1 101 rd 0010011", of_rs1<reversed_bytes>},

  // Single bits (Zbs).
  {"bclr",  "rd, rs1, rs2",   "0100100 rs2 rs1 001 rd 0110011",      with_rs2<with_bit<with_inverse<Op::kAnd>>>},
  {"bset",  "rd, rs1, rs2",   "0010100 rs2 rs1 001 rd 0110011",      with_rs2<with_bit<plain<Op::kOr>>>},
  {"binv",  "rd, rs1, rs2",   "0110100 rs2 rs1 001 rd 0110011",      with_rs2<with_bit<plain<Op::kXor>>>},
  {"bext",  "rd, rs1, rs2",   "0100100 rs2 rs1 101 rd 0110011",      with_rs2<extracted_bit>},
  {"bclri", "rd, rs1, shamt", "010010 uimm[5:0] rs1 001 rd 0010011", with_imm<with_bit<with_inverse<Op::kAnd>>>},
  {"bseti", "rd, rs1, shamt", "001010 uimm[5:0] rs1 001 rd 0010011", with_imm<with_bit<plain<Op::kOr>>>},
  {"binvi", "rd, rs1, shamt", "011010 uimm[5:0] rs1 001 rd 0010011", with_imm<with_bit<plain<Op::kXor>>>},
  {"bexti", "rd, rs1, shamt", "010010 uimm[5:0] rs1 101 rd 0010011", with_imm<extracted_bit>},

  // Conditional zero (Zicond).
  {"czero.eqz", "rd, rs1, rs2", "0000111 rs2 rs1 101 rd 0110011", with_rs2<zeroed<kIfZero>>},
  {"czero.nez", "rd, rs1, rs2", "0000111 rs2 rs1 111 rd 0110011", with_rs2<zeroed<kIfNotZero>>},
};
// clang-format on

}  // namespace

constinit const std::span<const Row> kBits = kBitRows;

}  // namespace ravel::isa::riscv
