// What the rows of the x87 are written in: its stack, its condition codes and its numbers.
//
// Unlike others, these reads see the instruction's earlier writes, so a meaning is a sequence of actions.
#pragma once

#include "isa/common/floats.hpp"
#include "isa/x86/lowering.hpp"

namespace ravel::isa::x86::x87 {

constexpr Variants kX87{kUnsized, kOnlyCompiled};

constexpr Word kC0 = 0x100, kC1 = 0x200, kC2 = 0x400, kC3 = 0x4000;
constexpr Word kSignBit = 0x8000;  // Of the word with the exponent.
constexpr Word kMaxExponent = 0x7fff;
constexpr Word kBias = 0x3fff;
constexpr Word kIntegerBit = bit(63);

// Traps unless the instruction's registers and the first `depth` have numbers, and there is room for any push. A
// processor would go on with a NaN, but only a mistake gets there.
void require_stack(Lowering& x, unsigned depth, bool pushes = false);

Extended get(Lowering& x, unsigned place);
void put(Lowering& x, unsigned place, Extended number);
void put_result(Lowering& x, unsigned place, const ExtendedResult& result);  // And C1.
void set_occupied(Lowering& x, unsigned place, Value is_occupied);
void set_codes(Lowering& x, Word mask, Value codes);

// A number that outlives a step is in two scratch registers, from 2 * `pair`.
Extended kept(Lowering& x, unsigned pair);
void keep(Lowering& x, unsigned pair, Extended value);

// Each may end the step first. They move the top, so that the register at `places` becomes ST(0).
void turn(Lowering& x, unsigned places);
void turn_to(Lowering& x, Register top);  // It holds the new top's number, and is changed.
inline void make_room(Lowering& x) { turn(x, kX87Depth - 1); }
void pop(Lowering& x, unsigned count);

ExtendedResult calculate(Lowering& x, FloatFunction function, Extended a, Extended b, std::uint32_t detail = 0);
ExtendedResult convert(Lowering& x, Extended a, FloatFormat from, FloatFormat to,
                       Rounding rounding = Rounding::kDynamic);
Extended number(Lowering& x, Word significand, Word exponent);
Extended choose(Lowering& x, Value condition, Extended a, Extended b);
Extended one(Lowering& x);
Extended infinity(Lowering& x);

// With the top bit set, no sign, and an exponent that may be negative.
Extended normalized(Lowering& x, Extended a);
Value sign_mask(Lowering& x, Extended a);  // All ones or zero.
Value clamp(Lowering& x, Value value, std::int64_t least, std::int64_t most);
void note_subnormals(Lowering& x, Extended a, Extended b);  // Raises the exception for such an operand.

// Ends the step, then has work() calculate with all 64 bits whatever the control word says.
void with_full_precision(Lowering& x, Register saved, const auto& work) {
  constexpr Word kPrecisionBits = Word{0x300} << 16;
  x.set(saved, x.latest(kFloatControl));
  x.set(kFloatControl, x.apply(Op::kAnd, x.latest(kFloatControl), ~kPrecisionBits));
  x.end_step();
  work();
  x.set(kFloatControl, x.latest(saved));
}

// Each is 0 or 1, but for the first.
Value biased_exponent(Lowering& x, Extended a);
Value sign_of(Lowering& x, Extended a);
Value is_zero(Lowering& x, Extended a);
Value is_infinite(Lowering& x, Extended a);
Value is_normal(Lowering& x, Extended a);
Value is_ordinary(Lowering& x, Extended a);      // Normal or subnormal.
Value is_not_a_number(Lowering& x, Extended a);  // Or of an encoding that the x87 no longer supports.

}  // namespace ravel::isa::x86::x87
