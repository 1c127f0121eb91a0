// Explains why no row fits an instruction.
#pragma once

#include "aarch64/tokens.hpp"
#include "ravel/diagnostic.hpp"

namespace ravel::aarch64 {

// Requires that every row with this mnemonic has been tried on `tokens`.
InputError diagnose(const Tokens& tokens);

}  // namespace ravel::aarch64
