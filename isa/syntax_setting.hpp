// For architectures that have more than one assembly syntax, an input may say which it uses.
#pragma once

#include <string_view>

#include "isa/instruction_set.hpp"

namespace ravel {

// `isa` for an input that declares the syntax `name`, or null if it has a choice and that is not among them.
const InstructionSet* with_syntax(const InstructionSet& isa, std::string_view name);

}  // namespace ravel
