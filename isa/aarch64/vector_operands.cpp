// Operands of the Advanced SIMD instructions: vector registers, their lanes and lists, and immediates.
//
// The first operand that has lanes sets `size` and `full`, and the others must agree with it.
#include <fmt/format.h>

#include <bit>
#include <charconv>

#include "isa/aarch64/operands.hpp"
#include "isa/common/ascii.hpp"
#include "ravel/bytes.hpp"

namespace ravel::isa::aarch64 {
namespace {

constexpr unsigned kVectorCount = 32;
constexpr std::string_view kSizeLetters[] = {"b", "h", "s", "d", "q"};
constexpr std::string_view kArrangements[] = {"8b", "16b", "4h", "8h", "2s", "4s", "1d", "2d"};

bool agree(Word& field, Word value) {
  if (field == kUnset) field = value;
  return field == value;
}

// A token such as "v3.4s" or "d3", taken apart. `shape` is what follows the dot, or else the letter.
struct VectorName {
  Register number;
  std::string_view shape;
  bool is_scalar;
};

std::optional<VectorName> vector_name(std::string_view text) {
  const std::string_view name = take_until(text, '.');
  const std::optional<Register> number = name.empty() ? std::nullopt : numbered(name.substr(1), "", kVectorCount);
  if (!number || std::string_view("vbhsdq").find(to_lower(name[0])) == std::string_view::npos) return std::nullopt;
  return VectorName{*number, text.empty() ? name.substr(0, 1) : text, to_lower(name[0]) != 'v'};
}

std::optional<Word> find_shape(const std::optional<VectorName>& name, bool is_scalar,
                               std::span<const std::string_view> shapes) {
  if (!name || name->is_scalar != is_scalar) return std::nullopt;
  const auto found = std::ranges::find_if(shapes, [&](std::string_view shape) { return spells(name->shape, shape); });
  return found != shapes.end() ? std::optional<Word>(found - shapes.begin()) : std::nullopt;
}

// Takes the register that is the next token, if its shape `fits`.
bool take_vector(const Operand& operand, Tokens& tokens, Fields& fields, bool fits) {
  const std::optional<VectorName> name = vector_name(tokens.peek().text);
  if (!name) return tokens.expected("a register", Expectation::Kind::kRegisterName);
  if (!fits) return tokens.expected("a register of another size or arrangement", Expectation::Kind::kOtherRegister);
  fields.*operand.field = name->number;
  tokens.advance();
  return true;
}

Word doubling(const Operand& operand) {
  return (operand.parameter & kDoubled) != 0 ? 1 : (operand.parameter & kQuartered) != 0 ? Word{0} - 2 : 0;
}

bool is_always_full(const Operand& operand) { return (operand.parameter & kAlwaysFull) != 0; }

bool allows_arrangement(const Operand& operand, const Fields& fields) {
  return fields.size < 4 && (operand.parameter >> (2 * fields.size + (fields.full & 1)) & 1) != 0;
}

bool allows_size(const Operand& operand, const Fields& fields) {
  return fields.size == 4 ? (operand.parameter & kQuad) != 0
                          : fields.size < 4 && (operand.parameter >> 2 * fields.size & 3) != 0;
}

// An encoding need not hold what the operand leaves no choice in.
bool imply_shape(const Operand& operand, Fields& fields) {
  const auto shapes = static_cast<unsigned>(operand.parameter & (kAnyLanes | kQuad));
  const unsigned first = std::countr_zero(shapes);
  if (shapes >> first / 2 * 2 <= 3) fields.size = first / 2;
  if (std::has_single_bit(shapes)) fields.full = first % 2;
  return true;
}

bool parse_vector(const Operand& operand, Tokens& tokens, Fields& fields) {
  const std::optional<Word> shape = find_shape(vector_name(tokens.peek().text), false, kArrangements);
  return take_vector(operand, tokens, fields,
                     shape && agree(fields.size, *shape / 2 - doubling(operand)) &&
                         (is_always_full(operand) ? *shape % 2 == 1 : agree(fields.full, *shape % 2)) &&
                         allows_arrangement(operand, fields));
}

std::string vector_text(const Operand& operand, const Fields& fields, Word number) {
  const Word shape = 2 * (fields.size + doubling(operand)) + (is_always_full(operand) ? 1 : fields.full);
  return fmt::format("v{}.{}", number % kVectorCount, kArrangements[shape]);
}

// A dot product's element is four bytes.
std::span<const std::string_view> size_letters(const Operand& operand) {
  static constexpr std::string_view kFourBytes[] = {"", "", "4b"};
  return operand.name.ends_with("4B[i]") ? std::span<const std::string_view>(kFourBytes) : kSizeLetters;
}

bool parse_sized(const Operand& operand, Tokens& tokens, Fields& fields, bool is_scalar) {
  const std::optional<Word> size = find_shape(vector_name(tokens.peek().text), is_scalar, size_letters(operand));
  return take_vector(operand, tokens, fields,
                     size && agree(fields.size, *size - doubling(operand)) && allows_size(operand, fields));
}

// What follows the first register of "{V0.4S, V1.4S}", or of "{V0.4S-V1.4S}", whose second token looks like a negative
// number. A list for a structure has as many registers as the mnemonic says.
bool parse_rest_of_list(const Operand& operand, Tokens& tokens, Fields& fields) {
  const std::string_view shape = vector_name((&tokens.peek() - 1)->text).value_or(VectorName{}).shape;
  const bool is_range = tokens.peek().text.starts_with('-');
  const bool is_structure = operand.type != &kList && operand.type != &kTableList;
  const Word most = is_structure ? fields.last + 1 : 4;
  while (fields.count < most && (is_range ? fields.count == 1 : tokens.accept(','))) {
    std::string_view text = tokens.peek().text;
    text.remove_prefix(std::min(text.find_first_not_of("- \t"), text.size()));
    const std::optional<VectorName> name = vector_name(text);
    const Word count = name ? (name->number - fields.*operand.field) % kVectorCount + 1 : 0;
    if (!name || name->is_scalar || !std::ranges::equal(name->shape, shape, {}, to_lower, to_lower) || count < 2 ||
        count > most || (!is_range && count != fields.count + 1)) {
      return tokens.expected("the next of up to four registers with one arrangement");
    }
    fields.count = count;
    tokens.advance();
  }
  if (is_structure && fields.count != most) return tokens.expected("a register for each element of the structure");
  return tokens.take('}');
}

bool parse_list(const Operand& operand, Tokens& tokens, Fields& fields) {
  return tokens.take('{') && parse_vector(operand, tokens, fields) && parse_rest_of_list(operand, tokens, fields);
}

std::string list_text(const Operand& operand, const Fields& fields, const auto& name_of) {
  std::string text;
  for (Word i = 0; i < fields.count; ++i) text += (i == 0 ? "{" : ", ") + name_of(fields.*operand.field + i);
  return text + '}';
}

std::string print_list(const Operand& operand, const Fields& fields) {
  return list_text(operand, fields, [&](Word number) { return vector_text(operand, fields, number); });
}

bool count_from_last(const Operand&, Fields& fields) { return assign(fields.last + 1, fields.count); }

// The opcode of LD1 and ST1 for each length of a list, from 1.
constexpr Word kListOpcodes[] = {0b0111, 0b1010, 0b0110, 0b0010};

bool is_in_braces(const Operand& operand) { return operand.name[0] == '{'; }
Field index_of(const Operand& lane) { return lane.name.ends_with("[j]") ? &Fields::source_index : &Fields::index; }

bool parse_lane(const Operand& operand, Tokens& tokens, Fields& fields) {
  if (is_in_braces(operand) && !tokens.take('{')) return false;
  if (!parse_sized(operand, tokens, fields, false)) return false;
  if (is_in_braces(operand) && !parse_rest_of_list(operand, tokens, fields)) return false;
  return tokens.take('[') &&
         tokens.take_number(operand.name.ends_with("[1]") ? 1 : 0, 15 >> fields.size, "the number of a lane",
                            fields.*index_of(operand)) &&
         tokens.take(']');
}

std::string print_lane(const Operand& operand, const Fields& fields) {
  const auto name_of = [&](Word number) {
    return fmt::format("v{}.{}", number % kVectorCount, size_letters(operand)[fields.size]);
  };
  return fmt::format("{}[{}]",
                     is_in_braces(operand) ? list_text(operand, fields, name_of) : name_of(fields.*operand.field),
                     fields.*index_of(operand));
}

Word list_bytes(const Fields& fields) { return fields.count * (8 << fields.full); }

// A byte, which may be written as a negative one, and the amount of any shift that the operand has.
bool parse_byte(const Operand& operand, Tokens& tokens, Fields& fields) {
  if (!tokens.take_number(-128, 255, "a number that fits 8 bits", fields.imm)) return false;
  fields.imm = zero_extend(fields.imm, 8);
  if (operand.parameter == 0)
    return parse_lsl(tokens, 8, fields.lane_bits() - 8, "a multiple of 8 within the lane", fields);
  if (!tokens.take(',') || !tokens.take_keyword("MSL")) return false;
  return tokens.take_number(8, tokens.number() == 16 ? 16 : 8, "8 or 16", fields.amount);
}

double float_value(Word imm8) { return std::bit_cast<double>(float_immediate(imm8, 64)); }

// The sign of an exponent starts a token of its own.
bool parse_float(const Operand&, Tokens& tokens, Fields& fields) {
  const Token& first = tokens.peek();
  const bool is_split = first.kind == Token::Kind::kNumber && to_lower(first.text.back()) == 'e' &&
                        (&first + 1)->kind == Token::Kind::kNumber;
  const std::string_view last = (&first + (is_split ? 1 : 0))->text;
  const char* const end = last.data() + last.size();
  double value = 0;
  if (std::from_chars(first.text.data() + (first.text.starts_with('#') ? 1 : 0), end, value).ptr != end) value = 0;
  for (fields.imm = 0; fields.imm < 256 && float_value(fields.imm) != value;) ++fields.imm;
  if (fields.imm == 256) return tokens.expected("a number that FMOV can hold, such as 1.0 or -0.125");
  tokens.advance();
  if (is_split) tokens.advance();
  return true;
}

}  // namespace

Word float_immediate(Word imm8, unsigned bits) {
  const unsigned exponent_bits = bits == 64 ? 11 : 8;
  const unsigned fraction_bits = bits - exponent_bits - 1;
  const Word exponent = (imm8 & 0x40) != 0 ? bit(exponent_bits - 1) - 4 : bit(exponent_bits - 1);
  return imm8 >> 7 << (bits - 1) | exponent << fraction_bits | (imm8 & 0x3f) << (fraction_bits - 4);
}

constexpr OperandType kVector = {
    .parse = parse_vector,
    .print = [](const Operand& operand,
                const Fields& fields) { return vector_text(operand, fields, fields.*operand.field); },
    .unpack = imply_shape,
    .allows = allows_arrangement,
};

constexpr OperandType kScalar = {
    .parse = [](const Operand& operand, Tokens& tokens,
                Fields& fields) { return parse_sized(operand, tokens, fields, true); },
    .print =
        [](const Operand& operand, const Fields& fields) {
          return fmt::format("{}{}", kSizeLetters[fields.size + doubling(operand)], fields.*operand.field);
        },
    .unpack = imply_shape,
    .allows = allows_size,
};

constexpr OperandType kLane = {
    .parse = parse_lane,
    .print = print_lane,
    .unpack =
        [](const Operand& operand, Fields& fields) {
          if (operand.name.ends_with("[1]")) fields.index = 1;
          return imply_shape(operand, fields);
        },
};

// imm5 is the index, then a 1, then as many 0s as the size.
constexpr OperandType kCopiedLane = {
    .parse = parse_lane,
    .print = print_lane,
    .pack = [](const Operand&, Fields& fields) { return assign((2 * fields.index + 1) << fields.size, fields.immr); },
    .unpack =
        [](const Operand&, Fields& fields) {
          fields.size = std::countr_zero(fields.immr | 16);
          return assign(fields.immr >> (fields.size + 1), fields.index);
        },
    .allows = allows_size,
};

constexpr OperandType kSourceLane = {
    .parse = parse_lane,
    .print = print_lane,
    .pack = [](const Operand&, Fields& fields) { return assign(fields.source_index << fields.size, fields.imms); },
    .unpack = [](const Operand&, Fields& fields) { return assign(fields.imms >> fields.size, fields.source_index); },
};

// Q:S:size is the lane's offset in bytes. The opcode gives the size, but a doubleword has a word's, and an odd offset.
constexpr OperandType kAccessedLane = {
    .parse = parse_lane,
    .print = print_lane,
    .pack =
        [](const Operand&, Fields& fields) {
          fields.option = std::min<Word>(fields.size, 2);
          return assign(fields.index << fields.size | fields.size / 3, fields.immr);
        },
    .unpack =
        [](const Operand&, Fields& fields) {
          fields.size = fields.option == 2 ? 2 + fields.immr % 2 : fields.option;
          fields.index = fields.immr >> fields.size;
          fields.count = fields.last + 1;
          return fields.option != 3 && fields.immr == (fields.index << fields.size | fields.size / 3);
        },
};

// H:L:M is the index of a halfword. For a larger lane, M is the top bit of the register.
constexpr OperandType kElement = {
    .parse = parse_lane,
    .print = print_lane,
    .pack =
        [](const Operand&, Fields& fields) {
          fields.immr = fields.index << (fields.size - 1);
          if (fields.size == 1) return true;
          fields.immr |= fields.rm / 16;
          return assign(fields.rm % 16, fields.rm);
        },
    .unpack =
        [](const Operand&, Fields& fields) {
          if (fields.size == 0) return false;
          fields.index = fields.immr >> (fields.size - 1);
          if (fields.size != 1) fields.rm += fields.immr % 2 * 16;
          return fields.size != 3 || (fields.immr & 2) == 0;
        },
    .allows = allows_size,
};

constexpr OperandType kList = {
    .parse = parse_list,
    .print = print_list,
    .pack = [](const Operand&, Fields& fields) { return assign(kListOpcodes[fields.count - 1], fields.option); },
    .unpack =
        [](const Operand&, Fields& fields) {
          fields.count = std::ranges::find(kListOpcodes, fields.option) - kListOpcodes + 1;
          return fields.count <= std::size(kListOpcodes);
        },
};

constexpr OperandType kStructureList = {
    .parse = parse_list, .print = print_list, .unpack = count_from_last, .allows = allows_arrangement};

constexpr OperandType kTableList = {
    .parse = parse_list,
    .print = print_list,
    .pack = [](const Operand&, Fields& fields) { return assign(fields.count - 1, fields.last); },
    .unpack = count_from_last,
};

constexpr OperandType kLaneBits = {
    .parse =
        [](const Operand&, Tokens& tokens, Fields& fields) {
          return tokens.take_number(fields.lane_bits(), fields.lane_bits(), "the size of a lane", fields.amount);
        },
    .unpack = [](const Operand&, Fields& fields) { return assign(fields.lane_bits(), fields.amount); },
};

constexpr OperandType kListBytes = {
    .parse = [](const Operand&, Tokens& tokens, Fields& fields) { return parse_number(tokens, fields.imm); },
    .pack = [](const Operand&, Fields& fields) { return fields.imm == list_bytes(fields); },
    .unpack = [](const Operand&, Fields& fields) { return assign(list_bytes(fields), fields.imm); },
};

constexpr OperandType kByteIndex = {
    .parse =
        [](const Operand&, Tokens& tokens, Fields& fields) {
          return tokens.take_number(0, fields.full != 0 ? 15 : 7, "the number of a byte", fields.index);
        },
    .allows = [](const Operand&, const Fields& fields) { return fields.index < Word{8} << fields.full; },
};

// immh:immb is the lane's bits plus an amount to the left, or twice the bits less an amount to the right.
constexpr OperandType kLaneShift = {
    .parse =
        [](const Operand& operand, Tokens& tokens, Fields& fields) {
          return tokens.take_number(operand.parameter, fields.lane_bits() - 1 + operand.parameter,
                                    "a shift within the lane", fields.amount);
        },
    .pack =
        [](const Operand& operand, Fields& fields) {
          const Word bits = fields.lane_bits();
          return assign(operand.parameter == 0 ? bits + fields.amount : 2 * bits - fields.amount, fields.immr);
        },
    .unpack =
        [](const Operand& operand, Fields& fields) {
          const Word bits = std::bit_floor(fields.immr);
          fields.size = std::countr_zero(bits / 8);
          fields.amount = operand.parameter == 0 ? fields.immr - bits : 2 * bits - fields.immr;
          return bits >= 8;
        },
};

constexpr OperandType kShiftedByte = {
    .parse = parse_byte,
    .print =
        [](const Operand& operand, const Fields& fields) {
          if (fields.amount == 0) return fmt::format("#{:#x}", fields.imm);
          return fmt::format("#{:#x}, {} #{}", fields.imm, operand.parameter == 0 ? "lsl" : "msl", fields.amount);
        },
    .pack = [](const Operand& operand,
               Fields& fields) { return assign((fields.amount - operand.parameter) / 8, fields.amount); },
    .unpack = [](const Operand& operand,
                 Fields& fields) { return assign(8 * fields.amount + operand.parameter, fields.amount); },
};

// The encoding has a bit for each byte.
constexpr OperandType kByteMask = {
    .parse = [](const Operand&, Tokens& tokens, Fields& fields) { return parse_number(tokens, fields.imm); },
    .print = [](const Operand&, const Fields& fields) { return fmt::format("#{:#x}", fields.imm); },
    .pack =
        [](const Operand&, Fields& fields) {
          const ByteSet bytes = differing_bytes(fields.imm, 0);
          return bits_of(bytes) == fields.imm && assign(bytes, fields.imm);
        },
    .unpack = [](const Operand&,
                 Fields& fields) { return assign(bits_of(static_cast<ByteSet>(fields.imm)), fields.imm); },
};

constexpr OperandType kHalfFloat = {
    .parse =
        [](const Operand& operand, Tokens& tokens, Fields& fields) {
          return take_vector(operand, tokens, fields,
                             find_shape(vector_name(tokens.peek().text), true, kSizeLetters) == 1);
        },
    .print = [](const Operand& operand, const Fields& fields) { return fmt::format("h{}", fields.*operand.field); },
};

constexpr OperandType kFloatZero = {
    .parse =
        [](const Operand&, Tokens& tokens, Fields&) {
          const std::string_view text = tokens.peek().text;
          if (text != "#0.0" && text != "0.0" && tokens.number() != 0) return tokens.expected("#0.0");
          tokens.advance();
          return true;
        },
    .print = [](const Operand&, const Fields&) { return std::string("#0.0"); },
};

// Of a fixed-point number in a general register. The encoding counts down from 64.
constexpr OperandType kFractionBits = {
    .parse = [](const Operand&, Tokens& tokens,
                Fields& fields) { return tokens.take_number(1, static_cast<int>(fields.bits()), fields.amount); },
    .pack = [](const Operand&, Fields& fields) { return assign(64 - fields.amount, fields.amount); },
    .unpack = [](const Operand&, Fields& fields) { return assign(64 - fields.amount, fields.amount); },
    .allows = [](const Operand&, const Fields& fields) { return fields.amount <= fields.bits(); },
};

constexpr OperandType kFloat = {
    .parse = parse_float,
    .print = [](const Operand&, const Fields& fields) { return fmt::format("#{:#}", float_value(fields.imm)); },
};

}  // namespace ravel::isa::aarch64
