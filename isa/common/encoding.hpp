// An instruction's encoding, written as the manual draws it and digested at compile time.
//
// The text lists the parts of the word from its top bit down. The architecture names the fields.
//
//   0110, ---       fixed bits, and bits that decoding ignores
//   nnnnn, 1x       a letter for each bit. A letter's bits, from left to right, are one field
//   rs1             a field by its name, whole
//   imm[12|10:5]    these bits of a field
//
// A part that ends as in rd!=2 belongs to this instruction only if its whole field has another value. Where a word
// holds one value twice, the copies must agree.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <stdexcept>
#include <string_view>

#include "isa/common/ascii.hpp"
#include "ravel/types.hpp"

namespace ravel::isa {

enum class Coding : std::uint8_t { kPlain, kSigned, kInverted };

template <typename Fields>
struct EncodedField {
  std::string_view name;
  Word Fields::*field;
  Coding coding = Coding::kPlain;
  unsigned width = 0;            // Of a field that is named whole.
  Word bias = 0;                 // What the value is when the bits are 0.
  Word Fields::*also = nullptr;  // Another field with the same value.
};

// Instruction words by their fixed bits. In a drawing, any character but 0, 1 and space is a free bit.
struct Pattern {
  constexpr Pattern() = default;
  consteval Pattern(const char* drawing) {
    for (const char bit : std::string_view(drawing)) {
      if (bit != ' ') append(bit);
    }
    check();
  }

  constexpr bool matches(std::uint32_t word) const { return (word & fixed_mask) == fixed_bits; }
  constexpr unsigned size() const { return length / 8; }

  std::uint32_t fixed_mask = 0;
  std::uint32_t fixed_bits = 0;
  unsigned length = 0;  // 0 for a pseudo-instruction that no one word stands for.

 protected:
  constexpr void append(char bit) {
    fixed_mask = fixed_mask << 1 | (bit == '0' || bit == '1' ? 1 : 0);
    fixed_bits = fixed_bits << 1 | (bit == '1' ? 1 : 0);
    ++length;
  }
  constexpr void check() const {
    if (length != 0 && length != 16 && length != 32) throw std::logic_error("an encoding has 16 or 32 bits");
  }
};

template <typename Fields, const auto& names>
class Encoding : public Pattern {
 public:
  consteval Encoding(const char* drawing) {
    for (std::string_view rest = drawing; !rest.empty();) add_part(take_until(rest, ' '));
    check();
  }

  // The word with as much of each field as it has room for.
  std::uint32_t pack(const Fields& fields) const {
    std::uint32_t word = fixed_bits;
    for (const Slice& slice : slices()) {
      const EncodedField<Fields>& name = names[slice.name];
      const Word value = name.coding == Coding::kInverted ? ~(fields.*name.field) : fields.*name.field - name.bias;
      word |= static_cast<std::uint32_t>(zero_extend(value >> slice.low, slice.width) << position(slice));
    }
    return word;
  }

  // Replaces the fields that the word holds. False if the word is not of this encoding.
  bool unpack(std::uint32_t word, Fields& fields) const {
    if (length == 0 || !matches(word)) return false;
    Word held = 0;
    for (const Slice& slice : slices()) {
      Word value = 0;
      unsigned width = 0;
      for (const Slice& piece : slices()) {
        if (piece.name != slice.name) continue;
        value |= zero_extend(word >> position(piece), piece.width) << piece.low;
        width = std::max<unsigned>(width, piece.low + piece.width);
      }
      if (value == slice.excluded) return false;
      const EncodedField<Fields>& name = names[slice.name];
      if (name.coding == Coding::kInverted) value = zero_extend(~value, width);
      fields.*name.field = name.coding == Coding::kSigned ? sign_extend(value, width) : value + name.bias;
      if (name.also != nullptr) fields.*name.also = fields.*name.field;
      held |= (bit(slice.width) - 1) << position(slice);
    }
    return ((pack(fields) ^ word) & held) == 0;
  }

 private:
  // `width` bits of a field, from bit `low` up, which end `end` bits from the top of the word.
  struct Slice {
    std::uint8_t name = 0, low = 0, width = 0, end = 0;
    std::optional<std::uint8_t> excluded;
  };

  std::span<const Slice> slices() const { return std::span(slices_).first(slice_count_); }
  unsigned position(const Slice& slice) const { return length - slice.end; }

  static constexpr std::uint8_t take_number(std::string_view& text) {
    unsigned number = 0;
    for (; !text.empty() && is_digit(text[0]); text.remove_prefix(1)) number = 10 * number + (text[0] - '0');
    return static_cast<std::uint8_t>(number);
  }

  static constexpr std::size_t index_of(std::string_view name) {
    std::size_t index = 0;
    while (index < std::size(names) && (names[index].name[0] != name[0] || names[index].name != name)) ++index;
    return index;
  }

  constexpr void add_part(std::string_view part) {
    std::string_view bits = take_until(part, '!');
    const std::string_view name = take_until(bits, '[');
    const std::size_t index = is_letter(name[0]) ? index_of(name) : std::size(names);
    if (index == std::size(names) || (name.size() == 1 && bits.empty())) return add_letters(name);
    if (bits.empty()) add_slice(index, 0, names[index].width);
    for (; !bits.empty(); bits.remove_prefix(1)) {
      const unsigned high = take_number(bits);
      const bool is_range = bits.starts_with(':');
      if (is_range) bits.remove_prefix(1);
      const unsigned low = is_range ? take_number(bits) : high;
      add_slice(index, low, high + 1 - low);
    }
    if (part.empty()) return;
    part.remove_prefix(1);
    slices_[slice_count_ - 1].excluded = std::optional(take_number(part));
  }

  constexpr void add_letters(std::string_view letters) {
    while (!letters.empty()) {
      const std::size_t run =
          is_letter(letters[0]) ? std::min(letters.find_first_not_of(letters[0]), letters.size()) : 0;
      if (run == 0) {
        append(letters[0]);
      } else {
        const std::size_t index = index_of(letters.substr(0, 1));
        for (Slice& earlier : std::span(slices_).first(slice_count_)) earlier.low += earlier.name == index ? run : 0;
        add_slice(index, 0, run);
      }
      letters.remove_prefix(std::max<std::size_t>(run, 1));
    }
  }

  constexpr void add_slice(std::size_t index, std::size_t low, std::size_t width) {
    if (index == std::size(names) || width == 0) throw std::logic_error("the encoding has an unknown field");
    for (std::size_t i = 0; i < width; ++i) append('-');
    const auto byte = [](std::size_t value) { return static_cast<std::uint8_t>(value); };
    slices_.at(slice_count_++) = {byte(index), byte(low), byte(width), byte(length)};
  }

  std::array<Slice, 9> slices_{};
  std::uint8_t slice_count_ = 0;
};

}  // namespace ravel::isa
