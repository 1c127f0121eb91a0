// A row of the instruction table: mnemonic, syntax, encoding and meaning.
//
// Mnemonic: a stem and suffixes such as <al>, which mnemonics.cpp expands.
// Syntax: punctuation and the operands of operands.hpp.
// Encoding: bit 31 first, grouped as the Arm manual draws it. encoding.cpp says which field each letter holds.
//
// Rows are checked and digested at compile time. Of the rows that share a mnemonic, the first that fits is used.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <stdexcept>
#include <string_view>

#include "isa/aarch64/operands.hpp"
#include "ravel/micro_op_builder.hpp"

namespace ravel::isa::aarch64 {

using Lowering = void (*)(MicroOpBuilder& ops, const Fields& fields);

enum Role : std::uint8_t {
  kPrimary,   // Decoding gives these. No two of them overlap.
  kAlias,     // A special case of a primary row, which disassembly prefers.
  kSpelling,  // An alias that disassembly never uses.
};

struct Row {
  consteval Row(std::string_view mnemonic_text, std::string_view syntax_text, std::string_view encoding_text,
                Lowering lowering, Role row_role = kPrimary)
      : mnemonic(mnemonic_text), syntax(syntax_text), encoding(encoding_text), lower(lowering), role(row_role) {
    digest_syntax();
    digest_encoding();
  }

  // Indices into kOperands.
  constexpr std::span<const std::uint8_t> operands() const { return std::span(operands_).first(operand_count_); }

  std::string_view mnemonic;
  std::string_view syntax;
  std::string_view encoding;
  Lowering lower;
  Role role;
  std::uint32_t fixed_mask = 0;  // The encoding's 0s and 1s.
  std::uint32_t fixed_bits = 0;

 private:
  constexpr void digest_syntax() {
    for (std::string_view rest = syntax; !rest.empty();) {
      std::size_t longest = 0;
      for (std::size_t i = 0; i < std::size(kOperands); ++i) {
        const std::string_view name = kOperands[i].name;
        if (name[0] != rest[0] || name.size() <= longest || !rest.starts_with(name)) continue;
        longest = name.size();
        operands_.at(operand_count_) = static_cast<std::uint8_t>(i);
      }
      if (longest == 0) throw std::logic_error("the syntax has an unknown operand");
      ++operand_count_;
      rest.remove_prefix(longest);
      if (rest.starts_with(' ')) rest.remove_prefix(1);
    }
  }

  constexpr void digest_encoding() {
    unsigned length = 0;
    for (const char bit : encoding) {
      if (bit == ' ') continue;
      fixed_mask = fixed_mask << 1 | (bit == '0' || bit == '1' ? 1 : 0);
      fixed_bits = fixed_bits << 1 | (bit == '1' ? 1 : 0);
      ++length;
    }
    if (length != 32) throw std::logic_error("the encoding does not have 32 bits");
  }

  std::array<std::uint8_t, 16> operands_{};
  std::uint8_t operand_count_ = 0;
};

// The table, by instruction group.
std::span<const Row> arithmetic_rows();
std::span<const Row> bit_rows();
std::span<const Row> control_rows();
std::span<const Row> memory_rows();
std::span<const Row> atomic_rows();

inline std::array<std::span<const Row>, 5> table() {
  return {arithmetic_rows(), bit_rows(), control_rows(), memory_rows(), atomic_rows()};
}

}  // namespace ravel::isa::aarch64
