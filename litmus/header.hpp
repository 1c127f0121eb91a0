// The part of a litmus file before the initial state: the architecture, the name, and then free text.
#pragma once

#include <string_view>

#include "isa/instruction_set.hpp"

namespace ravel::litmus {

struct Header {
  const InstructionSet* isa = nullptr;
  std::string_view name;
  CacheType cache_type;
  bool asks_for_fetch = false;  // It has Variant=self or Variant=ifetch.
  std::size_t end = 0;          // The offset of the '{' that opens the initial state.
};

Header parse_header(std::string_view text);

}  // namespace ravel::litmus
