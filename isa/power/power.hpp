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
  unsigned size = 0;            // Of an access.
  std::uint8_t tested_bit = 0;  // Of `cr`.
  bool if_set = true;
  bool record = false;  // The result is compared with 0 into CR0.
};

using Operand = isa::Operand<Fields>;

std::optional<Register> find_general_register(std::string_view name);

// What each spelling of <cond> tests. The first five branch if the bit is set.
inline constexpr ConditionBit kTestedBits[] = {kEq, kLt, kGt, kSo, kSo, kEq, kLt, kLt, kGt, kGt, kSo, kSo};

inline constexpr Suffix<Fields> kSuffixes[] = {
    {"<.>", "|.", set_to<&Fields::record>},
    {"<bhwd>", "b|h|w|d", set_doubling<&Fields::size, 1>},
    {"<bz>", "bz|hz|wz|d", set_doubling<&Fields::size, 1>},
    {"<hw>", "h|w", set_doubling<&Fields::size, 2>},
    {"<h>", "h", set_doubling<&Fields::size, 2>},
    {"<cond>", "eq|lt|gt|so|un|ne|ge|nl|le|ng|ns|nu",
     [](Fields& fields, unsigned n) {
       fields.tested_bit = kTestedBits[n];
       fields.if_set = n < 5;
     }},
};

extern const OperandType<Fields> kGeneral, kBaseOrZero, kUpdatedBase, kOptionalField, kConditionBit, kUpperImmediate;
extern const OperandType<Fields> kAnyNumber, kSyncLevel, kLabel;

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
    {"EH", &kNumberUpTo<Fields>, &Fields::hint, 1},
    {"D", &kNumberUpTo<Fields>, &Fields::imm, -0x8000},
    {"SI", &kNumberUpTo<Fields>, &Fields::imm, -0x8000},
    {"UI", &kNumberUpTo<Fields>, &Fields::imm, 0xffff},
    {"SI|UI", &kUpperImmediate},
    {"number", &kAnyNumber},
    {"L", &kSyncLevel},
    {"SH", &kNumberUpTo<Fields>, &Fields::imm, 31},
    {"MB", &kNumberUpTo<Fields>, &Fields::mask_begin, 31},
    {"ME", &kNumberUpTo<Fields>, &Fields::mask_end, 31},
    {"SH6", &kNumberUpTo<Fields>, &Fields::imm, 63},
    {"MB6", &kNumberUpTo<Fields>, &Fields::mask_begin, 63},
    {"ME6", &kNumberUpTo<Fields>, &Fields::mask_end, 63},
    {"label", &kLabel},
};

struct Power : Language<Fields, kSuffixes, kOperands> {
  static const Description kDescription;
  static const Vocabulary kVocabulary;

  static const Table<Power>& table();
};

using Row = isa::Row<Power>;

}  // namespace ravel::isa::power
