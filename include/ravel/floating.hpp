// What the micro-op kFloat computes: IEEE 754 arithmetic, with the same bits on every host.
//
// Its immediate is an encoded FloatOperation. The operands are a and b, and c is the control register if the operation
// reads_control(). A micro-op yields one word, so the result and the exception flags are two micro-ops that differ in
// their `part`. An instruction table need not know that: see isa/common/floats.hpp.
//
// Every exception is masked. Arm's FZ and x86's DAZ and FTZ flush subnormal numbers to zero, but for half precision.
#pragma once

#include <cstdint>

#include "ravel/types.hpp"

namespace ravel {

// Whose rules hold where IEEE 754 leaves a choice: which NaN results, when a result is tiny, and what an integer out
// of range becomes. It also says how the control register and the flags are laid out.
enum class FloatRules : std::uint8_t {
  kArm,    // The control is FPCR, of which RMode, DN and FZ count. The flags are as in FPSR.
  kRiscV,  // The control is frm, and the flags are as in fflags. Narrow numbers are NaN-boxed both coming and going,
           // and a 32-bit integer result is sign-extended.
  kSse,    // Bits 15:6 of the control are those of MXCSR ^ 0x1f80. The flags are as in MXCSR, with DE.
  kX87,    // Bits 31:16 of the control are the control word ^ 0x037f, of which RC and PC count. The flags are as in the
           // status word, shifted left by 16.
};

// An operand's bits above its format are ignored, and a result's are 0.
//
// A kExtended operand has its 64-bit significand in a or b, and its 16 bits of sign and exponent in c, around the
// control word: a's in bits 15:0 and b's in bits 47:32.
enum class FloatFormat : std::uint8_t {
  kHalf,
  kSingle,
  kDouble,
  kExtended,
  kInt16,
  kInt32,
  kInt64,
  kUint16,
  kUint32,
  kUint64,
};

enum class Rounding : std::uint8_t {  // The first five are numbered as RISC-V numbers them.
  kNearestEven,
  kTowardZero,
  kDown,
  kUp,
  kNearestAway,
  kToOdd,
  kDynamic,  // As the control register says.
};

enum class FloatFunction : std::uint8_t {
  // Of a.
  kSquareRoot,
  kRoundToIntegral,       // Never inexact.
  kRoundToIntegralExact,  // Inexact if it changes the number.
  kConvert,               // From `format` to `result`. An integer has `detail` bits after its binary point.
  kClassify,              // As RISC-V's fclass: one of ten bits. It raises nothing.

  // Of a and b.
  kAdd,
  kSubtract,
  kMultiply,
  kDivide,
  kMinimum,  // Arm's FMIN, which propagates NaNs, or x86's MINSD, which gives b unless a is less.
  kMaximum,
  kMinimumNumber,  // Arm's FMINNM, or RISC-V's fmin.
  kMaximumNumber,
  kCompareQuiet,       // One of the four answers() in `detail`. Only a signalling NaN is invalid.
  kCompareSignalling,  // Any NaN is invalid.

  // a * b + c, rounded once. `detail` may have kNegateProduct and kNegateAddend. Under kArm they negate a and c even
  // if those are NaNs. Under kSse the first NaN of a, b and c is the result.
  //
  // No input is left for the control register, so unless the rounding is static it takes two stages: this gives the
  // two parts of the unrounded result, which are a and b of kFinishMultiplyAdd.
  kMultiplyAdd,
  kFinishMultiplyAdd,
  kFlush,  // a, or zero if the control register would have it flushed. The first stage cannot do that for itself.
};

constexpr std::uint32_t kNegateProduct = 1;
constexpr std::uint32_t kNegateAddend = 2;

// What a comparison gives in each case. Each is sign-extended to the format's width, so -1 is a mask.
constexpr std::uint32_t answers(int less, int equal, int greater, int unordered) {
  const auto byte = [](int answer) { return static_cast<std::uint32_t>(answer) & 0xff; };
  return byte(less) | byte(equal) << 8 | byte(greater) << 16 | byte(unordered) << 24;
}

enum class FloatPart : std::uint8_t {
  kValue,      // Of an extended or unrounded result: the significand.
  kExponent,   // The rest of an extended or unrounded result.
  kFlags,      // The exceptions that it raises.
  kRoundedUp,  // 1 if rounding made the magnitude larger, which is the x87's C1.
};

struct FloatOperation {
  FloatRules rules = FloatRules::kArm;
  FloatFunction function = FloatFunction::kAdd;
  FloatFormat format = FloatFormat::kDouble;  // Of the operands.
  FloatFormat result = format;
  Rounding rounding = Rounding::kDynamic;
  std::uint32_t detail = 0;
  unsigned lanes = 1;  // So many numbers lie side by side in each word, from bit 0, and as many in the result.
  FloatPart part = FloatPart::kValue;

  constexpr Word encode() const {
    return Word(rules) | Word(function) << 2 | Word(format) << 8 | Word(result) << 12 | Word(rounding) << 16 |
           Word{lanes} << 20 | Word(part) << 24 | Word{detail} << 32;
  }

  static constexpr FloatOperation decode(Word word) {
    return {FloatRules(word & 3),         FloatFunction(word >> 2 & 63), FloatFormat(word >> 8 & 15),
            FloatFormat(word >> 12 & 15), Rounding(word >> 16 & 15),     std::uint32_t(word >> 32),
            unsigned(word >> 20 & 15),    FloatPart(word >> 24 & 15)};
  }
};

constexpr bool is_integer(FloatFormat format) { return format >= FloatFormat::kInt16; }

constexpr unsigned width_of(FloatFormat format) {
  return format == FloatFormat::kExtended ? 80
                                          : 16U << (is_integer(format) ? unsigned(format) - 4 : unsigned(format)) % 3;
}

// `bits` is 16, 32 or 64.
constexpr FloatFormat float_format(unsigned bits) { return FloatFormat(bits / 32); }
constexpr FloatFormat integer_format(unsigned bits, bool is_signed) {
  return FloatFormat((is_signed ? 4 : 7) + bits / 32);
}

// Whether c is the control register.
bool reads_control(const FloatOperation& operation);

}  // namespace ravel
