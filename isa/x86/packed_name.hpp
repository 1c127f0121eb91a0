// Short names as numbers, so that a look-up is a scan of a constant table and nothing is built at start-up.
#pragma once

#include <string_view>

#include "isa/common/ascii.hpp"
#include "ravel/types.hpp"

namespace ravel::isa::x86 {

// The same for any letter case. Names of more than eight bytes all give a number that no shorter one does.
constexpr Word pack(std::string_view name) {
  if (name.size() > sizeof(Word)) return ' ';
  Word packed = 0;
  for (const char c : name) packed = packed << 8 | static_cast<unsigned char>(to_lower(c));
  return packed;
}

}  // namespace ravel::isa::x86
