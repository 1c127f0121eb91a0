// Operands that are numbers: arithmetic and logical immediates, and positions within a register.
#include <fmt/core.h>

#include <bit>
#include <utility>

#include "isa/aarch64/operands.hpp"
#include "isa/common/tokens.hpp"

namespace ravel::isa::aarch64 {
namespace {

// Any number that the registers can hold, signed or not.
bool parse_immediate(const Operand&, Tokens& tokens, Fields& fields) {
  const std::optional<Word> number = tokens.number();
  if (fields.wide == 0 && number && *number != zero_extend(*number, 32) && *number != sign_extend(*number, 32)) {
    return tokens.expected("a number that fits 32 bits");
  }
  return parse_number(tokens, fields.imm);
}

std::string print_decimal(Word value) { return fmt::format("#{}", static_cast<std::int64_t>(value)); }
std::string print_hex(Word value) { return value < 10 ? print_decimal(value) : fmt::format("#{:#x}", value); }

std::string print_shifted(const Operand&, const Fields& fields) {
  return print_hex(fields.imm) + (fields.amount == 0 ? "" : fmt::format(", lsl #{}", fields.amount));
}

// The value, or its complement for an operand whose encoding holds that.
Word complement_for(const Operand& operand, const Fields& fields, Word value) {
  return zero_extend(operand.parameter != 0 ? ~value : value, fields.bits());
}

// A bitmask immediate is a rotated run of ones, repeated in elements of 2, 4, ... or 64 bits.
// It is encoded as N:immr:imms, where N and the leading ones of imms give the element's size.
std::optional<Word> decode_bitmask(Word encoded, unsigned bits) {
  const Word imms = encoded & 63;
  const auto element = static_cast<unsigned>(std::bit_floor((encoded >> 12) << 6 | (~imms & 63)));
  if (element < 2 || element > bits || imms % element == element - 1) return std::nullopt;
  Word mask = (Word{2} << imms % element) - 1;
  for (unsigned filled = element; filled < 64; filled *= 2) mask |= mask << filled;
  return zero_extend(std::rotr(mask, static_cast<int>(encoded >> 6 & 63)), bits);
}

std::optional<Word> encode_bitmask(Word mask, unsigned bits) {
  const Word repeated = bits == 32 ? mask << 32 | mask : mask;
  if (repeated == 0 || ~repeated == 0) return std::nullopt;
  unsigned element = 2;
  while (std::rotr(repeated, static_cast<int>(element)) != repeated) element *= 2;
  const auto ones = static_cast<Word>(std::popcount(zero_extend(repeated, element)));
  const auto run_start = static_cast<Word>(std::countr_zero(repeated & ~std::rotl(repeated, 1)));
  const Word immr = (element - run_start) % element;
  const Word imms = (~Word{2 * element - 1} & 63) | (ones - 1);
  const Word encoded = Word{element / 64} << 12 | immr << 6 | imms;
  return decode_bitmask(encoded, bits) == mask ? std::optional(encoded) : std::nullopt;
}

bool parse_bit_field(const Operand& operand, Tokens& tokens, Fields& fields) {
  return tokens.take_number(0, static_cast<int>(fields.bits()) - 1, fields.*operand.field);
}

bool parse_lsb_and_width(Tokens& tokens, unsigned bits, Word& lsb, Word& width) {
  return tokens.take_number(0, static_cast<int>(bits) - 1, lsb) && tokens.take(',') &&
         tokens.take_number(1, static_cast<std::int64_t>(bits - lsb),
                            "a width of at least 1 that ends within the register", width);
}

// The rotation to the right that equals this one to the left, and the reverse.
Word opposite_rotation(Word amount, const Fields& fields) { return (fields.bits() - amount) % fields.bits(); }

bool bitfield_fits(const Operand&, Fields& fields) { return (fields.immr | fields.imms) < fields.bits(); }

}  // namespace

bool parse_lsl(Tokens& tokens, Word step, unsigned highest, std::string_view what, Fields& fields) {
  if (!tokens.accept(',')) return true;
  if (!tokens.take_keyword("LSL")) return false;
  return tokens.number().value_or(0) % step == 0 ? tokens.take_number(0, highest, what, fields.amount)
                                                 : tokens.expected(what);
}

constexpr OperandType kImmediate = {parse_immediate};

constexpr OperandType kArithmeticImmediate = {
    .parse =
        [](const Operand& operand, Tokens& tokens, Fields& fields) {
          return parse_immediate(operand, tokens, fields) && parse_lsl(tokens, 12, 12, "0 or 12", fields);
        },
    .print = print_shifted,
    .pack =
        [](const Operand&, Fields& fields) {
          if (fields.amount == 0 && fields.imm != 0 && zero_extend(fields.imm, 12) == 0) {
            fields.imm >>= 12;
            fields.amount = 12;
          }
          fields.amount /= 12;
          return true;
        },
    .unpack = [](const Operand&, Fields& fields) { return assign(fields.amount * 12, fields.amount); },
};

constexpr OperandType kBitmask = {
    .parse = parse_immediate,
    .print = [](const Operand&, const Fields& fields) { return print_hex(fields.imm); },
    .pack =
        [](const Operand& operand, Fields& fields) {
          return assign(encode_bitmask(complement_for(operand, fields, fields.imm), fields.bits()), fields.imm);
        },
    .unpack =
        [](const Operand& operand, Fields& fields) {
          if (!assign(decode_bitmask(fields.imm, fields.bits()), fields.imm)) return false;
          fields.imm = complement_for(operand, fields, fields.imm);
          return true;
        },
};

constexpr OperandType kHalfword = {
    .parse =
        [](const Operand&, Tokens& tokens, Fields& fields) {
          return tokens.take_number(0, 0xffff, fields.imm) &&
                 parse_lsl(tokens, 16, fields.bits() - 16, fields.wide != 0 ? "0, 16, 32 or 48" : "0 or 16", fields);
        },
    .print = print_shifted,
    .pack = [](const Operand&, Fields& fields) { return assign(fields.amount / 16, fields.amount); },
    .unpack =
        [](const Operand&, Fields& fields) {
          fields.amount *= 16;
          return fields.amount < fields.bits();
        },
};

// MOV's value, where MOVZ or MOVN can make it.
constexpr OperandType kMovedHalfword = {
    .parse = parse_immediate,
    .print =
        [](const Operand& operand, const Fields& fields) {
          return operand.parameter != 0 ? print_decimal(sign_extend(fields.imm, fields.bits())) : print_hex(fields.imm);
        },
    .pack =
        [](const Operand& operand, Fields& fields) {
          const Word value = complement_for(operand, fields, fields.imm);
          fields.amount = value == 0 ? 0 : std::countr_zero(value) / 16;
          fields.imm = value >> 16 * fields.amount;
          return true;
        },
    .unpack =
        [](const Operand& operand, Fields& fields) {
          const Word amount = 16 * std::exchange(fields.amount, 0);
          fields.imm = complement_for(operand, fields, fields.imm << amount);
          return amount < fields.bits();
        },
};

constexpr OperandType kBitNumber = {
    .parse = parse_bit_field,
    .unpack = [](const Operand& operand, Fields& fields) { return fields.*operand.field < fields.bits(); },
};

// TBZ encodes no register width: the bit's number implies it.
constexpr OperandType kTestedBit = {
    .parse = parse_bit_field,
    .unpack = [](const Operand&, Fields& fields) { return assign(fields.amount / 32, fields.wide); },
};

// The aliases of the bitfield moves set immr and imms, and so lower as those do.

constexpr OperandType kLeftShift = {
    .parse =
        [](const Operand&, Tokens& tokens, Fields& fields) {
          if (!tokens.take_number(0, static_cast<int>(fields.bits()) - 1, fields.amount)) return false;
          fields.immr = opposite_rotation(fields.amount, fields);
          fields.imms = fields.bits() - 1 - fields.amount;
          return true;
        },
    .unpack =
        [](const Operand& operand, Fields& fields) {
          fields.amount = fields.bits() - 1 - fields.imms;
          return bitfield_fits(operand, fields) && fields.imms + 1 == fields.immr;
        },
};

constexpr OperandType kRightShift = {
    .parse =
        [](const Operand&, Tokens& tokens, Fields& fields) {
          fields.imms = fields.bits() - 1;
          return tokens.take_number(0, static_cast<int>(fields.bits()) - 1, fields.immr);
        },
    .unpack = [](const Operand& operand,
                 Fields& fields) { return bitfield_fits(operand, fields) && fields.imms == fields.bits() - 1; },
};

constexpr OperandType kExtractedField = {
    .parse =
        [](const Operand&, Tokens& tokens, Fields& fields) {
          Word width = 0;
          if (!parse_lsb_and_width(tokens, fields.bits(), fields.immr, width)) return false;
          fields.imms = fields.immr + width - 1;
          return true;
        },
    .print = [](const Operand&,
                const Fields& fields) { return fmt::format("#{}, #{}", fields.immr, fields.imms - fields.immr + 1); },
    .unpack = [](const Operand& operand,
                 Fields& fields) { return bitfield_fits(operand, fields) && fields.imms >= fields.immr; },
};

constexpr OperandType kInsertedField = {
    .parse =
        [](const Operand&, Tokens& tokens, Fields& fields) {
          Word width = 0;
          if (!parse_lsb_and_width(tokens, fields.bits(), fields.amount, width)) return false;
          fields.immr = opposite_rotation(fields.amount, fields);
          fields.imms = width - 1;
          return true;
        },
    .print =
        [](const Operand&, const Fields& fields) {
          return fmt::format("#{}, #{}", opposite_rotation(fields.immr, fields), fields.imms + 1);
        },
    .unpack = [](const Operand& operand,
                 Fields& fields) { return bitfield_fits(operand, fields) && fields.imms < fields.immr; },
};

}  // namespace ravel::isa::aarch64
