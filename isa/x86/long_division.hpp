// A division of 128 bits by 64, from micro-ops that divide 64.
#pragma once

#include "isa/x86/lowering.hpp"

namespace ravel::isa::x86 {

// Leaves the remainder in `high` and the quotient in `low`, in two whole steps. The divisor has its top bit set, and is
// greater than `high`.
void divide_pair(Lowering& x, Register high, Register low, Register by);

}  // namespace ravel::isa::x86
