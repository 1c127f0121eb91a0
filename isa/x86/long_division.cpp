#include "isa/x86/long_division.hpp"

namespace ravel::isa::x86 {
namespace {

// One digit of Knuth's algorithm D, in base 2^32. The divisor's top bit is set, so the estimate is at most 2 too high.
// The digit moves into `low` as the dividend's moves out of it, and `high` becomes the remainder.
void divide_digit(Lowering& x, Register high, Register low, Register by) {
  const Value divisor = x.latest(by);
  const Value estimate = x.apply(Op::kDivideUnsigned, x.latest(high), x.field(divisor, 32, 32));
  Value digit = extreme(x, kMin, estimate, x.constant(0xffffffff), kUnsigned);
  const Value dividend = x.join(x.field(x.latest(low), 32, 32), x.latest(high), 32);
  const Value product = x.apply(Op::kMultiply, digit, divisor);
  Value rest = x.apply(Op::kSubtract, dividend, product);
  Value above =
      x.apply(Op::kSubtract, x.field(x.latest(high), 32, 32), x.apply(Op::kMultiplyHighUnsigned, digit, divisor));
  above = x.apply(Op::kSubtract, above, x.apply(Op::kLessUnsigned, dividend, product));
  for (int i = 0; i < 2; ++i) {
    const Value is_negative = x.apply(Op::kShiftRightSigned, above, 63);
    const Value restored = x.apply(Op::kAdd, rest, x.apply(Op::kAnd, divisor, is_negative));
    digit = x.apply(Op::kAdd, digit, is_negative);
    above = x.apply(Op::kAdd, above, x.apply(Op::kLessUnsigned, restored, rest));
    rest = restored;
  }
  x.set(high, rest);
  x.set(low, x.join(digit, x.latest(low), 32));
  x.end_step();
}

}  // namespace

void divide_pair(Lowering& x, Register high, Register low, Register by) {
  divide_digit(x, high, low, by);
  divide_digit(x, high, low, by);
}

}  // namespace ravel::isa::x86
