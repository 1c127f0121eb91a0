// The x87's instructions that work on exponents and significands apart: FXTRACT, FSCALE, FPREM and FPREM1.
//
// Each does ordinary numbers in integers. For the others it picks operands for which a multiplication or a division
// gives the right result and exceptions.
#include "isa/x86/long_division.hpp"
#include "isa/x86/x87.hpp"

namespace ravel::isa::x86 {
namespace x87 {
namespace {

void extract(Lowering& x) {
  require_stack(x, 1, true);
  Extended a = get(x, 0);
  note_subnormals(x, a, a);
  const Extended parts = normalized(x, a);
  const Value power = x.apply(Op::kSubtract, parts.exponent, kBias);
  keep(x, 0, {parts.significand, x.apply(Op::kOr, x.apply(Op::kAnd, a.exponent, kSignBit), kBias)});
  keep(x, 1, convert(x, {power, power}, FloatFormat::kInt32, FloatFormat::kExtended).number);
  x.end_step();

  a = get(x, 0);
  const Extended special =
      choose(x, is_infinite(x, a), infinity(x), choose(x, is_zero(x, a), number(x, kIntegerBit, kSignBit | kBias), a));
  keep(x, 1, choose(x, is_ordinary(x, a), kept(x, 1), special));
  keep(x, 0, choose(x, is_ordinary(x, a), kept(x, 0), a));
  x.end_step();

  a = get(x, 0);
  keep(x, 1,
       calculate(x, FloatFunction::kDivide, kept(x, 1), choose(x, is_zero(x, a), number(x, 0, 0), one(x))).number);
  x.end_step();
  put(x, kX87Depth - 1, choose(x, is_not_a_number(x, get(x, 0)), kept(x, 1), kept(x, 0)));
  put(x, 0, kept(x, 1));
  set_codes(x, kC1, x.constant(0));
  make_room(x);
}

// ST(1) without its fraction, or a power that is as sure to overflow or underflow.
Value power_of_scale(Lowering& x) {
  const Extended b = get(x, 1);
  const Value width = clamp(x, x.apply(Op::kSubtract, biased_exponent(x, b), kBias - 1), 0, 18);
  const Value magnitude =
      x.apply(Op::kShiftRight, x.apply(Op::kShiftRight, b.significand, 1), x.apply(Op::kXor, width, 63));
  return x.if_else(sign_of(x, b), x.apply(Op::kSubtract, x.constant(0), magnitude), magnitude);
}

// As much of the power as fits goes into the exponent, and a multiplication by the rest rounds once.
void scale(Lowering& x) {
  const Register power = x.scratch(4);
  require_stack(x, 2);
  note_subnormals(x, get(x, 0), get(x, 1));
  x.set(power, power_of_scale(x));
  x.end_step();

  Extended a = get(x, 0);
  const Extended parts = normalized(x, a);
  const Value exponent = x.apply(Op::kAdd, parts.exponent, x.latest(power));
  const Value fitting = clamp(x, exponent, 1, kMaxExponent - 1);
  keep(x, 0, {parts.significand, x.apply(Op::kOr, fitting, x.apply(Op::kAnd, a.exponent, kSignBit))});
  keep(x, 1,
       {x.constant(kIntegerBit),
        x.apply(Op::kAdd, clamp(x, x.apply(Op::kSubtract, exponent, fitting), -100, 100), kBias)});
  x.end_step();

  a = get(x, 0);
  keep(x, 0, choose(x, is_ordinary(x, a), kept(x, 0), a));
  x.end_step();

  const Extended b = get(x, 1);
  const Extended limit = choose(x, sign_of(x, b), number(x, 0, 0), infinity(x));
  keep(x, 1, choose(x, is_not_a_number(x, b), b, choose(x, is_infinite(x, b), limit, kept(x, 1))));
  with_full_precision(x, power,
                      [&] { put_result(x, 0, calculate(x, FloatFunction::kMultiply, kept(x, 0), kept(x, 1))); });
}

// Leaves the instruction unless the dividend is ordinary, and the divisor ordinary or infinite.
void remainder_of_special_numbers(Lowering& x) {
  const Register has_nan = x.scratch(4), is_invalid = x.scratch(5);
  x.set(has_nan, is_not_a_number(x, get(x, 0)));
  x.end_step();
  x.set(has_nan, x.apply(Op::kOr, x.latest(has_nan), is_not_a_number(x, get(x, 1))));
  const Value is_endless = is_infinite(x, get(x, 0));
  x.set(is_invalid, x.apply(Op::kOr, x.apply(Op::kOr, is_endless, is_zero(x, get(x, 1))), x.latest(has_nan)));
  x.end_step();
  keep(x, 0, choose(x, x.latest(has_nan), get(x, 0), choose(x, x.latest(is_invalid), infinity(x), one(x))));
  keep(x, 1, choose(x, x.latest(has_nan), get(x, 1), number(x, 0, 0)));
  x.end_step();
  const Extended invalid = calculate(x, FloatFunction::kMultiply, kept(x, 0), kept(x, 1)).number;
  put(x, 0, choose(x, x.latest(is_invalid), invalid, get(x, 0)));
  set_codes(x, kC1 | kC2, x.constant(0));
  x.leave_if(x.latest(is_invalid));
  note_subnormals(x, get(x, 0), get(x, 1));
  set_codes(x, kC0 | kC3, x.constant(0));
  x.leave_if(is_zero(x, get(x, 0)));
}

// Of the quotient, one go finds at most 64 bits. C2 says that the program must go again.
template <bool to_nearest>
void partial_remainder(Lowering& x) {
  const Register rest = x.scratch(0), quotient = x.scratch(1), divisor = x.scratch(2), exponent = x.scratch(3),
                 gap = x.scratch(4), sign = x.scratch(5);
  require_stack(x, 2);
  remainder_of_special_numbers(x);

  const Extended a = normalized(x, get(x, 0));
  const Extended b = normalized(x, get(x, 1));
  x.set(gap,
        x.if_else(is_infinite(x, get(x, 1)), x.constant(-Word{2}), x.apply(Op::kSubtract, a.exponent, b.exponent)));
  x.set(rest, a.significand);
  x.set(exponent, a.exponent);
  x.set(divisor, b.significand);
  x.set(sign, x.apply(Op::kAnd, get(x, 0).exponent, kSignBit));
  x.end_step();

  const auto is_partial = [&] { return x.apply(Op::kLessSigned, x.constant(63), x.latest(gap)); };
  const auto is_smaller = [&] { return x.apply(Op::kLessSigned, x.latest(gap), 0); };
  const Value some = x.apply(Op::kOr, x.zero_extend(x.latest(gap), 5), 32);
  const Value places = x.if_else(is_partial(), some, x.if_else(is_smaller(), x.constant(0), x.latest(gap)));
  x.set(exponent, x.apply(Op::kSubtract, x.latest(exponent), places));
  x.set(quotient, x.apply(Op::kShiftLeft, x.latest(rest), places));
  x.set(rest, x.apply(Op::kShiftRight, x.apply(Op::kShiftRight, x.latest(rest), 1), x.apply(Op::kXor, places, 63)));
  x.end_step();
  divide_pair(x, rest, quotient, divisor);
  x.set(rest, x.if_else(is_smaller(), normalized(x, get(x, 0)).significand, x.latest(rest)));
  x.set(quotient, x.if_else(x.apply(Op::kOr, is_smaller(), is_partial()), x.constant(0), x.latest(quotient)));
  x.end_step();

  if (to_nearest) {
    // With a gap of -1 the divisor is twice its significand.
    const Value is_half = x.apply(Op::kEqual, x.latest(gap), kAllOnes);
    const Value lacking = x.apply(Op::kSubtract, x.latest(divisor), x.latest(rest));
    const Value tie_goes_up = x.apply(Op::kAnd, x.apply(Op::kEqual, lacking, x.latest(rest)), x.latest(quotient));
    const Value is_nearer = x.apply(Op::kOr, x.apply(Op::kLessUnsigned, lacking, x.latest(rest)), tie_goes_up);
    const Value goes_up = x.if_else(is_half, x.apply(Op::kLessUnsigned, x.latest(divisor), x.latest(rest)),
                                    x.apply(Op::kAnd, is_nearer, x.apply(Op::kLessUnsigned, x.latest(gap), 64)));
    x.set(rest, x.if_else(goes_up, x.if_else(is_half, x.apply(Op::kAdd, lacking, x.latest(divisor)), lacking),
                          x.latest(rest)));
    x.set(quotient, x.apply(Op::kAdd, x.latest(quotient), goes_up));
    x.set(sign, x.apply(Op::kXor, x.latest(sign), x.apply(Op::kMultiply, goes_up, kSignBit)));
    x.end_step();
  }

  // The remainder is exact, even if it is subnormal.
  const Value zeros = x.apply(Op::kCountLeadingZeros, x.latest(rest));
  const Value lowered = x.apply(Op::kSubtract, x.latest(exponent), zeros);
  const Extended normal{x.apply(Op::kShiftLeft, x.latest(rest), zeros),
                        x.if_else(x.latest(rest), lowered, x.constant(0))};
  const Extended subnormal{x.apply(Op::kShiftRight, normal.significand, x.apply(Op::kSubtract, x.constant(1), lowered)),
                           x.constant(0)};
  const Extended result = choose(x, x.apply(Op::kLessSigned, lowered, 1), subnormal, normal);
  put(x, 0, {result.significand, x.apply(Op::kOr, result.exponent, x.latest(sign))});
  x.end_step();
  Value codes = x.apply(Op::kMultiply, is_partial(), kC2);
  for (unsigned i = 0; const Word code : {kC1, kC3, kC0}) {
    codes = x.apply(Op::kOr, codes, x.apply(Op::kMultiply, x.field(x.latest(quotient), i++, 1), code));
  }
  set_codes(x, 0, codes);
}

// clang-format off
constexpr Row kExponentRows[] = {
  {"fxtract", "", kX87, extract},
  {"fscale",  "", kX87, scale},
  {"fprem",   "", kX87, partial_remainder<false>},
  {"fprem1",  "", kX87, partial_remainder<true>},
};
// clang-format on

}  // namespace
}  // namespace x87

const std::span<const Row> kX87Exponents = x87::kExponentRows;

}  // namespace ravel::isa::x86
