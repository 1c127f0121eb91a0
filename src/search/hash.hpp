// Hashes of whole words. Tables always compare the words as well, so a collision costs time and never a state.
#pragma once

#include <span>

#include "ravel/types.hpp"

namespace ravel::search {

constexpr Word mix(Word a, Word b = 0) {
  const __uint128_t product = __uint128_t{a ^ 0xd6e8feb86659fd93} * (b ^ 0x9e3779b97f4a7c15);
  return static_cast<Word>(product) ^ static_cast<Word>(product >> 64);
}

constexpr Word hash_words(std::span<const Word> words) {
  // Each pair is mixed apart from the others, with its position, so that the multiplications overlap.
  Word sum = words.size();
  Word salt = 0;
  for (std::size_t at = 0; at < words.size(); at += 2) {
    salt += 0xa0761d6478bd642f;
    sum += mix(words[at] ^ salt, at + 1 < words.size() ? words[at + 1] : 0);
  }
  return mix(sum);
}

}  // namespace ravel::search
