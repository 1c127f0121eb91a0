// Instructions that ravel knows of and leaves out, and how a diagnostic names a token.
#pragma once

#include <span>
#include <string>
#include <string_view>

#include "isa/common/tokens.hpp"

namespace ravel::isa {

struct Refusal {
  std::string_view reason;
  std::string_view mnemonics;  // Separated by spaces. A final * stands for any ending.
};

// The first that lists the mnemonic, or null.
const Refusal* find_refusal(std::span<const Refusal> refusals, std::string_view mnemonic);

// In quotes, shortened, and safe for a terminal.
std::string quoted(const Token& token);

std::string unsupported(const Token& mnemonic, std::string_view reason);

}  // namespace ravel::isa
