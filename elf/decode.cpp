#include "elf/decode.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace ravel::elf {

std::uint32_t first_word(std::span<const std::uint8_t> bytes) {
  std::uint32_t word = 0;
  for (std::size_t i = 0; i < std::min<std::size_t>(bytes.size(), 4); ++i) word |= std::uint32_t{bytes[i]} << 8 * i;
  return word;
}

void refuse_word(Routine& out, std::uint32_t word, std::span<const NamedPattern> names) {
  const auto found = std::ranges::find_if(names, [&](const NamedPattern& row) { return row.pattern.matches(word); });
  const std::string kind = found == names.end() ? "" : fmt::format(" ({})", found->name);
  out.trap(Trap::Kind::kUnsupported, fmt::format("the instruction {:#010x}{} is not supported", word, kind));
}

void trap_deliberately(Routine& out) { out.trap(Trap::Kind::kFailure, "the program runs a trap instruction"); }

}  // namespace ravel::elf
