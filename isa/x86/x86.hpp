// x86 and x86-64: the integer instructions. statement.hpp has the operations, and row.hpp the table behind them.
#pragma once

#include "isa/instruction_set.hpp"

namespace ravel::isa::x86 {

const InstructionSet& instruction_set_32();
const InstructionSet& instruction_set_64();

// `isa` is one of these. The names are "intel", and "att" or "gas"; any other gives null.
const InstructionSet* with_syntax(const InstructionSet& isa, std::string_view name);

}  // namespace ravel::isa::x86
