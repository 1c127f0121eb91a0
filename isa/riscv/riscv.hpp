// RISC-V: RV64 I, M, A and C. statement.hpp has the operations, and row.hpp the table behind them.
#pragma once

#include "isa/instruction_set.hpp"

namespace ravel::isa::riscv {

const InstructionSet& instruction_set();

}  // namespace ravel::isa::riscv
