// What POWER's rows are written in: registers, fields, suffixes and operands.
// The names are those of the Power ISA, Book I.
#pragma once

#include "isa/common/text.hpp"

namespace ravel::isa::power {

// r0 to r31 come first. Each field of the condition register is a register, so that it has its own dependencies.
constexpr Register kCr0 = 32;
constexpr Register kLink = 40;
constexpr Register kCount = 41;
constexpr unsigned kRegisterCount = 42;
constexpr Register kZero = 0xff;  // No register: the number 0.

constexpr unsigned kInstructionSize = 4;

// The bits of a condition register field. No supported instruction sets SO.
enum ConditionBit : std::uint8_t { kSo = 1, kEq = 2, kGt = 4, kLt = 8 };

struct Fields {
  Address address = 0;  // Of the instruction.
  Address next = 0;
  Word rt = kZero;  // The result, or the data of a store.
  Word ra = kZero;
  Word rb = kZero;
  Register cr = kCr0;
  Word imm = 0;  // Also a shift's amount and a branch's target.
  Word mask_begin = 0;
  Word mask_end = 0;
  Word hint = 0;
  std::uint8_t tested_bit = 0;  // Of `cr`.
  bool if_set = true;
  bool record = false;  // The result is compared with 0 into CR0.
};

using Operand = isa::Operand<Fields>;

std::optional<Register> find_general_register(std::string_view name);

// What each spelling of <cond> tests. The first five branch if the bit is set.
inline constexpr ConditionBit kTestedBits[] = {kEq, kLt, kGt, kSo, kSo, kEq, kLt, kLt, kGt, kGt, kSo, kSo};

inline constexpr Suffix<Fields> kSuffixes[] = {
    {"<.>", "|.", [](Fields& fields, unsigned n) { fields.record = n != 0; }},
    {"<cond>", "eq|lt|gt|so|un|ne|ge|nl|le|ng|ns|nu",
     [](Fields& fields, unsigned n) {
       fields.tested_bit = kTestedBits[n];
       fields.if_set = n < 5;
     }},
};

extern const OperandType<Fields> kGeneral, kBaseOrZero, kUpdatedBase, kOptionalField, kConditionBit, kUpperImmediate;
extern const OperandType<Fields> kNumber, kLabel;
enum Range : std::uint8_t { kBit, kLevel, kBitOfWord, kBitOfDoubleword, kSigned16, kUnsigned16, kAny };  // Of kNumber.

// Unlike in the manual, RT is the result and RA the first source of logical instructions too.
inline constexpr Operand kOperands[] = {
    {"RT", &kGeneral, &Fields::rt},
    {"RS", &kGeneral, &Fields::rt},
    {"RA", &kGeneral, &Fields::ra},
    {"RB", &kGeneral, &Fields::rb},
    {"RA|0", &kBaseOrZero},
    {"RU", &kUpdatedBase},
    {"{CR,}", &kOptionalField},
    {"BC", &kConditionBit},
    {"EH", &kNumber, &Fields::hint, kBit},
    {"D", &kNumber, &Fields::imm, kSigned16},
    {"SI", &kNumber, &Fields::imm, kSigned16},
    {"UI", &kNumber, &Fields::imm, kUnsigned16},
    {"SI|UI", &kUpperImmediate},
    {"number", &kNumber, &Fields::imm, kAny},
    {"L", &kNumber, &Fields::imm, kLevel},
    {"SH", &kNumber, &Fields::imm, kBitOfWord},
    {"MB", &kNumber, &Fields::mask_begin, kBitOfWord},
    {"ME", &kNumber, &Fields::mask_end, kBitOfWord},
    {"SH6", &kNumber, &Fields::imm, kBitOfDoubleword},
    {"MB6", &kNumber, &Fields::mask_begin, kBitOfDoubleword},
    {"ME6", &kNumber, &Fields::mask_end, kBitOfDoubleword},
    {"label", &kLabel},
};

struct Power {
  using Fields = power::Fields;
  using Encoding = NoEncoding;
  using Meaning = isa::Meaning<Fields>;

  static constexpr auto& suffixes = kSuffixes;
  static constexpr auto& operands = kOperands;
  static const Description description;
  static const Vocabulary vocabulary;

  static const Table<Power>& table();
};

using Row = isa::Row<Power>;

}  // namespace ravel::isa::power
