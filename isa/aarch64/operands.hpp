// The vocabulary of the table's syntax column: every operand, and how it is read, printed and encoded.
#pragma once

#include <cstdint>
#include <optional>

#include "isa/aarch64/fields.hpp"
#include "isa/common/text.hpp"

namespace ravel::isa::aarch64 {

using Operand = isa::Operand<Fields>;
using OperandType = isa::OperandType<Fields>;

// register_operands.cpp. A register's name gives its width: W, X, or R for either, all R's being the same.
extern const OperandType kRegister, kShiftOperand, kExtendedRegister, kIndexRegister;
enum RegisterUse : std::uint8_t { kOrZr, kOrSp, kBase, kSecondOfPair };  // The parameter of kRegister.

// immediate_operands.cpp
extern const OperandType kImmediate, kArithmeticImmediate, kBitmask, kHalfword, kMovedHalfword;
extern const OperandType kBitNumber, kTestedBit, kLeftShift, kRightShift, kExtractedField, kInsertedField;

// address_operands.cpp
extern const OperandType kOffset, kScaledOffset, kImpliedOffset, kZeroOffset, kLabel;

// keyword_operands.cpp
extern const OperandType kCondition, kOption;
enum OptionList : std::uint8_t { kOfDmb, kOfDsb, kOfNxs, kOfIsb, kOfPrefetch, kOfBti };  // The parameter of kOption.
extern const OperandType kSystemRegister, kCacheOperation;  // The operand's own name is the one word that fits.

// vector_operands.cpp
extern const OperandType kVector, kScalar, kLane, kCopiedLane, kSourceLane, kAccessedLane, kElement;
extern const OperandType kList, kStructureList, kTableList, kListBytes;
extern const OperandType kLaneBits, kByteIndex, kLaneShift, kShiftedByte, kByteMask;
extern const OperandType kHalfFloat, kFloat, kFloatZero, kFractionBits;

// The parameter of a vector operand: the arrangements that the instruction may have, from 8B, 16B, 4H up to 2D, and how
// this operand's differs from that.
constexpr int kB = 0x03, kH = 0x0c, kS = 0x30, k2S = 0x10, k4S = 0x20, kD = 0xc0, k2D = 0x80, kQuad = 0x100;
constexpr int kBhs = kB | kH | kS, kAnyLanes = kBhs | kD;
constexpr int kDoubled = 0x400, kAlwaysFull = 0x800, kQuartered = 0x1000;

inline constexpr Operand kOperands[] = {
    {"Rd", &kRegister, &Fields::rd},
    {"Wd", &kRegister, &Fields::rd},
    {"Xd", &kRegister, &Fields::rd},
    {"Rd|SP", &kRegister, &Fields::rd, kOrSp},
    {"Rn", &kRegister, &Fields::rn},
    {"Wn", &kRegister, &Fields::rn},
    {"Xn", &kRegister, &Fields::rn},
    {"Rn|SP", &kRegister, &Fields::rn, kOrSp},
    {"Xn|SP", &kRegister, &Fields::rn, kBase},
    {"Rm", &kRegister, &Fields::rm},
    {"Wm", &kRegister, &Fields::rm},
    {"Xm", &kRegister, &Fields::rm},
    {"Xm|SP", &kRegister, &Fields::rm, kOrSp},
    {"Ra", &kRegister, &Fields::ra},
    {"Xa", &kRegister, &Fields::ra},
    {"Rt", &kRegister, &Fields::rt},
    {"Xt", &kRegister, &Fields::rt},
    {"Rt2", &kRegister, &Fields::rt2},
    {"Xt2", &kRegister, &Fields::rt2},
    {"Rt+1", &kRegister, &Fields::rt2, kSecondOfPair},
    {"Rs", &kRegister, &Fields::rs},
    {"Ws", &kRegister, &Fields::rs},
    {"Rs+1", &kRegister, &Fields::rs2, kSecondOfPair},
    {"LSL|LSR|ASR #n", &kShiftOperand, nullptr, kAsr},  // The parameter is the last shift allowed.
    {"LSL|LSR|ASR|ROR #n", &kShiftOperand, nullptr, kRor},
    {"Wm|Xm, extend {#n}", &kExtendedRegister},
    {"Wm|Xm{, extend {#n}}", &kIndexRegister},

    {"#imm", &kImmediate, &Fields::imm},
    {"#nzcv", &kNumberUpTo<Fields>, &Fields::nzcv, 15},
    {"#crm", &kNumberUpTo<Fields>, &Fields::option, 15},
    {"#imm16", &kNumberUpTo<Fields>, &Fields::imm, 0xffff},
    {"#hint", &kNumberUpTo<Fields>, &Fields::option, 127},
    {"#imm{, LSL #12}", &kArithmeticImmediate},
    {"#mask", &kBitmask},
    {"#~mask", &kBitmask, nullptr, 1},  // The parameter says that the encoding holds the complement.
    {"#imm16{, LSL #n}", &kHalfword},
    {"#value", &kMovedHalfword},
    {"#~value", &kMovedHalfword, nullptr, 1},
    {"#immr", &kBitNumber, &Fields::immr},
    {"#imms", &kBitNumber, &Fields::imms},
    {"#lsb", &kBitNumber, &Fields::amount},
    {"#bit", &kTestedBit, &Fields::amount},
    {"#left", &kLeftShift, &Fields::amount},
    {"#right", &kRightShift, &Fields::immr},
    {"#from, #width", &kExtractedField},
    {"#to, #width", &kInsertedField},

    {"#simm", &kOffset, &Fields::imm},
    {"#offset", &kScaledOffset, &Fields::imm},
    {"#size", &kImpliedOffset, &Fields::imm, 1},  // The parameter is the one encodable offset, in accesses.
    {"#-size", &kImpliedOffset, &Fields::imm, -1},
    {"#2*size", &kImpliedOffset, &Fields::imm, 2},
    {"#-2*size", &kImpliedOffset, &Fields::imm, -2},
    {"#0", &kZeroOffset, &Fields::imm},
    {"label", &kLabel, nullptr, 2},
    {"symbol", &kLabel, nullptr, 0},  // The parameter is the number of low address bits to drop.
    {"page", &kLabel, nullptr, kPageBits},

    {"cond", &kCondition},
    {"invcond", &kCondition, nullptr, 1},  // The parameter says that the encoding holds the opposite.
    {"option", &kOption, nullptr, kOfDmb},
    {"option|#n", &kOption, nullptr, kOfDsb},
    {"optionnXS", &kOption, nullptr, kOfNxs},
    {"SY", &kOption, nullptr, kOfIsb},
    {"prfop", &kOption, nullptr, kOfPrefetch},
    {"C|J|JC", &kOption, nullptr, kOfBti},
    {"NZCV", &kSystemRegister},
    {"CTR_EL0", &kSystemRegister},
    {"TPIDR_EL0", &kSystemRegister},
    {"TPIDRRO_EL0", &kSystemRegister},
    {"DCZID_EL0", &kSystemRegister},
    {"MIDR_EL1", &kSystemRegister},
    {"CNTFRQ_EL0", &kSystemRegister},
    {"CNTVCT_EL0", &kSystemRegister},
    {"FPCR", &kSystemRegister},
    {"FPSR", &kSystemRegister},
    {"ZVA", &kCacheOperation},
    {"CVAU", &kCacheOperation},
    {"CVAC", &kCacheOperation},
    {"CIVAC", &kCacheOperation},
    {"IVAU", &kCacheOperation},
    {"IALLU", &kCacheOperation},
    {"IALLUIS", &kCacheOperation},

    // T is the instruction's arrangement, and letters in its place are the lanes that it may have. Ta has lanes of
    // twice the size in 128 bits, and Tp in as many bits as T. Tq has lanes of a quarter of the size.
    {"Vd.T", &kVector, &Fields::rd, kBhs | k2D},
    {"Vd.BHS", &kVector, &Fields::rd, kBhs},
    {"Vd.BH", &kVector, &Fields::rd, kB | kH},
    {"Vd.HS", &kVector, &Fields::rd, kH | kS},
    {"Vd.SD", &kVector, &Fields::rd, kS | k2D},
    {"Vd.B", &kVector, &Fields::rd, kB},
    {"Vd.H", &kVector, &Fields::rd, kH},
    {"Vd.S", &kVector, &Fields::rd, kS},
    {"Vd.2D", &kVector, &Fields::rd, k2D},
    {"Vd.Ta", &kVector, &Fields::rd, kBhs | kDoubled | kAlwaysFull},
    {"Vd.Tp", &kVector, &Fields::rd, kBhs | kDoubled},
    {"Vn.T", &kVector, &Fields::rn, kAnyLanes},
    {"Vn.BH4S", &kVector, &Fields::rn, kB | kH | k4S},
    {"Vn.HS", &kVector, &Fields::rn, kH | kS},
    {"Vn.Tq", &kVector, &Fields::rn, kS | kQuartered},
    {"Vn.B", &kVector, &Fields::rn, kB},
    {"Vn.H", &kVector, &Fields::rn, kH},
    {"Vn.S", &kVector, &Fields::rn, kS},
    {"Vn.2S", &kVector, &Fields::rn, k2S},
    {"Vn.4S", &kVector, &Fields::rn, k4S},
    {"Vn.2D", &kVector, &Fields::rn, k2D},
    {"Vn.Ta", &kVector, &Fields::rn, kBhs | kDoubled | kAlwaysFull},
    {"Vm.T", &kVector, &Fields::rm, kAnyLanes},
    {"Vm.Ta", &kVector, &Fields::rm, kBhs | kDoubled | kAlwaysFull},
    {"Vm.Tq", &kVector, &Fields::rm, kS | kQuartered},
    {"{Vn.16B, ...}", &kTableList, &Fields::rn, kB | kAlwaysFull},
    {"{Vt.T}", &kStructureList, &Fields::rt, kAnyLanes},  // A register for each element of a structure.
    {"{Vt.T, Vt2.T, ...}", &kStructureList, &Fields::rt, kBhs | k2D},
    {"{Vt.T, ...}", &kList, &Fields::rt, kAnyLanes},

    // F is B, H, S, D or Q, as the instruction's size says, and Fda has twice that.
    {"Fd", &kScalar, &Fields::rd, kAnyLanes},
    {"Fd.SD", &kScalar, &Fields::rd, kS | kD},
    {"Fd.HS", &kScalar, &Fields::rd, kH | kS},
    {"Fda", &kScalar, &Fields::rd, kBhs | kDoubled},
    {"Fn", &kScalar, &Fields::rn, kAnyLanes},
    {"Fn.HS", &kScalar, &Fields::rn, kH | kS},
    {"Fn.SD", &kScalar, &Fields::rn, kS | kD},
    {"Fna", &kScalar, &Fields::rn, kBhs | kDoubled},
    {"Fm", &kScalar, &Fields::rm, kAnyLanes},
    {"Fa", &kScalar, &Fields::ra, kAnyLanes},
    {"Ft", &kScalar, &Fields::rt, kAnyLanes | kQuad},
    {"Ft.SDQ", &kScalar, &Fields::rt, kS | kD | kQuad},
    {"Ft2", &kScalar, &Fields::rt2, kAnyLanes | kQuad},
    {"Hd", &kHalfFloat, &Fields::rd},  // These leave the size to the other operand.
    {"Hn", &kHalfFloat, &Fields::rn},
    {"Sd", &kScalar, &Fields::rd, kS},
    {"Sn", &kScalar, &Fields::rn, kS},
    {"Dd", &kScalar, &Fields::rd, kD},
    {"Dn", &kScalar, &Fields::rn, kD},
    {"Dm", &kScalar, &Fields::rm, kD},

    // The encoding holds an index i or j together with the size, and k as it is.
    {"Vd.Ts[i]", &kCopiedLane, &Fields::rd, kAnyLanes},
    {"Vd.BHS[i]", &kCopiedLane, &Fields::rd, kBhs},
    {"Vn.Ts[i]", &kCopiedLane, &Fields::rn, kAnyLanes},
    {"Vn.BHS[i]", &kCopiedLane, &Fields::rn, kBhs},
    {"Vn.BH[i]", &kCopiedLane, &Fields::rn, kB | kH},
    {"Vn.Ts[j]", &kSourceLane, &Fields::rn, kAnyLanes},
    {"{Vt.Ts}[i]", &kAccessedLane, &Fields::rt, kAnyLanes},
    {"Vd.D[k]", &kLane, &Fields::rd, kD},
    {"Vd.D[1]", &kLane, &Fields::rd, kD},
    {"Vn.S[k]", &kLane, &Fields::rn, kS},
    {"Vn.D[k]", &kLane, &Fields::rn, kD},
    {"Vn.D[1]", &kLane, &Fields::rn, kD},
    {"Vm.HS[i]", &kElement, &Fields::rm, kH | kS},
    {"Vm.SD[i]", &kElement, &Fields::rm, kS | kD},
    {"Vm.4B[i]", &kElement, &Fields::rm, kS},

    {"#bytes", &kListBytes, &Fields::imm},
    {"#index", &kByteIndex, &Fields::index},
    {"#bits", &kLaneBits, &Fields::amount},
    {"#shl", &kLaneShift, &Fields::amount, 0},  // The parameter is the least amount.
    {"#shr", &kLaneShift, &Fields::amount, 1},
    {"#imm8{, LSL #n}", &kShiftedByte, nullptr, 0},  // Likewise.
    {"#imm8, MSL #n", &kShiftedByte, nullptr, 8},
    {"#imm64", &kByteMask},
    {"#float", &kFloat},
    {"#0.0", &kFloatZero},
    {"#fbits", &kFractionBits, &Fields::amount},
};

// For `pack` and `unpack`. False if there is no value.
inline bool assign(std::optional<Word> value, Word& field) {
  field = value.value_or(0);
  return value.has_value();
}

Word float_immediate(Word imm8, unsigned bits);  // The manual's VFPExpandImm.

// Parsers that operands of several types use. The first takes any ", LSL #n", for a multiple of `step` up to `highest`.
bool parse_lsl(Tokens& tokens, Word step, unsigned highest, std::string_view what, Fields& fields);
bool parse_number(Tokens& tokens, Word& result);  // Any 64-bit number, or :lo12:symbol.

}  // namespace ravel::isa::aarch64
