// An instruction's encoding, written as the manual draws it and digested at compile time.
//
// The text lists the parts of the word from its top bit down:
//
//   0110, ---           fixed bits, and bits that decoding ignores
//   rd, rs1, rs2        a register; rd/rs1 is both
//   rd', rs1', rs2'     one of x8-x15, in three bits
//   imm[12|10:5]        these bits of the immediate, which is signed; uimm[...] if it is not
//   aqrl, pred, succ    an access's annotation, and a fence's sets
//
// A part followed by !=0 or !=2 belongs to this instruction only if its whole field has another value.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <optional>
#include <stdexcept>
#include <string_view>

#include "isa/common/ascii.hpp"
#include "isa/riscv/fields.hpp"

namespace ravel::isa::riscv {

class Encoding {
 public:
  // An empty text is for a pseudo-instruction that no one word stands for.
  consteval Encoding(const char* text) {
    for (std::string_view rest = text; !rest.empty();) {
      const std::string_view part = rest.substr(0, rest.find(' '));
      add_part(part);
      rest.remove_prefix(std::min(part.size() + 1, rest.size()));
    }
    if (length_ != 0 && length_ != 16 && length_ != 32) throw std::logic_error("an encoding has 16 or 32 bits");
  }

  constexpr unsigned size() const { return length_ / 8U; }
  constexpr std::uint32_t fixed_mask() const { return fixed_mask_; }
  constexpr std::uint32_t fixed_bits() const { return fixed_bits_; }

  // The word with as much of each field as it has room for.
  std::uint32_t pack(const Fields& fields) const;

  // `fields` with those that the word holds replaced. Empty if the word is not of this encoding.
  std::optional<Fields> unpack(std::uint32_t word, Fields fields) const;

 private:
  enum Field : std::uint8_t { kRd, kRs1, kRs2, kRdAndRs1, kAqrl, kPred, kSucc, kImm, kFieldCount };

  static constexpr unsigned kWidths[] = {5, 5, 5, 5, 2, 4, 4};  // Of the fields before kImm.
  static constexpr unsigned kShortRegisterWidth = 3;

  struct Layout {
    std::uint8_t width = 0;  // Up to the highest bit that the word holds.
    std::optional<std::uint8_t> excluded;
  };

  // Bit `from` of a field is bit `to` of the word, counted from the top.
  struct Wire {
    std::uint16_t field : 4 = 0;
    std::uint16_t from : 6 = 0;
    std::uint16_t to : 6 = 0;
  };

  static constexpr unsigned take_number(std::string_view& text) {
    unsigned number = 0;
    for (; !text.empty() && is_digit(text[0]); text.remove_prefix(1)) number = 10 * number + (text[0] - '0');
    return number;
  }

  static constexpr Field field_named(std::string_view name) {
    constexpr std::string_view kNames[kFieldCount] = {"rd", "rs1", "rs2", "rd/rs1", "aqrl", "pred", "succ", "imm"};
    const auto* const found = std::ranges::find(kNames, name == "uimm" ? "imm" : name);
    if (found == std::end(kNames)) throw std::logic_error("the encoding has an unknown field");
    return static_cast<Field>(found - kNames);
  }

  constexpr void add_part(std::string_view part) {
    if (!is_letter(part[0])) {
      for (const char bit : part) add_bit(bit);
      return;
    }
    const std::string_view name = part.substr(0, part.find_first_of("['!"));
    const Field field = field_named(name);
    if (part.find("!=") != std::string_view::npos)
      layouts_[field].excluded = std::optional<std::uint8_t>(part.back() - '0');
    part.remove_prefix(name.size());
    if (field != kImm) return add_bits(field, (part.starts_with('\'') ? kShortRegisterWidth : kWidths[field]) - 1, 0);
    is_signed_ = name == "imm";
    while (!part.starts_with(']')) {
      part.remove_prefix(1);
      const unsigned high = take_number(part);
      const bool is_range = part.starts_with(':');
      if (is_range) part.remove_prefix(1);
      add_bits(field, high, is_range ? take_number(part) : high);
    }
  }

  constexpr void add_bits(Field field, unsigned high, unsigned low) {
    layouts_[field].width = std::max(layouts_[field].width, static_cast<std::uint8_t>(high + 1));
    for (unsigned bit = high + 1; bit-- > low;) {
      wires_.at(wire_count_++) = {field, static_cast<std::uint16_t>(bit), length_};
      add_bit('-');
    }
  }

  constexpr void add_bit(char bit) {
    fixed_mask_ = fixed_mask_ << 1 | (bit == '-' ? 0 : 1);
    fixed_bits_ = fixed_bits_ << 1 | (bit == '1' ? 1 : 0);
    ++length_;
  }

  std::uint32_t fixed_mask_ = 0;
  std::uint32_t fixed_bits_ = 0;
  std::array<Wire, 25> wires_{};
  std::array<Layout, kFieldCount> layouts_{};
  std::uint8_t wire_count_ = 0;
  std::uint8_t length_ = 0;
  bool is_signed_ = false;
};

}  // namespace ravel::isa::riscv
