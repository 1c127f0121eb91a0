// Each thread of a litmus test as an assembly function.
//
// The function takes a block of the runtime's `struct Registers`. It swaps the registers that the thread uses with
// those in the block, runs the test's own instructions with nothing between them, and swaps back.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "litmus/litmus.hpp"
#include "src/analysis/hardware/dialects.hpp"

namespace ravel::hardware {

struct ThreadAssembly {
  std::string function;                    // Its name.
  std::vector<std::string> lines;          // For the assembler.
  std::map<Register, Register> registers;  // The real one for each that the test uses.
};

// `test` was parsed from `text`. Throws InputError.
std::vector<ThreadAssembly> assemble_threads(const LitmusTest& test, std::string_view text, const Dialect& dialect);

}  // namespace ravel::hardware
