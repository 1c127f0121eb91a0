// Takes a mnemonic apart: stem, condition and size suffixes.
#pragma once

#include <optional>
#include <span>
#include <string>

#include "isa/common/tokens.hpp"
#include "isa/x86/row.hpp"

namespace ravel::isa::x86 {

struct Mnemonic {
  std::span<const Row> rows;
  unsigned condition = 0;
  unsigned bits = 0;         // From a suffix, or 0.
  unsigned narrow_bits = 0;  // From the first of two suffixes, as in movzbl.
};

std::optional<Mnemonic> find_mnemonic(std::string_view name);

// Why `token` is not a mnemonic.
std::string unknown_mnemonic(const Token& token);

}  // namespace ravel::isa::x86
