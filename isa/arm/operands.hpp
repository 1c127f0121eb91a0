// The registers of 32-bit Arm, and the operands that the rows of its table name.
#pragma once

#include "isa/common/nzcv.hpp"
#include "isa/common/table.hpp"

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
  Register rd = kAbsent;
  Register rn = kAbsent;
  Register ra = kAbsent;
  Register rt = kAbsent;
  Register rt2 = kAbsent;

  // The second operand, or an address's offset: Rm shifted by Rs or by `amount`, or else `imm`.
  Register rm = kAbsent;
  Register rs = kAbsent;
  Shift shift = kLsl;
  Word amount = 0;
  Word imm = 0;  // Also a branch's target.

  bool subtract = false;  // The offset.
  Indexing indexing = kOffset;
  Condition condition = kAl;
  bool set_flags = false;
  BarrierOption barrier;
};

std::optional<Register> find_general_register(std::string_view name);

// <s> is an optional S, and <c> an optional condition.
bool parse_suffixes(std::string_view pattern, std::string_view text, Fields& fields);

bool take_register(Tokens& tokens, Register& name);
bool take_shift_amount(Tokens& tokens, Fields& fields, unsigned largest);

bool flexible_operand(Tokens& tokens, Fields& fields);
bool halfword(Tokens& tokens, Fields& fields);
bool any_address(Tokens& tokens, Fields& fields);
bool base_address(Tokens& tokens, Fields& fields);
bool barrier_option(Tokens& tokens, Fields& fields);
bool optional_sy(Tokens& tokens, Fields& fields);
bool label(Tokens& tokens, Fields& fields);

template <Register Fields::*field>
bool general(Tokens& tokens, Fields& fields) {
  return take_register(tokens, fields.*field);
}

// "ADD R0, #1" is short for "ADD R0, R0, #1".
template <Register Fields::*source>
bool result_and_source(Tokens& tokens, Fields& fields) {
  constexpr std::size_t kTokensOfShortForm = 5;
  if (!take_register(tokens, fields.rd)) return false;
  fields.*source = fields.rd;
  return tokens.all().size() == kTokensOfShortForm || (table::take(tokens, ',') && general<source>(tokens, fields));
}

template <unsigned largest>
bool shift_by(Tokens& tokens, Fields& fields) {
  return take_shift_amount(tokens, fields, largest);
}

inline constexpr table::Operand<Fields> kOperands[] = {
    {",", table::punctuation<','>},
    {"Rd", general<&Fields::rd>},
    {"Rn", general<&Fields::rn>},
    {"Rm", general<&Fields::rm>},
    {"Ra", general<&Fields::ra>},
    {"Rt", general<&Fields::rt>},
    {"Rt2", general<&Fields::rt2>},
    {"{Rd,} Rn", result_and_source<&Fields::rn>},
    {"{Rd,} Rm", result_and_source<&Fields::rm>},
    {"operand", flexible_operand},
    {"#0-31|Rs", shift_by<31>},
    {"#0-32|Rs", shift_by<32>},
    {"#imm16", halfword},
    {"address", any_address},
    {"[Rn]", base_address},
    {"{option}", barrier_option},
    {"{SY}", optional_sy},
    {"label", label},
};

using Row = table::Row<Fields, kOperands>;

std::span<const Row> rows();

}  // namespace ravel::isa::arm
