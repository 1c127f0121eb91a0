// MXCSR and the x87's words, between the forms that programs see and the registers that hold them.
#pragma once

#include "isa/x86/lowering.hpp"

namespace ravel::isa::x86 {

constexpr Word kMxcsrBits = 0xffff;
constexpr Word kFirstX87Control = 0x37f;

Value mxcsr(Lowering& x);
Value x87_control(Lowering& x);
Value x87_status(Lowering& x);

// These two end the step, as they trap on a mode that is not modelled.
void set_mxcsr(Lowering& x, Value word);
void set_x87_control(Lowering& x, Value word);
void set_x87_status(Lowering& x, Value word);

// A bit for each of the x87's physical registers that is not empty.
Value x87_occupied(Lowering& x);
// From a bit for each physical register to one for each place in the stack.
Value from_x87_top(Lowering& x, Value physical);

}  // namespace ravel::isa::x86
