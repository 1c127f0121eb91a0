// The cheapest sets that pass a test which is monotone: adding to a set that passes gives another that does.
//
// If a set fails, every set that passes has a member outside it. So we take the cheapest sets that meet all such
// demands so far, and when one fails, grow it as far as it still fails, to learn the sharpest new demand. This is the
// implicit hitting set method. It tries few sets, where trying them in order of cost would try exponentially many.
#pragma once

#include <absl/container/flat_hash_map.h>
#include <cstddef>
#include <functional>
#include <vector>

namespace ravel::fences {

using Set = std::vector<std::size_t>;  // Indices into the costs, ascending.

class CheapestSets {
 public:
  // The costs are positive and ascending. `poll` is called often, and may throw to end the work.
  CheapestSets(std::vector<unsigned> costs, std::function<bool(const Set&)> passes, std::function<void()> poll);

  // Up to `most` subsets of `allowed` that pass and share the least cost. None if no subset passes.
  std::vector<Set> find(const Set& allowed, std::size_t most);

 private:
  bool passes(Set set);
  void grow(Set& failing, const Set& others);

  std::vector<unsigned> costs_;
  std::function<bool(const Set&)> test_;
  std::function<void()> poll_;
  absl::flat_hash_map<Set, bool> results_;
};

}  // namespace ravel::fences
