// The instructions that a program may change, as iFlat's threads and storage need to know them before they start.
#pragma once

#include <map>
#include <set>

#include "ravel/types.hpp"

namespace ravel {

// It may list more than can happen.
struct Patch {
  std::set<std::uint32_t> words;  // With the original.
  std::set<Address> stores;       // The instructions that may write it.
  ThreadMask fetchers = 0;
};

using Patches = std::map<Address, Patch>;

// What storage replies to a decode: a word, or else this flag with the address of a store that the fetch races with.
constexpr Word kUnpredictableFetch = bit(63);

}  // namespace ravel
