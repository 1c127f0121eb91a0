// Builds and takes apart instruction words by walking a row's bit pattern.
//
// A letter's bits, read from left to right, are one field; they need not be adjacent.
#include "isa/aarch64/mnemonics.hpp"
#include "isa/aarch64/statement.hpp"

namespace ravel::isa::aarch64 {
namespace {

struct Letter {
  enum Coding : std::uint8_t { kUnsigned, kSigned, kInverted };

  char letter;
  Field field;
  Coding coding = kUnsigned;
};

constexpr Letter kLetters[] = {
    {'d', &Fields::rd},
    {'n', &Fields::rn},
    {'N', &Fields::rn},  // A second copy.
    {'m', &Fields::rm},
    {'a', &Fields::ra},
    {'t', &Fields::rt},
    {'u', &Fields::rt2},
    {'s', &Fields::rs},
    {'x', &Fields::wide},
    {'X', &Fields::wide},  // A second copy.
    {'w', &Fields::wide, Letter::kInverted},
    {'z', &Fields::size},
    {'A', &Fields::acquire},
    {'L', &Fields::release},
    {'i', &Fields::imm},
    {'o', &Fields::imm, Letter::kSigned},
    {'l', &Fields::immlo},
    {'h', &Fields::shift},
    {'j', &Fields::amount},
    {'S', &Fields::scaled},
    {'r', &Fields::immr},
    {'q', &Fields::imms},
    {'c', &Fields::cond},
    {'f', &Fields::nzcv},
    {'p', &Fields::option},
};

// The bits of a word that each letter of the pattern covers, by character.
std::array<std::uint32_t, 128> letter_masks(const Row& row) {
  std::array<std::uint32_t, 128> masks{};
  std::uint32_t bit = 1U << 31;
  for (const char letter : row.encoding) {
    if (letter == ' ') continue;
    masks.at(letter) |= bit;
    bit >>= 1;
  }
  return masks;
}

std::uint32_t lowest_bit(std::uint32_t mask) { return mask & (0 - mask); }

Word extract_field(const Letter& letter, std::uint32_t mask, std::uint32_t word) {
  if (letter.coding == Letter::kInverted) word = ~word;
  Word value = 0;
  unsigned width = 0;
  for (; mask != 0; mask &= mask - 1, ++width) value |= Word{(word & lowest_bit(mask)) != 0} << width;
  return letter.coding == Letter::kSigned ? sign_extend(value, width) : value;
}

std::uint32_t deposit(const Letter& letter, std::uint32_t mask, Word value) {
  if (letter.coding == Letter::kInverted) value = ~value;
  std::uint32_t word = 0;
  for (; mask != 0; mask &= mask - 1, value >>= 1) word |= (value & 1) != 0 ? lowest_bit(mask) : 0;
  return word;
}

// Empty if a raw field does not fit its bits.
std::optional<std::uint32_t> build_word(const Row& row, const Fields& raw) {
  const std::array masks = letter_masks(row);
  std::uint32_t word = row.fixed_bits;
  for (const Letter& letter : kLetters) {
    const std::uint32_t mask = masks.at(letter.letter);
    if (mask == 0) continue;
    word |= deposit(letter, mask, raw.*letter.field);
    if (extract_field(letter, mask, word) != raw.*letter.field) return std::nullopt;
  }
  return word;
}

bool convert_operands(const Row& row, decltype(&OperandType::pack) direction, Fields& fields) {
  for (const std::uint8_t index : row.operands()) {
    const Operand& operand = kOperands[index];
    const auto convert = operand.type != nullptr ? operand.type->*direction : nullptr;
    if (convert != nullptr && !convert(operand, fields)) return false;
  }
  return true;
}

}  // namespace

std::optional<std::uint32_t> encode(const Statement& statement) {
  Fields raw = statement.fields;
  if (!convert_operands(*statement.row, &OperandType::pack, raw)) return std::nullopt;
  return build_word(*statement.row, raw);
}

std::optional<Statement> decode(const Row& row, std::uint32_t word, Address address) {
  if ((word & row.fixed_mask) != row.fixed_bits) return std::nullopt;
  Fields fields{.address = address};
  const std::array masks = letter_masks(row);
  for (const Letter& letter : kLetters) {
    if (const std::uint32_t mask = masks.at(letter.letter)) fields.*letter.field = extract_field(letter, mask, word);
  }
  if (build_word(row, fields) != word) return std::nullopt;  // Two copies of a field differ.
  complete_decoded_size(row, fields);
  if (!convert_operands(row, &OperandType::unpack, fields)) return std::nullopt;
  return Statement{&row, fields};
}

std::optional<Statement> decode(std::uint32_t word, Address address) {
  for (const std::span<const Row> group : table()) {
    for (const Row& row : group) {
      if (row.role == kPrimary && (word & row.fixed_mask) == row.fixed_bits) return decode(row, word, address);
    }
  }
  return std::nullopt;
}

}  // namespace ravel::isa::aarch64
