// The x87's logarithms and powers of two. The manual bounds their error by one in the last place, and processors differ
// within that. These find over 70 bits and round once.
#include "isa/x86/x87_series.hpp"

namespace ravel::isa::x86 {
namespace x87 {
namespace {

constexpr Fixed kLn2 = Fixed{0xb17217f7d1cf79ab} << 64 | 0xc9e3b39803f2f6af;    // Over 2^128.
constexpr Fixed kLog2E = Fixed{0xb8aa3b295c17f0bb} << 64 | 0xbe87fed0691d3e88;  // Over 2^127.

// Of log2(1 + u) / u.
constexpr auto kLogarithmTerms = [] {
  std::array<Fixed, 72> terms{};
  for (unsigned k = 0; k < terms.size(); ++k) terms[k] = kLog2E / (k + 1);
  return terms;
}();

// Of (2^2u - 1) / 2u.
constexpr auto kPowerTerms = [] {
  std::array<Fixed, 24> terms{kLn2 / 2};
  for (unsigned k = 1; k < terms.size(); ++k) {
    const Fixed high = terms[k - 1] >> 64, low = static_cast<Word>(terms[k - 1]);
    const Fixed times_ln2 = high * (kLn2 >> 64) + (high * static_cast<Word>(kLn2) >> 64) + (low * (kLn2 >> 64) >> 64);
    terms[k] = 2 * times_ln2 / (k + 1);
  }
  return terms;
}();

// With that register times 2^`power`.
void start_from(Series& series, Lowering& x, unsigned place, int power) {
  const Extended a = normalized(x, get(x, place));
  const Value sign = sign_mask(x, get(x, place));
  series.start(a.significand, x.apply(Op::kSubtract, a.exponent, kBias - 1 - power), sign);
}

void refuse_outside(Lowering& x, Value is_in_range, const std::string& name) {
  const Value is_allowed = x.apply(Op::kOr, is_in_range, is_not_a_number(x, get(x, 0)));
  x.refuse_unless(is_allowed, "the operand of " + name + " is out of the range in which its result is defined");
}

void power_of_two_less_one(Lowering& x) {
  require_stack(x, 1);
  const Value is_small = x.apply(Op::kLessUnsigned, biased_exponent(x, get(x, 0)), kBias);
  const Value is_unit = x.apply(Op::kEqual, biased_exponent(x, get(x, 0)), kBias);
  refuse_outside(x, x.if_else(is_unit, x.apply(Op::kEqual, get(x, 0).significand, kIntegerBit), is_small), "F2XM1");
  // A zero stays, and a NaN becomes quiet.
  const Value ordinary = is_ordinary(x, get(x, 0));
  note_subnormals(x, get(x, 0), get(x, 0));
  const Extended special = choose(x, ordinary, one(x), get(x, 0));
  const Extended doubled = calculate(x, FloatFunction::kAdd, special, special).number;
  put(x, 0, choose(x, ordinary, get(x, 0), doubled));
  x.leave_if(x.apply(Op::kEqual, ordinary, 0));
  Series series(x);
  start_from(series, x, 0, -1);
  series.sum(kPowerTerms, false);
  series.round_to(0, 1);
}

// Kept number 0 stands in for the logarithm. If it or ST(1) is not ordinary, their product ends the instruction.
// Either way the stack is popped, so that the logarithm's operand is in the last register.
void multiply_if_special(Lowering& x) {
  const Register is_usual = x.scratch(7);
  const Value ordinary = is_ordinary(x, kept(x, 0));
  x.set(is_usual, x.apply(Op::kAnd, ordinary, is_ordinary(x, get(x, 1))));
  note_subnormals(x, get(x, 0), get(x, 1));
  x.end_step();
  const Extended factor = choose(x, x.latest(is_usual), one(x), get(x, 1));
  const Extended product = calculate(x, FloatFunction::kMultiply, kept(x, 0), factor).number;
  put(x, 1, choose(x, x.latest(is_usual), get(x, 1), product));
  pop(x, 1);
  x.end_step();
  x.leave_if(x.apply(Op::kEqual, x.latest(is_usual), 0));
}

constexpr unsigned kPopped = kX87Depth - 1;

void times_logarithm_of_successor(Lowering& x) {
  require_stack(x, 2);
  refuse_outside(x, x.apply(Op::kLessUnsigned, biased_exponent(x, get(x, 0)), kBias - 1), "FYL2XP1");
  const Extended unit{x.constant(kIntegerBit),
                      x.apply(Op::kOr, x.apply(Op::kAnd, get(x, 0).exponent, kSignBit), kBias)};
  keep(x, 0, choose(x, is_ordinary(x, get(x, 0)), unit, get(x, 0)));
  x.end_step();
  multiply_if_special(x);
  Series series(x);
  start_from(series, x, kPopped, 0);
  series.sum(kLogarithmTerms, true);
  series.multiply(0);
  series.round_to(0);
}

// A number of the same kind and sign as the logarithm of ST(0).
void keep_stand_in(Lowering& x) {
  constexpr Word kDivisionByZero = bit(18);
  Extended a = get(x, 0);
  const Value is_below_one = x.apply(Op::kLessUnsigned, a.exponent, kBias);
  const Value has_unit_exponent = x.apply(Op::kEqual, a.exponent, kBias);
  const Value is_one = x.apply(Op::kAnd, has_unit_exponent, x.apply(Op::kEqual, a.significand, kIntegerBit));
  const Extended unit{x.constant(kIntegerBit), x.join(x.constant(kBias), is_below_one, 15)};
  const Extended finite = choose(x, is_one, number(x, 0, 0), unit);
  keep(x, 0, choose(x, is_ordinary(x, a), finite, a));
  x.end_step();

  // An encoding that is not supported makes the product invalid, but would hide a NaN.
  a = get(x, 0);
  const Value is_negative = x.if_else(is_not_a_number(x, a), x.constant(0), sign_of(x, a));
  keep(x, 0, choose(x, is_negative, number(x, 0, kBias), kept(x, 0)));
  x.end_step();
  const Value is_hidden = x.if_else(is_not_a_number(x, get(x, 0)), x.constant(0), is_not_a_number(x, get(x, 1)));
  keep(x, 0, choose(x, is_hidden, one(x), kept(x, 0)));
  x.end_step();

  const Value zero = is_zero(x, get(x, 0));
  keep(x, 0, choose(x, zero, number(x, kIntegerBit, kSignBit | kMaxExponent), kept(x, 0)));
  x.raise_float_flags(x.apply(Op::kMultiply, x.apply(Op::kAnd, zero, is_ordinary(x, get(x, 1))), kDivisionByZero));
  x.end_step();
}

// The operand is (1 + u) * 2^n, with u from -1/4 to 1/2.
void times_logarithm(Lowering& x) {
  const Register integer = x.scratch(7);
  require_stack(x, 2);
  keep_stand_in(x);
  multiply_if_special(x);
  Series series(x);
  const Extended a = normalized(x, get(x, kPopped));
  const Value above_one = x.apply(Op::kShiftLeft, a.significand, 1);
  const Value is_halved = x.apply(Op::kShiftRightSigned, above_one, 63);
  x.set(integer, x.apply(Op::kSubtract, x.apply(Op::kSubtract, a.exponent, kBias), is_halved));
  const Value below_one = x.apply(Op::kSubtract, x.constant(0), a.significand);
  series.start(x.if_else(is_halved, below_one, above_one), x.constant(0), is_halved);
  series.sum(kLogarithmTerms, true);
  series.add_integer(integer);
  series.multiply(0);
  series.round_to(0);
}

// clang-format off
constexpr Row kLogarithmRows[] = {
  {"f2xm1",   "", kX87, power_of_two_less_one},
  {"fyl2x",   "", kX87, times_logarithm},
  {"fyl2xp1", "", kX87, times_logarithm_of_successor},
};
// clang-format on

}  // namespace
}  // namespace x87

const std::span<const Row> kX87Logarithms = x87::kLogarithmRows;

}  // namespace ravel::isa::x86
