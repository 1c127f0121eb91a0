// Explains why no row fits an instruction.
#pragma once

#include "isa/common/tokens.hpp"
#include "ravel/diagnostic.hpp"

namespace ravel::isa::aarch64 {

// Requires that every row with this mnemonic has been tried on `tokens`.
InputError diagnose(const Tokens& tokens);

}  // namespace ravel::isa::aarch64
