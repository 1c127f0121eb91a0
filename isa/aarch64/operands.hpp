// The vocabulary of the table's syntax column: every operand, and how it is read, printed and encoded.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "isa/aarch64/fields.hpp"
#include "isa/common/tokens.hpp"

namespace ravel::isa::aarch64 {

struct Operand;

struct OperandType {
  // Takes the operand's tokens and sets its fields, or says what it expected and returns false.
  bool (*parse)(const Operand&, Tokens&, Fields&) = nullptr;
  std::string (*print)(const Operand&, const Fields&) = nullptr;
  // From meaning to raw bit fields, and back; null where they are the same. False if there is no encoding, or if the
  // encoding is reserved. `pack` need not check that a field fits its bits.
  bool (*pack)(const Operand&, Fields&) = nullptr;
  bool (*unpack)(const Operand&, Fields&) = nullptr;
};

struct Operand {
  std::string_view name;              // As the table and diagnostics write it.
  const OperandType* type = nullptr;  // Null for punctuation.
  Field field = nullptr;              // For a type that several operands share.
  int parameter = 0;                  // See the type.
};

// register_operands.cpp. A register's name gives its width: W, X, or R for either, all R's being the same.
extern const OperandType kRegister, kShiftOperand, kExtendedRegister, kIndexRegister;
enum RegisterUse : std::uint8_t { kOrZr, kOrSp, kBase, kSecondOfPair };  // The parameter of kRegister.

// immediate_operands.cpp
extern const OperandType kImmediate, kSmallNumber, kArithmeticImmediate, kBitmask, kHalfword, kMovedHalfword;
extern const OperandType kBitNumber, kTestedBit, kLeftShift, kRightShift, kExtractedField, kInsertedField;

// address_operands.cpp
extern const OperandType kOffset, kScaledOffset, kImpliedOffset, kZeroOffset, kLabel, kByteLabel;

// keyword_operands.cpp
extern const OperandType kCondition, kBarrierOption, kNxsOption, kIsbOption, kPrefetch, kBtiTargets;
extern const OperandType kSystemRegister, kCacheOperation;  // The operand's own name is the one word that fits.

inline constexpr Operand kOperands[] = {
    {","},
    {"["},
    {"]"},
    {"!"},
    {"{"},  // Braces hold an optional group, which starts with a comma.
    {"}"},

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

    {"#imm", &kImmediate},
    {"#nzcv", &kSmallNumber, &Fields::nzcv, 15},  // The parameter is the largest value.
    {"#crm", &kSmallNumber, &Fields::option, 15},
    {"#hint", &kSmallNumber, &Fields::option, 127},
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
    {"#left", &kLeftShift},
    {"#right", &kRightShift},
    {"#from, #width", &kExtractedField},
    {"#to, #width", &kInsertedField},

    {"#simm", &kOffset},
    {"#offset", &kScaledOffset},
    {"#size", &kImpliedOffset, nullptr, 1},  // The parameter is the one encodable offset, in accesses.
    {"#-size", &kImpliedOffset, nullptr, -1},
    {"#2*size", &kImpliedOffset, nullptr, 2},
    {"#-2*size", &kImpliedOffset, nullptr, -2},
    {"#0", &kZeroOffset},
    {"label", &kLabel},
    {"symbol", &kByteLabel, nullptr, 0},  // The parameter is the number of low address bits to drop.
    {"page", &kByteLabel, nullptr, kPageBits},

    {"cond", &kCondition},
    {"invcond", &kCondition, nullptr, 1},  // The parameter says that the encoding holds the opposite.
    {"option", &kBarrierOption},
    {"option|#n", &kBarrierOption, nullptr, 1},  // The parameter says that #0 and #4 are other instructions.
    {"optionnXS", &kNxsOption},
    {"SY", &kIsbOption},
    {"prfop", &kPrefetch},
    {"C|J|JC", &kBtiTargets},
    {"NZCV", &kSystemRegister},
    {"CTR_EL0", &kSystemRegister},
    {"CVAU", &kCacheOperation},
    {"CVAC", &kCacheOperation},
    {"CIVAC", &kCacheOperation},
    {"IVAU", &kCacheOperation},
    {"IALLU", &kCacheOperation},
    {"IALLUIS", &kCacheOperation},
};

// Parsers that operands of several types use.
bool parse_bit_number(Tokens& tokens, unsigned bits, Word& result);  // 0 to bits - 1, where `bits` is 32 or 64.
bool parse_number(Tokens& tokens, Word& result);                     // Any 64-bit number, or :lo12:symbol.

}  // namespace ravel::isa::aarch64
