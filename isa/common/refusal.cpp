// Matches mnemonics against the lists of refusals, and words the result.
#include "isa/common/refusal.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "isa/common/ascii.hpp"

namespace ravel::isa {
namespace {

bool lists(std::string_view mnemonics, std::string_view mnemonic) {
  while (!mnemonics.empty()) {
    const std::string_view name = mnemonics.substr(0, mnemonics.find(' '));
    const std::size_t stem = name.find('*');
    if (spells(mnemonic.substr(0, stem), name.substr(0, stem))) return true;
    mnemonics.remove_prefix(std::min(name.size() + 1, mnemonics.size()));
  }
  return false;
}

}  // namespace

const Refusal* find_refusal(std::span<const Refusal> refusals, std::string_view mnemonic) {
  for (const Refusal& refusal : refusals) {
    if (lists(refusal.mnemonics, mnemonic)) return &refusal;
  }
  return nullptr;
}

std::string quoted(const Token& token) {
  constexpr std::size_t kLongest = 60;
  std::size_t length = std::min(token.text.size(), kLongest);
  while (length < token.text.size() && (token.text[length] & 0xc0) == 0x80) ++length;  // Finish a UTF-8 character.
  return fmt::format("'{}{}'", printable(token.text.substr(0, length)), length < token.text.size() ? "..." : "");
}

std::string unsupported(const Token& mnemonic, std::string_view reason) {
  return fmt::format("unsupported instruction {}: {}", quoted(mnemonic), reason);
}

}  // namespace ravel::isa
