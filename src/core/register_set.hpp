// A set of a thread's registers, with room for one more member than there are registers.
#pragma once

#include <bit>

#include "ravel/limits.hpp"
#include "ravel/types.hpp"

namespace ravel {

// States are compared as bytes, so it is two plain words.
struct RegisterSet {
  static_assert(kMaxRegisters < 128);

  Word low = 0;
  Word high = 0;

  static constexpr RegisterSet of(Word name) { return {Word{name < 64} << name % 64, Word{name >= 64} << name % 64}; }
  static constexpr RegisterSet all() { return ~RegisterSet{}; }

  constexpr bool empty() const { return (low | high) == 0; }
  constexpr bool contains(Word name) const { return ((name < 64 ? low : high) >> name % 64 & 1) != 0; }
  constexpr bool meets(RegisterSet other) const { return !(*this & other).empty(); }
  constexpr std::size_t size() const { return unsigned(std::popcount(low)) + unsigned(std::popcount(high)); }
  // How many members are less than `name`.
  constexpr std::size_t rank(Word name) const {
    const Word below = bit(name % 64) - 1;
    return (*this & (name < 64 ? RegisterSet{below, 0} : RegisterSet{~Word{0}, below})).size();
  }

  constexpr void insert(Word name) { *this |= of(name); }
  constexpr void put(Word name, bool is_in) { *this = is_in ? *this | of(name) : *this & ~of(name); }

  // Its own iterator, from the least member up.
  constexpr RegisterSet begin() const { return *this; }
  static constexpr RegisterSet end() { return {}; }
  constexpr Register operator*() const {
    return static_cast<Register>(low != 0 ? std::countr_zero(low) : 64 + std::countr_zero(high));
  }
  constexpr void operator++() {
    *this = low != 0 ? RegisterSet{low & (low - 1), high} : RegisterSet{0, high & (high - 1)};
  }

  constexpr RegisterSet operator~() const { return {~low, ~high}; }
  constexpr RegisterSet operator&(RegisterSet other) const { return {low & other.low, high & other.high}; }
  constexpr RegisterSet operator|(RegisterSet other) const { return {low | other.low, high | other.high}; }
  constexpr RegisterSet& operator|=(RegisterSet other) { return *this = *this | other; }
  friend constexpr bool operator==(RegisterSet, RegisterSet) = default;
};

}  // namespace ravel
