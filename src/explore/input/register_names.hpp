// The names of an architecture's general registers, by number.
#pragma once

#include <string>
#include <vector>

#include "isa/instruction_set.hpp"

namespace ravel {

// As logs spell them, and empty for any other register.
std::vector<std::string> general_register_names(const InstructionSet& isa);

}  // namespace ravel
