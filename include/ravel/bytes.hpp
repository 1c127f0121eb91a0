// Sets of an access's bytes, for comparing accesses of different sizes.
#pragma once

#include <algorithm>

#include "ravel/types.hpp"

namespace ravel {

constexpr ByteSet all_bytes(Footprint access) { return static_cast<ByteSet>(bit(access.size) - 1); }

// The bytes of `access` that `other` covers.
constexpr ByteSet shared_bytes(Footprint access, Footprint other) {
  if (!access.overlaps(other)) return 0;
  const Address first = std::max(access.address, other.address) - access.address;
  const Address last = std::min(access.end(), other.end()) - access.address;
  return static_cast<ByteSet>(bit(last) - bit(first));
}

constexpr Word kEachByte = 0x0101010101010101;

// The bits of a value that lie in these bytes.
constexpr Word bits_of(ByteSet bytes) {
  const Word spread = (bytes & Word{0x7f}) * 0x0002040810204081 | Word{bytes} << 49;
  return (spread & kEachByte) * 0xff;
}

constexpr ByteSet differing_bytes(Word a, Word b) {
  ByteSet bytes = 0;
  for (unsigned n = 0; n < 8; ++n) bytes |= ((a ^ b) >> 8 * n & 0xff) != 0 ? bit(n) : 0;
  return bytes;
}

// Moves something that has `scale` bits a byte from one access's numbering to that of another that it overlaps.
constexpr Word renumber(Word value, Address from, Address to, unsigned scale = 8) {
  return from >= to ? value << (from - to) * scale : value >> (to - from) * scale;
}

// `value`, with these of its bytes taken from `other`.
constexpr Word blend(Word value, ByteSet bytes, Word other) { return value ^ ((value ^ other) & bits_of(bytes)); }

// The value of `access`, with the bytes that a write covers replaced.
constexpr Word overlay(Footprint access, Word value, Footprint write, Word written) {
  if (!access.overlaps(write)) return value;
  return blend(value, shared_bytes(access, write), renumber(written, write.address, access.address));
}

}  // namespace ravel
