// Reads POWER's suffixes and operands into fields.
#include "isa/power/operands.hpp"

#include <limits>

namespace ravel::isa::power {
namespace {

using table::take_number;

constexpr unsigned kFields = kLink - kCr0;

struct BranchCondition {
  std::string_view name;
  ConditionBit bit;
  bool if_set;
};

constexpr BranchCondition kBranchConditions[] = {
    {"eq", kEq, true},  {"ne", kEq, false}, {"lt", kLt, true},  {"ge", kLt, false},
    {"nl", kLt, false}, {"gt", kGt, true},  {"le", kGt, false}, {"ng", kGt, false},
    {"so", kSo, true},  {"ns", kSo, false}, {"un", kSo, true},  {"nu", kSo, false},
};

bool take_register(Tokens& tokens, Register& name) {
  return table::take_register(tokens, find_general_register(tokens.peek().text), name);
}

}  // namespace

std::optional<Register> find_general_register(std::string_view name) { return table::numbered(name, "r", kCr0); }

bool parse_suffixes(std::string_view pattern, std::string_view text, Fields& fields) {
  if (pattern != "<cond>") {
    fields.record = pattern == "<.>" && text == ".";
    return fields.record || text.empty();
  }
  for (const BranchCondition& condition : kBranchConditions) {
    if (!spells(text, condition.name)) continue;
    fields.tested_bit = condition.bit;
    fields.if_set = condition.if_set;
    return true;
  }
  return false;
}

bool result(Tokens& tokens, Fields& fields) { return take_register(tokens, fields.rt); }
bool first_source(Tokens& tokens, Fields& fields) { return take_register(tokens, fields.ra); }
bool second_source(Tokens& tokens, Fields& fields) { return take_register(tokens, fields.rb); }

bool base_or_zero(Tokens& tokens, Fields& fields) {
  if (tokens.number() != 0 && find_general_register(tokens.peek().text) != 0) return first_source(tokens, fields);
  tokens.advance();
  return true;
}

bool updated_base(Tokens& tokens, Fields& fields) {
  if (find_general_register(tokens.peek().text) == 0) return tokens.expected("a base register other than r0");
  return first_source(tokens, fields);
}

bool optional_field(Tokens& tokens, Fields& fields) {
  std::optional<Word> field = table::numbered(tokens.peek().text, "cr", kFields);
  if (!field) field = tokens.number();
  if (!field) return true;
  if (*field >= kFields) return tokens.expected("a field from cr0 to cr7");
  fields.cr = static_cast<Register>(kCr0 + *field);
  tokens.advance();
  return table::take(tokens, ',');
}

bool condition_bit(Tokens& tokens, Fields& fields) {
  Word bit = 0;
  if (!take_number(tokens, 0, 31, "a condition register bit from 0 to 31", bit)) return false;
  fields.cr = static_cast<Register>(kCr0 + bit / 4);
  fields.tested_bit = static_cast<std::uint8_t>(kLt >> bit % 4);
  return true;
}

bool optional_hint(Tokens& tokens, Fields&) {
  Word hint = 0;
  return !tokens.accept(',') || take_number(tokens, 0, 1, "0 or 1", hint);
}

bool signed_immediate(Tokens& tokens, Fields& fields) {
  return take_number(tokens, -0x8000, 0x7fff, "a number from -32768 to 32767", fields.imm);
}

bool unsigned_immediate(Tokens& tokens, Fields& fields) {
  return take_number(tokens, 0, 0xffff, "a number from 0 to 65535", fields.imm);
}

bool upper_immediate(Tokens& tokens, Fields& fields) {
  if (!take_number(tokens, -0x8000, 0xffff, "a number from -32768 to 65535", fields.imm)) return false;
  fields.imm = sign_extend(fields.imm, 16);
  return true;
}

bool any_number(Tokens& tokens, Fields& fields) {
  using Limits = std::numeric_limits<std::int64_t>;
  return take_number(tokens, Limits::min(), Limits::max(), "a number that fits 64 bits", fields.imm);
}

bool sync_level(Tokens& tokens, Fields& fields) {
  return take_number(tokens, 0, 1, "0 (hwsync) or 1 (lwsync)", fields.imm);
}

bool label(Tokens& tokens, Fields& fields) { return table::take_label(tokens, fields.imm); }

}  // namespace ravel::isa::power
