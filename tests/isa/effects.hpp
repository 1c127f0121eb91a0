// What a memory model sees of an instruction, as text.
#pragma once

#include <string>

#include "ravel/micro_op.hpp"

namespace ravel::isa {

// The effects in order. A value is shown as the registers, loads (L1, L2) and store that it comes from.
// A barrier shows the pairs that it orders, then D for data_sync and I for instruction_sync.
std::string describe(const MicroOps& ops, std::string (*register_name)(Word));

}  // namespace ravel::isa
