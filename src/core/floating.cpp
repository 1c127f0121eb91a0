// What each architecture adds to IEEE 754: its NaNs, its integers out of range, its control register and its flags.
//
// Sources: the Arm manual's FPProcessNaNs, FPMulAdd and FPToFixed; the RISC-V manual's chapter on F; and Intel's
// volume 1, sections 4.8.3 and 4.9.
#include "ravel/floating.hpp"

#include <initializer_list>
#include <optional>

#include "ravel/arithmetic.hpp"
#include "src/core/soft_float.hpp"

namespace ravel {
namespace soft_float {
namespace {

using Function = FloatFunction;

constexpr Word kQuietNanBit = bit(62);
constexpr Word kArmDefaultNanMode = bit(25);
constexpr Word kArmFlushMode = bit(24), kSseFlushesOperands = bit(6), kSseFlushesResults = bit(15);
constexpr Word kArmFlushedOperand = bit(7);  // FPSR.IDC.

// Those of the control's bits that are on, and that flush numbers of this format.
Word flush_modes(FloatRules rules, FloatFormat format, Word control) {
  if (format != FloatFormat::kSingle && format != FloatFormat::kDouble) return 0;
  return control & (rules == FloatRules::kArm   ? kArmFlushMode
                    : rules == FloatRules::kSse ? kSseFlushesOperands | kSseFlushesResults
                                                : 0);
}

// Below the exponent of an unrounded result are its kind, its sign, and the two flags that come before rounding.
constexpr unsigned kUnroundedSign = 3, kUnroundedFlags = 4, kUnroundedExponent = 6;

Rounding dynamic_rounding(FloatRules rules, Word control) {
  using enum Rounding;
  constexpr Rounding kArm[] = {kNearestEven, kUp, kDown, kTowardZero};
  constexpr Rounding kX86[] = {kNearestEven, kDown, kUp, kTowardZero};
  if (rules == FloatRules::kRiscV) return static_cast<Rounding>(control & 7);
  return rules == FloatRules::kArm ? kArm[control >> 22 & 3]
                                   : kX86[control >> (rules == FloatRules::kSse ? 13 : 26) & 3];
}

Word architectural_flags(FloatRules rules, unsigned flags) {
  // An invalid operation or a division by zero comes before the check for subnormal operands, and ends the matter.
  if ((flags & (kInvalid | kDivideByZero)) != 0) flags &= ~kSubnormalOperand;
  const Word standard = (flags & kInvalid) | flags >> 2 << 1;
  switch (rules) {
    case FloatRules::kArm: return standard;
    case FloatRules::kRiscV: return reverse_bits(standard) >> 59;
    case FloatRules::kSse: return flags;
    default: return Word{flags} << 16;
  }
}

Arithmetic arithmetic_for(const FloatOperation& operation, Word control) {
  const bool is_dynamic = operation.rounding == Rounding::kDynamic;
  return {.rounding = is_dynamic ? dynamic_rounding(operation.rules, control) : operation.rounding,
          .tiny_before_rounding = operation.rules == FloatRules::kArm};
}

bool is_basic(Function function) { return function >= Function::kAdd && function <= Function::kDivide; }

Number basic(Arithmetic& arithmetic, Function function, const Number& x, Number y) {
  if (function == Function::kMultiply) return arithmetic.multiply(x, y);
  if (function == Function::kDivide) return arithmetic.divide(x, y);
  if (function == Function::kSubtract) y.negative = !y.negative;
  return arithmetic.add(x, y);
}

// One operation on one lane.
class Lane {
 public:
  Lane(const FloatOperation& operation, Word control)
      : operation_(operation), control_(control), arithmetic_(arithmetic_for(operation, control)) {}

  // The value is in the low word, and FloatPart::kExponent in the high one.
  Wide compute(Wide a, Wide b, Word addend) {
    if (is(Function::kFinishMultiplyAdd)) return deliver(from_unrounded(static_cast<Word>(a), static_cast<Word>(b)));
    if (is(Function::kFlush)) return flushed(a) & bits_below(width_of(operation_.format));
    if (!is(Function::kClassify)) a = flushed(a);
    if (operation_.function >= Function::kAdd) b = flushed(b);
    const Number x = operand(a);
    switch (operation_.function) {
      case Function::kSquareRoot: return deliver(screen({x}) ? arithmetic_.square_root(x) : nan_of({x}));
      case Function::kRoundToIntegral:
      case Function::kRoundToIntegralExact: return integral(x);
      case Function::kConvert: return is_integer(operation_.result) ? to_integer(x) : convert(x);
      case Function::kClassify: return classify(x);
      case Function::kMinimum:
      case Function::kMinimumNumber: return extreme(a, b, Order::kLess);
      case Function::kMaximum:
      case Function::kMaximumNumber: return extreme(a, b, Order::kGreater);
      case Function::kCompareQuiet:
      case Function::kCompareSignalling: return answer(x, operand(b));
      case Function::kMultiplyAdd: {
        const Number sum = multiply_add(x, operand(b), operand(addend));
        return operation_.rounding == Rounding::kDynamic ? to_unrounded(sum) : deliver(sum);
      }
      default: return deliver(binary(x, operand(b)));
    }
  }

  const Arithmetic& arithmetic() const { return arithmetic_; }
  Word flags() const {
    const Word flushed = has_flushed_ && follows(FloatRules::kArm) ? kArmFlushedOperand : 0;
    return architectural_flags(operation_.rules, arithmetic_.flags) | flushed;
  }

 private:
  bool is(Function function) const { return operation_.function == function; }
  bool follows(FloatRules rules) const { return operation_.rules == rules; }
  bool is_x86() const { return operation_.rules >= FloatRules::kSse; }
  static bool is_signed(FloatFormat format) { return format < FloatFormat::kUint16; }

  Wide flushed(Wide bits) {
    if ((flush_modes(operation_.rules, operation_.format, control_) & ~kSseFlushesResults) == 0) return bits;
    if (!unpack(bits, operation_.format).subnormal) return bits;
    has_flushed_ = true;
    return bits & bit(width_of(operation_.format) - 1);
  }

  // A result is flushed if it is tiny, even if it is exact. Arm does not count that as inexact, and x86 does.
  Number rounded(const Number& number) {
    const unsigned before = arithmetic_.flags;
    const Layout layout = result_layout();
    const Number result = arithmetic_.round(number, layout);
    if ((flush_modes(operation_.rules, operation_.result, control_) & ~kSseFlushesOperands) == 0) return result;
    const bool is_subnormal = result.kind == Kind::kFinite && normalised(result, 1).exponent < layout.least_exponent();
    if (!is_subnormal && (arithmetic_.flags & kUnderflow) == 0) return result;
    arithmetic_.flags = before | kUnderflow | (is_x86() ? kInexact : 0);
    return {Kind::kZero, number.negative};
  }

  Number operand(Wide bits) const {
    const unsigned width = width_of(operation_.format);
    const auto word = static_cast<Word>(bits);
    if (is_integer(operation_.format)) {
      const bool negative = is_signed(operation_.format) && (word >> (width - 1) & 1) != 0;
      const Word size = zero_extend(negative ? 0 - word : word, width);
      return {size == 0 ? Kind::kZero : Kind::kFinite, negative, false, -static_cast<int>(operation_.detail), size};
    }
    if (follows(FloatRules::kRiscV) && (word | bits_below(width)) != ~Word{0}) return default_nan();
    return unpack(bits, operation_.format);
  }

  Number default_nan() const { return {Kind::kQuietNan, is_x86(), false, 0, kQuietNanBit}; }

  // Raises what the operands alone call for, and says whether all are numbers.
  bool screen(std::initializer_list<Number> operands) {
    bool are_numbers = true;
    bool has_subnormal = false;
    for (const Number& number : operands) {
      if (number.kind > Kind::kQuietNan) arithmetic_.flags |= kInvalid;
      are_numbers = are_numbers && !number.is_nan();
      has_subnormal = has_subnormal || number.subnormal;
    }
    if (are_numbers && has_subnormal) arithmetic_.flags |= kSubnormalOperand;
    return are_numbers;
  }

  // The first NaN. But Arm prefers a signalling one, and the x87 the larger significand and then the positive sign.
  Number nan_of(std::initializer_list<Number> operands) const {
    Number chosen;
    for (const Number& number : operands) {
      if (number.kind == Kind::kDefaultNan) return number;
      if (!number.is_nan()) continue;
      const bool is_larger =
          number.significand != chosen.significand ? number.significand > chosen.significand : !number.negative;
      if (!chosen.is_nan() || (follows(FloatRules::kArm) && number.kind > chosen.kind) ||
          (follows(FloatRules::kX87) && is_larger)) {
        chosen = number;
      }
    }
    return chosen;
  }

  // The x87's precision control shortens the results of the five basic operations alone.
  Layout result_layout() const {
    Layout layout = layout_of(operation_.result);
    if (operation_.result == FloatFormat::kExtended && (is_basic(operation_.function) || is(Function::kSquareRoot))) {
      constexpr int kPrecisions[] = {64, 53, 64, 24};
      layout.precision = kPrecisions[control_ >> 24 & 3];
    }
    return layout;
  }

  Wide deliver(Number number) {
    if (number.is_nan()) {
      const bool is_default = number.kind == Kind::kDefaultNan || follows(FloatRules::kRiscV) ||
                              (follows(FloatRules::kArm) && (control_ & kArmDefaultNanMode) != 0);
      if (is_default) number = default_nan();
      number.significand |= kQuietNanBit;
    }
    const Wide bits = pack(rounded(number), operation_.result);
    return follows(FloatRules::kRiscV) ? bits | ~bits_below(width_of(operation_.result)) : bits;
  }

  Number binary(const Number& x, const Number& y) {
    return screen({x, y}) ? basic(arithmetic_, operation_.function, x, y) : nan_of({x, y});
  }

  Number multiply_add(Number x, const Number& y, Number addend) {
    const auto negate = [&](Number& number, std::uint32_t which) {
      if ((operation_.detail & which) != 0 && !(is_x86() && number.is_nan())) number.negative = !number.negative;
    };
    negate(x, kNegateProduct);
    negate(addend, kNegateAddend);
    if (screen({x, y, addend})) {
      const Number product = arithmetic_.multiply(x, y);
      return product.is_nan() ? product : arithmetic_.add(product, addend);
    }
    if (is_x86()) return nan_of({x, y, addend});
    // Elsewhere infinity times zero is invalid even beside a quiet NaN.
    if (addend.kind == Kind::kQuietNan && !x.is_nan() && !y.is_nan()) {
      if (const Number product = arithmetic_.multiply(x, y); product.is_nan()) return product;
    }
    return nan_of({addend, x, y});
  }

  // Each part is as wide as the format, which leaves the significand at least five bits to round by.
  Wide to_unrounded(Number number) const {
    const unsigned width = width_of(operation_.format);
    number = normalised(number, static_cast<int>(width));
    const Word rest = static_cast<Word>(number.kind) | Word{number.negative} << kUnroundedSign |
                      Word{arithmetic_.flags} << kUnroundedFlags |
                      static_cast<Word>(number.exponent) << kUnroundedExponent;
    return Wide{zero_extend(rest, width)} << 64 | number.significand >> (number.is_nan() ? 64 - width : 0);
  }

  Number from_unrounded(Word significand, Word rest) {
    const unsigned width = width_of(operation_.format);
    arithmetic_.flags = rest >> kUnroundedFlags & (kInvalid | kSubnormalOperand);
    Number number{static_cast<Kind>(rest & bits_below(kUnroundedSign)), (rest >> kUnroundedSign & 1) != 0};
    number.exponent = static_cast<int>(sign_extend(rest >> kUnroundedExponent, width - kUnroundedExponent));
    number.significand = zero_extend(significand, width) << (number.is_nan() ? 64 - width : 0);
    return number;
  }

  Wide integral(const Number& x) {
    const Number whole = screen({x}) ? arithmetic_.round_to_integral(x) : x;
    if (is(Function::kRoundToIntegral)) arithmetic_.flags &= ~kInexact;
    if (follows(FloatRules::kSse)) arithmetic_.flags &= ~kSubnormalOperand;
    const bool rounded_up = arithmetic_.rounded_up;
    const Wide bits = deliver(whole);
    arithmetic_.rounded_up = rounded_up;
    return bits;
  }

  // Neither the x87's stores nor x86's conversions from half precision report a subnormal operand.
  Wide convert(const Number& x) {
    screen({x});
    if (operation_.format == FloatFormat::kExtended || operation_.format == FloatFormat::kHalf) {
      arithmetic_.flags &= ~kSubnormalOperand;
    }
    return deliver(x);
  }

  Word to_integer(Number x) {
    const unsigned width = width_of(operation_.result);
    const Word largest = bits_below(is_signed(operation_.result) ? width - 1 : width);
    const Word least = is_signed(operation_.result) ? largest + 1 : 0;  // Both its magnitude and its bits.
    x.exponent += static_cast<int>(operation_.detail);
    x = arithmetic_.round_to_integral(x);
    const bool is_small = x.kind == Kind::kZero || (x.kind == Kind::kFinite && x.exponent <= 0);
    auto result = static_cast<Word>(x.negative ? 0 - x.significand : x.significand);
    if (!is_small || x.significand > (x.negative ? least : largest)) {
      arithmetic_.flags = kInvalid;
      arithmetic_.rounded_up = false;
      result = x.negative ? least : largest;
      if (x.is_nan()) result = follows(FloatRules::kArm) ? 0 : largest;
      if (is_x86()) result = is_signed(operation_.result) ? least : largest;
    }
    return follows(FloatRules::kRiscV) ? sign_extend(result, width) : zero_extend(result, width);
  }

  static Word classify(const Number& x) {
    if (x.is_nan()) return bit(x.kind == Kind::kQuietNan ? 9 : 8);
    const unsigned size = x.kind == Kind::kZero ? 0 : x.subnormal ? 1 : x.kind == Kind::kFinite ? 2 : 3;
    return bit(x.negative ? 3 - size : 4 + size);
  }

  Word answer(const Number& x, const Number& y) {
    if (!screen({x, y}) && is(Function::kCompareSignalling)) arithmetic_.flags |= kInvalid;
    const Word chosen = sign_extend(operation_.detail >> 8 * static_cast<unsigned>(compare(x, y)), 8);
    return chosen & bits_below(width_of(operation_.format));
  }

  // x86 only chooses between its operands, and so leaves even a signalling NaN as it is.
  Wide extreme(Wide a, Wide b, Order wanted) {
    const Number x = operand(a);
    const Number y = operand(b);
    if (!is_x86()) return deliver(extreme(x, y, wanted));
    if (!screen({x, y})) arithmetic_.flags |= kInvalid;
    return (compare(x, y) == wanted ? a : b) & bits_below(width_of(operation_.format));
  }

  Number extreme(const Number& x, const Number& y, Order wanted) {
    if (screen({x, y})) {
      const Order order = compare(x, y);
      return (order == Order::kEqual ? x.negative == (wanted == Order::kLess) : order == wanted) ? x : y;
    }
    const bool prefers_numbers = is(Function::kMinimumNumber) || is(Function::kMaximumNumber);
    const bool ignores_nan = prefers_numbers && (follows(FloatRules::kRiscV) || arithmetic_.flags == 0);
    if (ignores_nan && x.is_nan() != y.is_nan()) return x.is_nan() ? y : x;
    return nan_of({x, y});
  }

  const FloatOperation& operation_;
  Word control_;
  Arithmetic arithmetic_;
  bool has_flushed_ = false;
};

// Most operations are these, on normal numbers, where architectures hardly differ.
// A unity build compiles them for one format, which more than doubles their speed. Empty if it needs a Lane after all.
template <FloatFormat format>
[[gnu::flatten]] std::optional<Word> compute_ordinary(const FloatOperation& operation, Word a, Word b, Word control) {
  const Word box = operation.rules == FloatRules::kRiscV ? ~bits_below(width_of(format)) : 0;
  const Number x = unpack(a, format);
  const Number y = unpack(b, format);
  if (x.is_nan() || y.is_nan() || x.subnormal || y.subnormal || (a & b & box) != box) return std::nullopt;
  Arithmetic arithmetic = arithmetic_for(operation, control);
  const Number result = arithmetic.round(basic(arithmetic, operation.function, x, y), layout_of(format));
  if (result.is_nan()) return std::nullopt;
  if (operation.part == FloatPart::kFlags) return architectural_flags(operation.rules, arithmetic.flags);
  return static_cast<Word>(pack(result, format)) | box;
}

}  // namespace
}  // namespace soft_float

bool reads_control(const FloatOperation& operation) {
  if (operation.rules == FloatRules::kX87) return true;
  if (operation.function == FloatFunction::kClassify || operation.function == FloatFunction::kMultiplyAdd) return false;
  if (operation.rules != FloatRules::kRiscV) return true;
  const bool rounds =
      operation.function < FloatFunction::kMinimum || operation.function > FloatFunction::kCompareSignalling;
  return rounds && operation.rounding == Rounding::kDynamic;
}

Word compute_float(Word a, Word b, Word c, Word immediate) {
  using soft_float::Wide;
  const FloatOperation operation = FloatOperation::decode(immediate);
  const Word control = reads_control(operation) ? c : 0;
  if (soft_float::is_basic(operation.function) && operation.lanes == 1 && operation.rules != FloatRules::kX87 &&
      soft_float::flush_modes(operation.rules, operation.format, control) == 0) {
    std::optional<Word> result;
    if (operation.format == FloatFormat::kSingle)
      result = soft_float::compute_ordinary<FloatFormat::kSingle>(operation, a, b, control);
    if (operation.format == FloatFormat::kDouble)
      result = soft_float::compute_ordinary<FloatFormat::kDouble>(operation, a, b, control);
    if (result) return *result;
  }
  const bool is_extended = operation.format == FloatFormat::kExtended;
  Word result = 0;
  for (unsigned n = 0; n < operation.lanes; ++n) {
    const unsigned from = n * width_of(operation.format);
    soft_float::Lane lane(operation, control);
    const Wide bits = is_extended ? lane.compute(Wide{c} << 64 | a, Wide{c >> 32} << 64 | b, 0)
                                  : lane.compute(a >> from, b >> from, c >> from);
    const unsigned to = n * width_of(operation.result);
    switch (operation.part) {
      case FloatPart::kValue: result |= static_cast<Word>(bits) << to; break;
      case FloatPart::kExponent: result |= static_cast<Word>(bits >> 64) << to; break;
      case FloatPart::kFlags: result |= lane.flags(); break;
      case FloatPart::kRoundedUp: result |= lane.arithmetic().rounded_up ? 1 : 0; break;
    }
  }
  return result;
}

}  // namespace ravel
