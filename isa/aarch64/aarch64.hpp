// AArch64: the integer instructions. statement.hpp has the operations, and row.hpp the table behind them.
#pragma once

#include "isa/instruction_set.hpp"

namespace ravel::isa::aarch64 {

const InstructionSet& instruction_set();
const Decoder& decoder(CacheType cache_type);

}  // namespace ravel::isa::aarch64
