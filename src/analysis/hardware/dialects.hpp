// What a harness must know of each architecture's assembler: how to move a register to and from a block of memory.
#pragma once

#include <string>
#include <string_view>

#include "ravel/architecture.hpp"
#include "ravel/types.hpp"

namespace ravel::hardware {

struct Dialect {
  Architecture architecture;
  std::string_view host_macro;  // That a C compiler for it defines.
  std::string_view begin;       // Directives around the code.
  std::string_view end;

  Register first_general;  // Any from here up to `general_end` can stand in for a symbolic register.
  Register general_end;
  Register argument;  // A C function's first.
  std::string (*name)(Register number, unsigned bits);

  // For fmt. {0} is a register, {1} another and {2} an offset from that.
  std::string_view load;
  std::string_view store;
  std::string_view copy;  // From {1} to {0}.
  std::string_view clear_flags;
};

// Null if there is no harness for it.
const Dialect* find_dialect(Architecture architecture);

}  // namespace ravel::hardware
