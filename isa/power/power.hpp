// 64-bit little-endian POWER: the common fixed-point instructions. table.cpp lists them.
#pragma once

#include "isa/instruction_set.hpp"

namespace ravel::isa::power {

const InstructionSet& instruction_set();

}  // namespace ravel::isa::power
