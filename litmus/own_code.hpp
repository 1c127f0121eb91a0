// Whether a test may read, write or maintain its own code, in which case the code has to be in memory.
#pragma once

#include "ravel/program.hpp"

namespace ravel::litmus {

enum class CodeUse : std::uint8_t {
  kNone,
  kPossible,  // An address comes from memory, and some memory holds the address of code.
  kLikely,    // It maintains a cache, or an address comes from a label.
};

CodeUse find_code_use(const Program& program);

}  // namespace ravel::litmus
