// POWER's registers, and the operands that the rows of its table name. The names are those of the Power ISA, Book I.
#pragma once

#include "isa/common/table.hpp"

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
  Register rt = kZero;  // The result, or the data of a store.
  Register ra = kZero;
  Register rb = kZero;
  Register cr = kCr0;
  Word imm = 0;  // Also a shift's amount and a branch's target.
  Word mask_begin = 0;
  Word mask_end = 0;
  std::uint8_t tested_bit = 0;  // Of `cr`.
  bool if_set = true;
  bool record = false;  // The result is compared with 0 into CR0.
};

std::optional<Register> find_general_register(std::string_view name);

// <.> is an optional dot, and <cond> a branch condition.
bool parse_suffixes(std::string_view pattern, std::string_view text, Fields& fields);

bool result(Tokens& tokens, Fields& fields);
bool first_source(Tokens& tokens, Fields& fields);
bool second_source(Tokens& tokens, Fields& fields);
bool base_or_zero(Tokens& tokens, Fields& fields);
bool updated_base(Tokens& tokens, Fields& fields);
bool optional_field(Tokens& tokens, Fields& fields);
bool condition_bit(Tokens& tokens, Fields& fields);
bool optional_hint(Tokens& tokens, Fields& fields);
bool signed_immediate(Tokens& tokens, Fields& fields);
bool unsigned_immediate(Tokens& tokens, Fields& fields);
bool upper_immediate(Tokens& tokens, Fields& fields);
bool any_number(Tokens& tokens, Fields& fields);
bool sync_level(Tokens& tokens, Fields& fields);
bool label(Tokens& tokens, Fields& fields);

template <Word Fields::*field, unsigned bits>
bool bit_number(Tokens& tokens, Fields& fields) {
  const std::string_view what = bits == 32 ? "a number from 0 to 31" : "a number from 0 to 63";
  return table::take_number(tokens, 0, bits - 1, what, fields.*field);
}

// Unlike in the manual, RT is the result and RA the first source of logical instructions too.
inline constexpr table::Operand<Fields> kOperands[] = {
    {",", table::punctuation<','>},
    {"(", table::punctuation<'('>},
    {")", table::punctuation<')'>},
    {"RT", result},
    {"RS", result},
    {"RA", first_source},
    {"RB", second_source},
    {"RA|0", base_or_zero},
    {"RU", updated_base},
    {"{CR,}", optional_field},
    {"BC", condition_bit},
    {"{, EH}", optional_hint},
    {"D", signed_immediate},
    {"SI", signed_immediate},
    {"UI", unsigned_immediate},
    {"SI|UI", upper_immediate},
    {"number", any_number},
    {"L", sync_level},
    {"SH", bit_number<&Fields::imm, 32>},
    {"MB", bit_number<&Fields::mask_begin, 32>},
    {"ME", bit_number<&Fields::mask_end, 32>},
    {"SH6", bit_number<&Fields::imm, 64>},
    {"MB6", bit_number<&Fields::mask_begin, 64>},
    {"ME6", bit_number<&Fields::mask_end, 64>},
    {"label", label},
};

using Row = table::Row<Fields, kOperands>;

std::span<const Row> rows();

}  // namespace ravel::isa::power
