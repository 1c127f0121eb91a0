// Binary floating point in integers: what IEEE 754 settles for every architecture.
//
// An operation takes numbers that unpack() made and are not NaNs. It gives one that is exact, or else has at least 66
// bits of which the lowest is set, so that rounding it to 64 bits or fewer is the same as rounding the exact one.
#pragma once

#include "ravel/floating.hpp"

namespace ravel::soft_float {

using Wide = __uint128_t;

// The exceptions, in x86's order.
constexpr unsigned kInvalid = 1, kSubnormalOperand = 2, kDivideByZero = 4, kOverflow = 8, kUnderflow = 16,
                   kInexact = 32;

enum class Kind : std::uint8_t {
  kZero,
  kCancelled,  // A zero whose sign is for the rounding mode to say.
  kFinite,
  kInfinite,
  kQuietNan,
  kSignallingNan,
  kDefaultNan,  // The result of an invalid operation, or an operand that the x87 does not accept.
};

// If finite, it is significand * 2^exponent. A NaN's significand is its fraction, with the quiet bit at 62.
struct Number {
  Kind kind = Kind::kZero;
  bool negative = false;
  bool subnormal = false;  // In the format that it came from.
  int exponent = 0;
  Wide significand = 0;

  bool is_nan() const { return kind >= Kind::kQuietNan; }
};

struct Layout {
  int precision = 0;
  int exponent_bits = 0;

  int largest_exponent() const { return (1 << (exponent_bits - 1)) - 1; }
  int least_exponent() const { return 1 - largest_exponent(); }
};

Layout layout_of(FloatFormat format);

// A finite number comes out with 64 significant bits, and must go in rounded to the format.
Number unpack(Wide bits, FloatFormat format);
Wide pack(const Number& number, FloatFormat format);

Number normalised(Number number, int bits);  // With so many significant bits. Any that it loses set the lowest.

enum class Order : std::uint8_t { kLess, kEqual, kGreater, kUnordered };
Order compare(const Number& a, const Number& b);

// The mode in which operations run, and what they have raised.
struct Arithmetic {
  Number add(const Number& a, const Number& b);  // Either may be a product of numbers of at most 53 bits.
  Number multiply(const Number& a, const Number& b);
  Number divide(const Number& a, const Number& b);
  Number square_root(const Number& a);
  Number invalid();

  Number round(Number number, Layout layout);
  Number round_to_integral(Number number);  // If finite, the result has an exponent of 0 or more.

  Rounding rounding = Rounding::kNearestEven;
  bool tiny_before_rounding = false;
  unsigned flags = 0;
  bool rounded_up = false;
};

}  // namespace ravel::soft_float
