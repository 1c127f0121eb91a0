#include "src/core/soft_float.hpp"

#include <algorithm>
#include <bit>
#include <utility>

namespace ravel::soft_float {
namespace {

constexpr Word kQuietBit = bit(62);
constexpr Word kIntegerBit = bit(63);

int length_of(Wide value) {
  const auto high = static_cast<Word>(value >> 64);
  return high != 0 ? 128 - std::countl_zero(high) : 64 - std::countl_zero(static_cast<Word>(value));
}

// The power of two of a finite number's leading bit.
int magnitude_of(const Number& number) { return number.exponent + length_of(number.significand) - 1; }

Wide shift_sticky(Wide value, int shift) {
  if (shift >= 128) return value != 0 ? 1 : 0;
  return value >> shift | ((value >> shift << shift) != value ? 1 : 0);
}

struct Shortened {
  Wide kept = 0;
  bool inexact = false;
  bool increased = false;
};

// Rounds away the lowest bits, at least two, of the significand.
Shortened shorten(const Number& number, int bits, Rounding rounding) {
  const Wide guarded = shift_sticky(number.significand, bits - 2);
  const Wide kept = guarded >> 2;
  const auto quarters = static_cast<unsigned>(guarded & 3);
  if (quarters == 0) return {kept};
  bool up = false;
  switch (rounding) {
    case Rounding::kNearestEven: up = quarters == 3 || (quarters == 2 && kept % 2 == 1); break;
    case Rounding::kNearestAway: up = quarters >= 2; break;
    case Rounding::kDown: up = number.negative; break;
    case Rounding::kUp: up = !number.negative; break;
    case Rounding::kToOdd: up = kept % 2 == 0; break;
    default: break;
  }
  return {kept + (up ? 1 : 0), true, up};
}

bool overflows_to_infinity(Rounding rounding, bool negative) {
  return rounding == Rounding::kNearestEven || rounding == Rounding::kNearestAway ||
         rounding == (negative ? Rounding::kDown : Rounding::kUp);
}

Number finite(bool negative, int exponent, Wide significand) {
  return {significand == 0 ? Kind::kZero : Kind::kFinite, negative, false, exponent, significand};
}

// Newton's method, which from above only ever descends. The value is at least 2^126.
Word integer_root(Wide value) {
  Wide root = std::min(Wide{~Word{0}}, (value >> 65) + kIntegerBit);
  for (Wide next = 0; (next = (root + value / root) / 2) < root;) root = next;
  return static_cast<Word>(root);
}

// The bits below the exponent. Only the extended format has its integer bit there.
int stored_bits(FloatFormat format) { return format == FloatFormat::kExtended ? 64 : layout_of(format).precision - 1; }

}  // namespace

Layout layout_of(FloatFormat format) {
  constexpr Layout kLayouts[] = {{11, 5}, {24, 8}, {53, 11}, {64, 15}};
  return kLayouts[static_cast<unsigned>(format)];
}

Number normalised(Number number, int bits) {
  if (number.kind != Kind::kFinite) return number;
  const int excess = length_of(number.significand) - bits;
  number.significand = excess > 0 ? shift_sticky(number.significand, excess) : number.significand << -excess;
  number.exponent += excess;
  return number;
}

Number unpack(Wide bits, FloatFormat format) {
  const Layout layout = layout_of(format);
  const int all_ones = (1 << layout.exponent_bits) - 1;
  const auto top = static_cast<int>(bits >> stored_bits(format) & 0xffff);
  const int biased = top & all_ones;
  const bool negative = (top >> layout.exponent_bits & 1) != 0;
  Word significand = static_cast<Word>(bits) << (64 - layout.precision);
  if (format != FloatFormat::kExtended) significand = (significand & ~kIntegerBit) | (biased != 0 ? kIntegerBit : 0);

  if (biased != 0 && significand < kIntegerBit) return {Kind::kDefaultNan};
  if (biased == all_ones) {
    const Word fraction = significand & ~kIntegerBit;
    const Kind kind = fraction == 0 ? Kind::kInfinite : fraction >= kQuietBit ? Kind::kQuietNan : Kind::kSignallingNan;
    return {kind, negative, false, 0, fraction};
  }
  Number number = finite(negative, std::max(biased, 1) - layout.largest_exponent() - 63, significand);
  if (biased != 0) return number;
  number.subnormal = significand != 0;
  return normalised(number, 64);
}

Wide pack(const Number& number, FloatFormat format) {
  const Layout layout = layout_of(format);
  int biased = 0;
  Word significand = 0;
  if (number.kind == Kind::kFinite) {
    const int exponent = magnitude_of(number) + layout.largest_exponent();
    biased = std::max(exponent, 0);
    significand = static_cast<Word>(normalised(number, 64).significand) >> std::max(1 - exponent, 0);
  } else if (number.kind != Kind::kZero) {
    biased = (1 << layout.exponent_bits) - 1;
    significand = kIntegerBit | (number.is_nan() ? static_cast<Word>(number.significand) : 0);
  }
  const auto top = static_cast<Word>((number.negative ? 1 << layout.exponent_bits : 0) | biased);
  const int stored = stored_bits(format);
  return Wide{top} << stored | zero_extend(significand >> (64 - layout.precision), static_cast<unsigned>(stored));
}

Order compare(const Number& a, const Number& b) {
  if (a.is_nan() || b.is_nan()) return Order::kUnordered;
  if (a.kind == Kind::kZero && b.kind == Kind::kZero) return Order::kEqual;
  if (a.negative != b.negative) return a.negative ? Order::kLess : Order::kGreater;
  if (a.kind == b.kind && a.exponent == b.exponent && a.significand == b.significand) return Order::kEqual;
  const bool is_smaller = a.kind != b.kind           ? a.kind < b.kind
                          : a.exponent != b.exponent ? a.exponent < b.exponent
                                                     : a.significand < b.significand;
  return is_smaller != a.negative ? Order::kLess : Order::kGreater;
}

Number Arithmetic::invalid() {
  flags |= kInvalid;
  return {Kind::kDefaultNan};
}

Number Arithmetic::add(const Number& a, const Number& b) {
  const bool subtracts = a.negative != b.negative;
  if (a.kind == Kind::kInfinite) return b.kind == Kind::kInfinite && subtracts ? invalid() : a;
  if (b.kind == Kind::kZero) return a.kind == Kind::kZero && subtracts ? Number{Kind::kCancelled} : a;
  if (a.kind == Kind::kZero || b.kind == Kind::kInfinite) return b;

  // The smaller loses bits only if it is so far below that at most one leading bit cancels.
  Number large = normalised(a, 127);
  Number small = normalised(b, 127);
  if (large.exponent != small.exponent ? large.exponent < small.exponent : large.significand < small.significand) {
    std::swap(large, small);
  }
  const Wide aligned = shift_sticky(small.significand, large.exponent - small.exponent);
  const Wide sum = subtracts ? large.significand - aligned : large.significand + aligned;
  return sum == 0 ? Number{Kind::kCancelled} : finite(large.negative, large.exponent, sum);
}

Number Arithmetic::multiply(const Number& a, const Number& b) {
  const bool negative = a.negative != b.negative;
  if (a.kind == Kind::kInfinite || b.kind == Kind::kInfinite) {
    return a.kind == Kind::kZero || b.kind == Kind::kZero ? invalid() : Number{Kind::kInfinite, negative};
  }
  return finite(negative, a.exponent + b.exponent, a.significand * b.significand);
}

Number Arithmetic::divide(const Number& a, const Number& b) {
  const bool negative = a.negative != b.negative;
  if (a.kind == b.kind && a.kind != Kind::kFinite) return invalid();
  if (a.kind == Kind::kZero || b.kind == Kind::kInfinite) return {Kind::kZero, negative};
  if (a.kind == Kind::kInfinite) return {Kind::kInfinite, negative};
  if (b.kind == Kind::kZero) {
    flags |= kDivideByZero;
    return {Kind::kInfinite, negative};
  }
  // Long division, with a digit of 64 bits and one of 8.
  const Wide high = (a.significand << 64) / b.significand;
  const Wide rest = ((a.significand << 64) - high * b.significand) << 8;
  const Wide low = rest / b.significand;
  return finite(negative, a.exponent - b.exponent - 72, high << 8 | low | (low * b.significand != rest ? 1 : 0));
}

Number Arithmetic::square_root(const Number& a) {
  if (a.kind == Kind::kZero) return a;
  if (a.negative) return invalid();
  if (a.kind == Kind::kInfinite) return a;
  const int shift = a.exponent % 2 == 0 ? 64 : 63;
  const Wide square = a.significand << shift;
  const Wide root = integer_root(square);
  // (root + 1/2)^2 is root^2 + root + 1/4, which no integer equals.
  const Wide rest = square - root * root;
  return finite(false, (a.exponent - shift) / 2 - 2, root << 2 | (rest > root ? 3 : rest != 0 ? 1 : 0));
}

Number Arithmetic::round(Number number, Layout layout) {
  if (number.kind == Kind::kCancelled) return {Kind::kZero, rounding == Rounding::kDown};
  if (number.kind != Kind::kFinite) return number;
  number = normalised(number, 128);
  const int excess = 128 - layout.precision;
  const int too_small_by = std::max(layout.least_exponent() - magnitude_of(number), 0);
  const Shortened result = shorten(number, excess + too_small_by, rounding);
  rounded_up = result.increased;
  if (result.inexact) flags |= kInexact;
  if (result.inexact && too_small_by > 0) {
    const bool reaches_normal = too_small_by == 1 && shorten(number, excess, rounding).kept >> layout.precision != 0;
    if (tiny_before_rounding || !reaches_normal) flags |= kUnderflow;
  }
  number = finite(number.negative, number.exponent + excess + too_small_by, result.kept);
  if (number.kind == Kind::kZero || magnitude_of(number) <= layout.largest_exponent()) return number;

  flags |= kOverflow | kInexact;
  rounded_up = overflows_to_infinity(rounding, number.negative);
  if (rounded_up) return {Kind::kInfinite, number.negative};
  return finite(number.negative, layout.largest_exponent() + 1 - layout.precision, (Wide{1} << layout.precision) - 1);
}

Number Arithmetic::round_to_integral(Number number) {
  if (number.kind != Kind::kFinite || number.exponent >= 0) return number;
  number = normalised(number, 128);
  const Shortened result = shorten(number, -number.exponent, rounding);
  rounded_up = result.increased;
  if (result.inexact) flags |= kInexact;
  return finite(number.negative, 0, result.kept);
}

}  // namespace ravel::soft_float
