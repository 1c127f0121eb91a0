// What the rows of 32-bit Arm are written in: registers, fields, suffixes and operands.
#pragma once

#include "isa/common/nzcv.hpp"
#include "isa/common/text.hpp"

namespace ravel::isa::arm {

// R0 to R12 come first. PC is not an operand.
constexpr Register kSp = 13;
constexpr Register kLink = 14;

// Some instructions keep C or V, so each is a register with its own dependencies. All three have the layout of NZCV,
// in which only their own flags count.
constexpr Register kNz = 15;
constexpr Register kC = 16;
constexpr Register kV = 17;

constexpr unsigned kRegisterCount = 18;
constexpr Register kAbsent = 0xff;

constexpr unsigned kInstructionSize = 4;

enum Shift : std::uint8_t { kLsl, kLsr, kAsr, kRor };
enum Indexing : std::uint8_t { kOffset, kPreIndex, kPostIndex };

struct BarrierOption {
  std::string_view name;
  std::string_view suffix;  // Of the barrier's name in axiomatic models.
  BarrierKind kind;
};

struct Fields {
  Address address = 0;  // Of the instruction.
  Address next = 0;
  Word rd = kAbsent;
  Word rn = kAbsent;
  Word ra = kAbsent;
  Word rt = kAbsent;
  Word rt2 = kAbsent;

  // The second operand, or an address's offset: Rm shifted by Rs or by `amount`, or else `imm`.
  Word rm = kAbsent;
  Word rs = kAbsent;
  Word shift = kLsl;
  Word amount = 0;
  Word imm = 0;  // Also a branch's target.

  unsigned size = 4;      // Of an access.
  bool subtract = false;  // The offset.
  Indexing indexing = kOffset;
  Condition condition = kAl;
  bool set_flags = false;
  BarrierOption barrier;
};

using Operand = isa::Operand<Fields>;

std::optional<Register> find_general_register(std::string_view name);

inline constexpr Suffix<Fields> kSuffixes[] = {
    {"<size>", "b|h|", set_doubling<&Fields::size, 1>},
    {"<bh>", "b|h", set_doubling<&Fields::size, 1>},
    {"<s>", "|s", set_to<&Fields::set_flags>},
    {"<c>", "eq|ne|cs|cc|mi|pl|vs|vc|hi|ls|ge|lt|gt|le|al||hs|lo",  // There is no NV.
     [](Fields& fields, unsigned n) {
       fields.condition = n == kNv ? kAl : static_cast<Condition>(named_condition(n));
     }},
};

extern const OperandType<Fields> kGeneral, kResultAndSource, kFlexible, kShiftAmount, kAnyAddress;
extern const OperandType<Fields> kBaseAddress, kBarrierOption, kOptionalSy, kLabel;

inline constexpr Operand kOperands[] = {
    {"Rd", &kGeneral, &Fields::rd},
    {"Rn", &kGeneral, &Fields::rn},
    {"Rm", &kGeneral, &Fields::rm},
    {"Ra", &kGeneral, &Fields::ra},
    {"Rt", &kGeneral, &Fields::rt},
    {"Rt2", &kGeneral, &Fields::rt2},
    {"{Rd,} Rn", &kResultAndSource, &Fields::rn},
    {"{Rd,} Rm", &kResultAndSource, &Fields::rm},
    {"operand", &kFlexible},
    {"#0-31|Rs", &kShiftAmount, nullptr, 31},  // The parameter is the largest amount.
    {"#0-32|Rs", &kShiftAmount, nullptr, 32},
    {"#imm16", &kNumberUpTo<Fields>, &Fields::imm, 0xffff},
    {"address", &kAnyAddress},
    {"[Rn]", &kBaseAddress},
    {"{option}", &kBarrierOption},
    {"{SY}", &kOptionalSy},
    {"label", &kLabel},
};

struct Arm : Language<Fields, kSuffixes, kOperands> {
  static const Description kDescription;
  static const Vocabulary kVocabulary;

  static const Table<Arm>& table();
};

using Row = isa::Row<Arm>;

}  // namespace ravel::isa::arm
