// Operands that make an address: offsets from a base register, and labels.
#include <fmt/core.h>

#include "isa/aarch64/operands.hpp"
#include "isa/common/tokens.hpp"

namespace ravel::isa::aarch64 {
namespace {

bool parse_offset(const Operand&, Tokens& tokens, Fields& fields) { return parse_number(tokens, fields.imm); }

bool parse_label(const Operand&, Tokens& tokens, Fields& fields) {
  return tokens.take_address(fields.address, fields.imm);
}

std::string print_label(const Operand&, const Fields& fields) {
  return fmt::format(".{:+}", static_cast<std::int64_t>(fields.imm - fields.address));
}

// False if the offset is not a multiple of 2^scale.
bool scale_down(Word& offset, Word scale) {
  const Word original = offset;
  offset = static_cast<Word>(static_cast<std::int64_t>(offset) >> scale);
  return offset << scale == original;
}

Word implied_offset(const Operand& operand, const Fields& fields) {
  return static_cast<Word>(operand.parameter) * (fields.last + 1) << fields.size;
}

}  // namespace

bool parse_number(Tokens& tokens, Word& result) {
  if (tokens.peek().kind == Token::Kind::kNumber) {
    return tokens.take_number(INT64_MIN, INT64_MAX, "a decimal, 0x or 0b number that fits 64 bits", result);
  }
  tokens.accept('#');
  if (!tokens.accept(':')) return tokens.expected("a number");
  if (!tokens.take_keyword("LO12") || !tokens.take(':') || !tokens.take_address(std::nullopt, result)) return false;
  result = zero_extend(result, kPageBits);
  return true;
}

constexpr OperandType kOffset = {.parse = parse_offset};

constexpr OperandType kScaledOffset = {
    .parse = parse_offset,
    .pack = [](const Operand&, Fields& fields) { return scale_down(fields.imm, fields.size); },
    .unpack = [](const Operand&, Fields& fields) { return assign(fields.imm << fields.size, fields.imm); },
};

constexpr OperandType kImpliedOffset = {
    .parse = parse_offset,
    .pack = [](const Operand& operand, Fields& fields) { return fields.imm == implied_offset(operand, fields); },
    .unpack = [](const Operand& operand,
                 Fields& fields) { return assign(implied_offset(operand, fields), fields.imm); },
};

constexpr OperandType kZeroOffset = {
    .parse = [](const Operand&, Tokens& tokens,
                Fields& fields) { return tokens.take_number(0, 0, "an offset of 0", fields.imm); },
};

// The encoding counts bytes, instructions or pages from this one. Only a page's address may be any within it.
constexpr OperandType kLabel = {
    .parse = parse_label,
    .print = print_label,
    .pack =
        [](const Operand& operand, Fields& fields) {
          fields.imm -= fields.address >> operand.parameter << operand.parameter;
          return scale_down(fields.imm, operand.parameter) || operand.parameter == kPageBits;
        },
    .unpack = [](const Operand& operand,
                 Fields& fields) { return assign(fields.address + (fields.imm << operand.parameter), fields.imm); },
};

}  // namespace ravel::isa::aarch64
