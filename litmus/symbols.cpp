// Finds the symbol that a value points at.
#include "litmus/symbols.hpp"

#include <algorithm>

namespace ravel::litmus {

const Symbol* find_symbol(const Symbols& symbols, Word value) {
  if (symbols.empty() || value < symbols.front().reach.address) return nullptr;  // Most values are small numbers.
  const auto found = std::ranges::upper_bound(symbols, value, {}, [](const Symbol& s) { return s.reach.end(); });
  return found != symbols.end() && found->reach.address <= value ? &*found : nullptr;
}

}  // namespace ravel::litmus
