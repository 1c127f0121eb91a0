// What the arithmetic micro-ops compute.
#pragma once

#include <bit>
#include <cassert>
#include <cstdint>

#include "ravel/micro_op.hpp"

namespace ravel {

constexpr Word reverse_bits(Word value) {
  value = (value & 0x5555555555555555) << 1 | (value >> 1 & 0x5555555555555555);
  value = (value & 0x3333333333333333) << 2 | (value >> 2 & 0x3333333333333333);
  value = (value & 0x0f0f0f0f0f0f0f0f) << 4 | (value >> 4 & 0x0f0f0f0f0f0f0f0f);
  return __builtin_bswap64(value);
}

constexpr Word add_flags(Word a, Word b, Word carry, unsigned bits) {
  const Word sum = a + b + carry;
  const auto top = [bits](Word value) { return value >> (bits - 1) & 1; };
  const Word zero = zero_extend(sum, bits) == 0 ? 1 : 0;
  return top(sum) << 3 | zero << 2 | top((a & b) | ((a | b) & ~sum)) << 1 | top((a ^ sum) & (b ^ sum));
}

// See floating.hpp.
Word compute_float(Word a, Word b, Word c, Word immediate);

// Requires is_arithmetic(op). Inputs that the micro-op does not have are ignored.
constexpr Word compute(Op op, Word a, Word b, Word c, Word immediate) {
  const auto signed_a = static_cast<std::int64_t>(a);
  const auto signed_b = static_cast<std::int64_t>(b);
  const auto bits = static_cast<unsigned>(immediate);
  switch (op) {
    case Op::kAdd: return a + b;
    case Op::kSubtract: return a - b;
    case Op::kMultiply: return a * b;
    case Op::kMultiplyHighSigned: return static_cast<Word>(__int128_t{signed_a} * signed_b >> 64);
    case Op::kMultiplyHighUnsigned: return static_cast<Word>(__uint128_t{a} * b >> 64);
    case Op::kDivideSigned: return b == 0 ? 0 : signed_b == -1 ? 0 - a : static_cast<Word>(signed_a / signed_b);
    case Op::kDivideUnsigned: return b == 0 ? 0 : a / b;
    case Op::kAnd: return a & b;
    case Op::kOr: return a | b;
    case Op::kXor: return a ^ b;
    case Op::kShiftLeft: return a << b % 64;
    case Op::kShiftRight: return a >> b % 64;
    case Op::kShiftRightSigned: return static_cast<Word>(signed_a >> b % 64);
    case Op::kEqual: return a == b ? 1 : 0;
    case Op::kLessSigned: return signed_a < signed_b ? 1 : 0;
    case Op::kLessUnsigned: return a < b ? 1 : 0;
    case Op::kZeroExtend: return zero_extend(a, bits);
    case Op::kSignExtend: return sign_extend(a, bits);
    case Op::kCountLeadingZeros: return static_cast<Word>(std::countl_zero(a));
    case Op::kCountOnes: return static_cast<Word>(std::popcount(a));
    case Op::kReverseBits: return reverse_bits(a);
    case Op::kReverseBytes: return __builtin_bswap64(a);
    case Op::kAddFlags: return add_flags(a, b, c, bits);
    case Op::kIfElse: return a != 0 ? b : c;
    case Op::kFloat: return compute_float(a, b, c, immediate);
    default: assert(false && "not arithmetic"); return 0;
  }
}

}  // namespace ravel
