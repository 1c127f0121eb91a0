// Names for addresses, so that a pointer in a final state prints as "x" or "x+4" and not as a number.
#pragma once

#include <map>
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

// Words that print as instructions, as in instr:"B .+8". Empty unless the test writes some value that way.
using InstructionNames = std::map<std::uint32_t, std::string>;

inline std::string name_instruction(std::string_view text) {
  return text == "NOP" ? "NOP" : "instr:\"" + std::string(text) + '"';
}

const Symbol* find_symbol(const Symbols& symbols, Word value);

}  // namespace ravel::litmus
