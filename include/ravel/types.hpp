// The scalar vocabulary that every layer shares.
#pragma once

#include <cstdint>

namespace ravel {

using Word = std::uint64_t;        // A register's value, or up to eight little-endian bytes of memory.
using Address = std::uint64_t;     // Memory is bytes, and addresses are concrete.
using Register = std::uint8_t;     // An architecture numbers its registers, flags included, from 0.
using ThreadId = std::uint32_t;    // An index into Program::threads.
using ThreadMask = std::uint64_t;  // Bit n is thread n.
using ByteSet = std::uint8_t;      // Bit n is an access's byte n.

constexpr std::uint64_t bit(std::uint64_t n) { return std::uint64_t{1} << n; }

// `n` is at most 64.
constexpr std::uint64_t bits_below(std::uint64_t n) { return n < 64 ? bit(n) - 1 : ~std::uint64_t{0}; }

// The bytes [address, address + size).
struct Footprint {
  Address address = 0;
  std::uint64_t size = 0;

  constexpr Address end() const { return address + size; }
  constexpr bool overlaps(Footprint other) const { return address < other.end() && other.address < end(); }
  constexpr bool contains(Footprint other) const {
    return address <= other.address && other.size <= size && other.address - address <= size - other.size;
  }
  friend constexpr bool operator==(Footprint, Footprint) = default;
};

// `bits` is 1 to 64.
constexpr Word zero_extend(Word value, unsigned bits) { return value << (64 - bits) >> (64 - bits); }
constexpr Word sign_extend(Word value, unsigned bits) {
  return static_cast<Word>(static_cast<std::int64_t>(value << (64 - bits)) >> (64 - bits));
}

}  // namespace ravel
