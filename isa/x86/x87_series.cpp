#include "isa/x86/x87_series.hpp"

namespace ravel::isa::x86::x87 {

void Series::set(Part which, Wide value) {
  set(which, value.high);
  x_.set(x_.scratch(which + 1), value.low);
}

Series::Wide Series::constant(Fixed value) {
  return {x_.constant(static_cast<Word>(value >> 64)), x_.constant(static_cast<Word>(value))};
}

// a - b is ~(~a + b).
Series::Wide Series::plus(Wide a, Wide b, Value is_minus) {
  const Value low = x_.apply(Op::kAdd, x_.apply(Op::kXor, a.low, is_minus), b.low);
  const Value high = x_.apply(Op::kAdd, x_.apply(Op::kXor, a.high, is_minus), b.high);
  const Value carried = x_.apply(Op::kAdd, high, x_.apply(Op::kLessUnsigned, low, b.low));
  return {x_.apply(Op::kXor, carried, is_minus), x_.apply(Op::kXor, low, is_minus)};
}

// The high half of the product, at most 2 too low.
Series::Wide Series::times(Wide a, Wide b) {
  const Value zero = x_.constant(0);
  Wide product{x_.apply(Op::kMultiplyHighUnsigned, a.high, b.high), x_.apply(Op::kMultiply, a.high, b.high)};
  product = plus(product, {zero, x_.apply(Op::kMultiplyHighUnsigned, a.high, b.low)}, zero);
  return plus(product, {zero, x_.apply(Op::kMultiplyHighUnsigned, a.low, b.high)}, zero);
}

Series::Wide Series::shifted_right(Wide a, Value places) {
  const Value zero = x_.constant(0);
  const Value is_short = x_.apply(Op::kLessUnsigned, places, 64);
  const Value high = x_.apply(Op::kShiftRight, a.high, places);
  const Value moved = x_.apply(Op::kShiftLeft, x_.apply(Op::kShiftLeft, a.high, 1), x_.apply(Op::kXor, places, 63));
  const Value low = x_.apply(Op::kOr, moved, x_.apply(Op::kShiftRight, a.low, places));
  const Value far = x_.if_else(x_.apply(Op::kLessUnsigned, places, 128), high, zero);
  return {x_.if_else(is_short, high, zero), x_.if_else(is_short, low, far)};
}

// The high word is never 0 here.
void Series::normalize() {
  const auto [high, low] = wide(kNumber);
  const Value places = x_.apply(Op::kCountLeadingZeros, high);
  const Value moved = x_.apply(Op::kShiftRight, x_.apply(Op::kShiftRight, low, 1), x_.apply(Op::kXor, places, 63));
  set(kNumber,
      Wide{x_.apply(Op::kOr, moved, x_.apply(Op::kShiftLeft, high, places)), x_.apply(Op::kShiftLeft, low, places)});
  set(kPower, x_.apply(Op::kSubtract, part(kPower), places));
  x_.end_step();
}

void Series::start(Value fraction, Value power, Value sign) {
  const Value places = x_.apply(Op::kCountLeadingZeros, fraction);
  set(kFraction, x_.apply(Op::kShiftLeft, fraction, places));
  set(kPower, x_.apply(Op::kSubtract, power, places));
  set(kNegative, sign);
  x_.end_step();
}

void Series::sum(std::span<const Fixed> coefficients, bool alternates) {
  const Value places = x_.apply(Op::kSubtract, x_.constant(0), part(kPower));
  set(kArgument, shifted_right({part(kFraction), x_.constant(0)}, places));
  set(kNumber, constant(coefficients.back()));
  for (std::size_t k = coefficients.size() - 1; k-- > 0;) {
    x_.end_step();
    const Wide term = times(wide(kNumber), wide(kArgument));
    const Value is_minus = alternates ? invert(x_, part(kNegative)) : part(kNegative);
    set(kNumber, plus(constant(coefficients[k]), term, is_minus));
  }
  x_.end_step();
  set(kNumber, times(wide(kNumber), {part(kFraction), x_.constant(0)}));
  set(kPower, x_.apply(Op::kAdd, part(kPower), 1));
  x_.end_step();
}

void Series::add_integer(Register integer) {
  constexpr Word kIntegerBits = 16;
  set(kArgument, shifted_right(wide(kNumber), x_.apply(Op::kSubtract, x_.constant(kIntegerBits), part(kPower))));
  x_.end_step();
  const Value whole = x_.latest(integer);
  const Value sign = x_.apply(Op::kShiftRightSigned, whole, 63);
  const Value magnitude = x_.apply(Op::kSubtract, x_.apply(Op::kXor, whole, sign), sign);
  const Wide aligned{x_.apply(Op::kShiftLeft, magnitude, 64 - kIntegerBits), x_.constant(0)};
  const Value signs_differ = x_.apply(Op::kXor, sign, part(kNegative));
  const Wide total = plus(aligned, wide(kArgument), signs_differ);
  const Wide old = wide(kNumber);
  set(kNumber, Wide{x_.if_else(whole, total.high, old.high), x_.if_else(whole, total.low, old.low)});
  set(kPower, x_.if_else(whole, x_.constant(kIntegerBits), part(kPower)));
  set(kNegative, x_.if_else(whole, sign, part(kNegative)));
  x_.end_step();
}

void Series::multiply(unsigned place) {
  normalize();
  const Extended factor = normalized(x_, get(x_, place));
  set(kNumber, times(wide(kNumber), {factor.significand, x_.constant(0)}));
  const Value power = x_.apply(Op::kSubtract, factor.exponent, kBias - 1);
  set(kPower, x_.apply(Op::kAdd, part(kPower), power));
  const Value sign = sign_mask(x_, get(x_, place));
  set(kNegative, x_.apply(Op::kXor, part(kNegative), sign));
  x_.end_step();
}

// An addition of the two words rounds, at an exponent where both are normal. A multiplication does the rest.
void Series::round_to(unsigned place, int extra_power) {
  normalize();
  const auto [high, low] = wide(kNumber);
  const Value sign = x_.apply(Op::kAnd, part(kNegative), kSignBit);
  const Value exponent = x_.apply(Op::kAdd, part(kPower), kBias - 1 + extra_power);
  const Value fitting = clamp(x_, exponent, 128, kMaxExponent - 1);
  const Value places = x_.apply(Op::kCountLeadingZeros, low);
  const Value lower = x_.apply(Op::kSubtract, x_.apply(Op::kSubtract, fitting, 64), places);
  keep(x_, 0, {high, x_.apply(Op::kOr, fitting, sign)});
  keep(x_, 1, {x_.apply(Op::kShiftLeft, low, places), x_.apply(Op::kOr, x_.if_else(low, lower, x_.constant(0)), sign)});
  set(kPower, x_.apply(Op::kAdd, clamp(x_, x_.apply(Op::kSubtract, exponent, fitting), -256, 256), kBias));
  with_full_precision(x_, x_.scratch(kFraction), [&] {
    put_result(x_, place, calculate(x_, FloatFunction::kAdd, kept(x_, 0), kept(x_, 1)));
    x_.end_step();
    const Extended rounded = get(x_, place);
    put(x_, place, calculate(x_, FloatFunction::kMultiply, rounded, {x_.constant(kIntegerBit), part(kPower)}).number);
  });
}

}  // namespace ravel::isa::x86::x87
