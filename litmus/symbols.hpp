// Names for addresses, so that a pointer in a final state prints as "x" or "x+4" and not as a number.
#pragma once

#include <string>
#include <vector>

#include "ravel/types.hpp"

namespace ravel::litmus {

struct Symbol {
  std::string name;  // x, or label:"P0:L".
  Address address = 0;
  Footprint reach;  // The values that print relative to this symbol.
};

// In the order of their reaches, which are disjoint.
using Symbols = std::vector<Symbol>;

const Symbol* find_symbol(const Symbols& symbols, Word value);

}  // namespace ravel::litmus
