// The flags that instructions of several groups set. One that the manual leaves undefined gets whichever value costs
// least.
#pragma once

#include "isa/x86/lowering.hpp"
#include "ravel/floating.hpp"

namespace ravel::isa::x86 {

// Each sets the flags and returns the result.
Value sum(Lowering& x, Value a, Value b, Value carry);
Value difference(Lowering& x, Value a, Value b, Value borrow);
inline Value add(Lowering& x, Value a, Value b) { return sum(x, a, b, x.constant(0)); }
inline Value subtract(Lowering& x, Value a, Value b) { return difference(x, a, b, x.constant(0)); }

Value sign_and_zero(Lowering& x, Value result);  // For set_status.
void set_zero_flag(Lowering& x, Value value);    // It clears SF and OF.
void set_carry(Lowering& x, Value bit);
// Each is 0 or 1. SF and OF are cleared.
void set_zero_parity_carry(Lowering& x, Value zero, Value parity, Value carry);

// From a comparison of floating-point numbers that gives these answers, of which the 1 is PF.
constexpr std::uint32_t kComparisonAnswers = answers(kCarryFlag, kZeroFlag, 0, kZeroFlag | kCarryFlag | 1);
void set_comparison_flags(Lowering& x, Value answer);

// CF, PF, ZF, SF and OF where RFLAGS has them.
Value flags_word(Lowering& x);
void set_flags_word(Lowering& x, Value word);

}  // namespace ravel::isa::x86
