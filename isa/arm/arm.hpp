// 32-bit Arm: the common integer instructions of A32. table.cpp lists them.
#pragma once

#include "isa/instruction_set.hpp"

namespace ravel::isa::arm {

const InstructionSet& instruction_set();

}  // namespace ravel::isa::arm
