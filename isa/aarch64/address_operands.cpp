// Operands that make an address: offsets from a base register, and labels.
#include <fmt/core.h>

#include "isa/aarch64/operands.hpp"
#include "isa/common/tokens.hpp"

namespace ravel::isa::aarch64 {
namespace {

constexpr std::string_view kLo12Name[] = {"lo12"};

bool parse_offset(const Operand&, Tokens& tokens, Fields& fields) { return parse_number(tokens, fields.imm); }

std::string print_offset(const Operand&, const Fields& fields) {
  return fmt::format("#{}", static_cast<std::int64_t>(fields.imm));
}

bool parse_label(const Operand&, Tokens& tokens, Fields& fields) {
  return tokens.take_address(fields.address, fields.imm);
}

std::string print_label(const Operand&, const Fields& fields) {
  return fmt::format(".{:+}", static_cast<std::int64_t>(fields.imm - fields.address));
}

Word shift_right_signed(Word value, Word amount) {
  return static_cast<Word>(static_cast<std::int64_t>(value) >> amount);
}

// False if the offset is not a multiple of 2^scale.
bool scale_down(Word& offset, Word scale) {
  const Word original = offset;
  offset = shift_right_signed(offset, scale);
  return offset << scale == original;
}

Word implied_offset(const Operand& operand, const Fields& fields) {
  return static_cast<Word>(operand.parameter) << fields.size;
}

}  // namespace

bool parse_number(Tokens& tokens, Word& result) {
  if (const std::optional<Word> number = tokens.number()) {
    tokens.advance();
    result = *number;
    return true;
  }
  if (tokens.peek().kind == Token::Kind::kNumber) {
    return tokens.expected("a decimal, 0x or 0b number that fits 64 bits");
  }
  tokens.accept('#');
  if (!tokens.accept(':')) return tokens.expected("a number");
  if (!tokens.keyword(kLo12Name)) return tokens.expected("lo12");
  tokens.advance();
  if (!tokens.take(':') || !tokens.take_address(std::nullopt, result)) return false;
  result = zero_extend(result, kPageBits);
  return true;
}

constexpr OperandType kOffset = {.parse = parse_offset, .print = print_offset};

constexpr OperandType kScaledOffset = {
    .parse = parse_offset,
    .print = print_offset,
    .pack = [](const Operand&, Fields& fields) { return scale_down(fields.imm, fields.size); },
    .unpack = [](const Operand&, Fields& fields) { return assign(fields.imm << fields.size, fields.imm); },
};

constexpr OperandType kImpliedOffset = {
    .parse = parse_offset,
    .print = print_offset,
    .pack = [](const Operand& operand, Fields& fields) { return fields.imm == implied_offset(operand, fields); },
    .unpack = [](const Operand& operand,
                 Fields& fields) { return assign(implied_offset(operand, fields), fields.imm); },
};

constexpr OperandType kZeroOffset = {
    .parse =
        [](const Operand&, Tokens& tokens, Fields&) {
          if (tokens.number() != 0) return tokens.expected("an offset of 0");
          tokens.advance();
          return true;
        },
    .print = print_offset,
};

// The encoding counts instructions from this one.
constexpr OperandType kLabel = {
    .parse = parse_label,
    .print = print_label,
    .pack =
        [](const Operand&, Fields& fields) {
          fields.imm -= fields.address;
          return scale_down(fields.imm, 2);
        },
    .unpack = [](const Operand&, Fields& fields) { return assign(fields.address + (fields.imm << 2), fields.imm); },
};

// The encoding counts bytes or pages, and keeps the count's low two bits apart.
constexpr OperandType kByteLabel = {
    .parse = parse_label,
    .print = print_label,
    .pack =
        [](const Operand& operand, Fields& fields) {
          const Word distance =
              shift_right_signed(fields.imm, operand.parameter) - shift_right_signed(fields.address, operand.parameter);
          fields.immlo = distance & 3;
          fields.imm = shift_right_signed(distance, 2);
          return true;
        },
    .unpack =
        [](const Operand& operand, Fields& fields) {
          return assign(fields.address + ((fields.imm << 2 | fields.immlo) << operand.parameter), fields.imm);
        },
};

}  // namespace ravel::isa::aarch64
