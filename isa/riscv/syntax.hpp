// What parsing and its diagnostics share.
#pragma once

#include <cstdint>
#include <span>
#include <string_view>

#include "isa/common/tokens.hpp"
#include "isa/riscv/row.hpp"

namespace ravel::isa::riscv {

struct Candidates {
  std::span<const Row> rows;  // Empty if the mnemonic is unknown.
  std::uint8_t aqrl = 0;
};

// The rows of a mnemonic in any letter case, and the annotation that ends it, whether or not they take one.
Candidates find_candidates(std::string_view mnemonic);

// Why no row fits the tokens.
InputError diagnose(const Tokens& tokens);

}  // namespace ravel::isa::riscv
