// Seeded random operands, often at the edges where arithmetic goes wrong.
#pragma once

#include <random>

#include "ravel/types.hpp"

namespace ravel::isa {

// Often near a power of two, where carries, overflows and signs change.
inline Word random_integer(std::mt19937_64& random) {
  constexpr unsigned kEdges[] = {0, 0, 0, 5, 7, 15, 24, 31, 31, 32, 53, 63, 63};
  if (random() % 3 == 0) return random() >> (random() % 2 == 0 ? 0 : random() % 64);
  const Word near_edge = bit(kEdges[random() % std::size(kEdges)]) + random() % 3 - 1;
  return random() % 3 == 0 ? 0 - near_edge : near_edge;
}

// Often with a run of zeros or ones at either end, which makes ties, carries and exact results.
inline Word random_fraction(std::mt19937_64& random, unsigned bits) {
  const Word low = bits_below(random() % (bits + 1));
  const Word choices[] = {0, ~Word{0}, low, ~low, low + 1, random() & ~low, random() | low, random(), random()};
  return zero_extend(choices[random() % std::size(choices)], bits);
}

// The sign and the exponent: of a special number, or near 1, the limits of integers, or those of some format.
inline Word random_exponent(std::mt19937_64& random, unsigned bits) {
  const Word bias = bits_below(bits - 1);
  const Word limits[] = {15, 24, 31, 52, 63, 127, 149, 1023, 1074, bias / 2, bias};
  const Word limit = limits[random() % std::size(limits)] + random() % 3 - 1;
  const Word choices[] = {
      0,       1, 2 * bias + 1, bias, bias + random() % 5 - 2, bias + random() % 128 - 64, bias + limit, bias - limit,
      random()};
  return random() % 2 << bits | zero_extend(choices[random() % std::size(choices)], bits);
}

// `width` is 16, 32 or 64.
inline Word random_float(std::mt19937_64& random, unsigned width) {
  const unsigned fraction_bits = width == 16 ? 10 : width == 32 ? 23 : 52;
  const Word top = random_exponent(random, width - 1 - fraction_bits);
  return top << fraction_bits | random_fraction(random, fraction_bits);
}

}  // namespace ravel::isa
