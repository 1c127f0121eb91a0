// The C type of a register or variable. It decides how many bits count, and how they print.
#pragma once

#include <optional>
#include <span>
#include <string_view>

#include "ravel/types.hpp"

namespace ravel::litmus {

// Whether `value` is a signed or an unsigned number of `bits` bits.
constexpr bool fits(Word value, unsigned bits) {
  return bits >= 64 || value == zero_extend(value, bits) || value == sign_extend(value, bits);
}

struct ValueType {
  unsigned bytes = 4;
  bool is_signed = true;
  bool declared = false;  // If not, the type is int for as long as the value fits.

  constexpr unsigned bits() const { return 8 * bytes; }

  // `value` in this type, extended to 64 bits. Only a declaration makes it lose bits.
  constexpr Word convert(Word value) const {
    if (bytes >= 8 || (!declared && !fits(value, bits()))) return value;
    return is_signed ? sign_extend(value, bits()) : zero_extend(value, bits());
  }
};

constexpr ValueType kPointerType{.bytes = 8, .is_signed = false, .declared = true};

// The integer type that `words` spell, such as {"uint8_t"} or {"unsigned", "long"}.
std::optional<ValueType> find_type(std::span<const std::string_view> words);

}  // namespace ravel::litmus
