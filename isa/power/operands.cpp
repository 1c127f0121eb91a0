// Reads POWER's operands into fields.
#include "isa/power/power.hpp"

namespace ravel::isa::power {
namespace {

constexpr unsigned kFields = kLink - kCr0;

bool take_register(Tokens& tokens, Word& name) {
  return tokens.take_register(find_general_register(tokens.peek().text), name);
}

bool general(const Operand& operand, Tokens& tokens, Fields& fields) {
  return take_register(tokens, fields.*operand.field);
}

bool any_number(Tokens& tokens, Fields& fields) {
  return tokens.take_number(INT64_MIN, INT64_MAX, "a number that fits 64 bits", fields.imm);
}
bool sync_level(Tokens& tokens, Fields& fields) {
  return tokens.take_number(0, 1, "0 (hwsync) or 1 (lwsync)", fields.imm);
}

bool base_or_zero(Tokens& tokens, Fields& fields) {
  if (tokens.number() != 0 && find_general_register(tokens.peek().text) != 0) return take_register(tokens, fields.ra);
  tokens.advance();
  return true;
}

bool updated_base(Tokens& tokens, Fields& fields) {
  if (find_general_register(tokens.peek().text) == 0) return tokens.expected("a base register other than r0");
  return take_register(tokens, fields.ra);
}

bool optional_field(Tokens& tokens, Fields& fields) {
  std::optional<Word> field = numbered(tokens.peek().text, "cr", kFields);
  if (!field) field = tokens.number();
  if (!field) return true;
  if (*field >= kFields) return tokens.expected("a field from cr0 to cr7");
  fields.cr = static_cast<Register>(kCr0 + *field);
  tokens.advance();
  return tokens.take(',');
}

bool condition_bit(Tokens& tokens, Fields& fields) {
  Word bit = 0;
  if (!tokens.take_number(0, 31, "a condition register bit from 0 to 31", bit)) return false;
  fields.cr = static_cast<Register>(kCr0 + bit / 4);
  fields.tested_bit = static_cast<std::uint8_t>(kLt >> bit % 4);
  return true;
}

bool upper_immediate(Tokens& tokens, Fields& fields) {
  if (!tokens.take_number(-0x8000, 0xffff, fields.imm)) return false;
  fields.imm = sign_extend(fields.imm, 16);
  return true;
}

bool label(Tokens& tokens, Fields& fields) { return tokens.take_label(fields.imm); }

}  // namespace

std::optional<Register> find_general_register(std::string_view name) { return numbered(name, "r", kCr0); }

constexpr OperandType<Fields> kGeneral = {general};
constexpr OperandType<Fields> kAnyNumber = kParsedBy<Fields, any_number>;
constexpr OperandType<Fields> kSyncLevel = kParsedBy<Fields, sync_level>;
constexpr OperandType<Fields> kBaseOrZero = kParsedBy<Fields, base_or_zero>;
constexpr OperandType<Fields> kUpdatedBase = kParsedBy<Fields, updated_base>;
constexpr OperandType<Fields> kOptionalField = kParsedBy<Fields, optional_field>;
constexpr OperandType<Fields> kConditionBit = kParsedBy<Fields, condition_bit>;
constexpr OperandType<Fields> kUpperImmediate = kParsedBy<Fields, upper_immediate>;
constexpr OperandType<Fields> kLabel = kParsedBy<Fields, label>;

}  // namespace ravel::isa::power
