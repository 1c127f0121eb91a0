// Sets of up to 64 items of a list, by position.
#pragma once

#include <bit>
#include <cstddef>

#include "ravel/types.hpp"

namespace ravel {

// For range-for, lowest first.
class Members {
 public:
  explicit Members(Word set) : rest_(set) {}

  Members begin() const { return *this; }
  Word end() const { return 0; }
  bool operator!=(Word end) const { return rest_ != end; }
  void operator++() { rest_ &= rest_ - 1; }
  std::size_t operator*() const { return static_cast<std::size_t>(std::countr_zero(rest_)); }

 private:
  Word rest_;
};

constexpr bool has(Word set, std::size_t member) { return (set >> member & 1) != 0; }
constexpr bool includes(Word set, Word subset) { return (subset & ~set) == 0; }

// The set, once an item that it does not hold has been inserted into the list.
constexpr Word after_insertion(Word set, std::size_t at) { return (set & (bit(at) - 1)) | (set >> at << at << 1); }
// The set, once an item has been erased from the list.
constexpr Word after_erasure(Word set, std::size_t at) { return (set & (bit(at) - 1)) | (set >> at >> 1 << at); }

}  // namespace ravel
