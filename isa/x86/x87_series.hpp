// Power series in 128-bit integers, for the x87's transcendental instructions.
//
// The number being worked on is in scratch registers: a fraction of 128 bits, a power of two and a sign.
#pragma once

#include <span>

#include "isa/x86/x87.hpp"

namespace ravel::isa::x86::x87 {

using Fixed = __uint128_t;

class Series {
 public:
  explicit Series(Lowering& x) : x_(x) {}

  // Each but the last ends the step. A sign is all ones or zero.

  // The number becomes u = `fraction` / 2^64 * 2^`power`, of magnitude at most a half.
  void start(Value fraction, Value power, Value sign);
  // It becomes u * the sum of c[k] * u^k, or of c[k] * (-u)^k. Each c has one bit before its point.
  void sum(std::span<const Fixed> coefficients, bool alternates);
  void add_integer(Register integer);  // Of at most 16 bits. The number is below 1.
  void multiply(unsigned place);       // By an ordinary number of the stack.
  void round_to(unsigned place, int extra_power = 0);

 private:
  struct Wide {
    Value high, low;
  };

  // By their scratch registers. The last is the caller's.
  enum Part : std::uint8_t { kNumber = 0, kArgument = 2, kFraction = 4, kPower, kNegative };

  Value part(Part which) { return x_.latest(x_.scratch(which)); }
  Wide wide(Part which) { return {part(which), x_.latest(x_.scratch(which + 1))}; }
  void set(Part which, Value value) { x_.set(x_.scratch(which), value); }
  void set(Part which, Wide value);

  Wide constant(Fixed value);
  Wide plus(Wide a, Wide b, Value is_minus);
  Wide times(Wide a, Wide b);
  Wide shifted_right(Wide a, Value places);
  void normalize();

  Lowering& x_;
};

}  // namespace ravel::isa::x86::x87
