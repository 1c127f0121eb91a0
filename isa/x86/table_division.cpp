// DIV and IDIV, which divide a pair of registers, and trap if the quotient does not fit in one.
#include "isa/common/lanes.hpp"
#include "isa/x86/long_division.hpp"

namespace ravel::isa::x86 {
namespace {

constexpr const char* kByZero = "the program divides by zero";
constexpr const char* kTooLarge = "the quotient of a division is too large";

// Of the accumulator and its high half, by the divisor that an earlier step has fetched. With 64 bits, the high half
// is left out.
template <Sign sign>
std::array<Value, 3> dividend_divisor_quotient(Lowering& x) {
  Value dividend = read_unsigned(x, register_operand(kAx, x.bits()));
  if (x.bits() < 64) {
    dividend = x.apply(Op::kOr, dividend, x.apply(Op::kShiftLeft, read_unsigned(x, high_half(x)), x.bits()));
    dividend = extend(x, dividend, 2 * x.bits(), sign);
  }
  const Value divisor = lane(x, kOperandVector, 0, x.bits(), sign);
  return {dividend, divisor, x.apply(sign == kSigned ? Op::kDivideSigned : Op::kDivideUnsigned, dividend, divisor)};
}

template <Sign sign>
void check_division(Lowering& x) {
  const auto [dividend, divisor, quotient] = dividend_divisor_quotient<sign>(x);
  Value overflows = x.apply(Op::kXor, quotient, extend(x, quotient, x.bits(), sign));
  if (x.bits() == 64) {
    // Only the least number over -1 gives a negative quotient from two negative numbers.
    const Value signs = x.apply(Op::kAnd, x.apply(Op::kAnd, quotient, divisor), x.read_register(kDx));
    overflows = sign == kSigned ? x.apply(Op::kLessSigned, x.apply(Op::kAnd, signs, dividend), 0) : x.constant(0);
  }
  x.branch(x.if_else(overflows, x.constant(0), divisor), x.step_address(4));
  x.end_step();
  x.trap_unless(lane(x, kOperandVector, 0, 64), Trap::Kind::kFailure, kByZero);
  x.trap(Trap::Kind::kFailure, kTooLarge);
  x.end_step();
  if (x.bits() < 64) return;
  const Value expected = sign == kSigned ? x.apply(Op::kShiftRightSigned, x.read_register(kAx), 63) : x.constant(0);
  x.trap_unless(x.apply(Op::kEqual, x.read_register(kDx), expected), Trap::Kind::kUnsupported,
                "a division of a number of more than 64 bits is not supported");
}

// `mask` is all ones or zero.
Value negated_if(Lowering& x, Value mask, Value value) {
  return x.apply(Op::kSubtract, x.apply(Op::kXor, value, mask), mask);
}

// The usual dividend, which fits in RAX, takes only the first step.
template <Sign sign>
void divide_128_bits(Lowering& x) {
  const Register divisor = x.scratch(0), high = x.scratch(1), low = x.scratch(2), normal = x.scratch(3);
  const auto sign_of = [&](Register name) {
    return sign == kSigned ? x.apply(Op::kShiftRightSigned, x.latest(name), 63) : x.constant(0);
  };
  const auto magnitude = [&] { return negated_if(x, sign_of(divisor), x.latest(divisor)); };

  x.set(divisor, x.read(x.operand(0)));
  const Value is_fine =
      x.apply(sign == kSigned ? Op::kLessSigned : Op::kLessUnsigned, x.constant(0), x.latest(divisor));
  const Value is_usual = x.apply(Op::kAnd, is_fine, x.apply(Op::kEqual, x.latest(kDx), sign_of(kAx)));
  const Value whole =
      x.apply(sign == kSigned ? Op::kDivideSigned : Op::kDivideUnsigned, x.latest(kAx), x.latest(divisor));
  const Value rest = x.apply(Op::kSubtract, x.latest(kAx), x.apply(Op::kMultiply, whole, x.latest(divisor)));
  x.write_if(is_usual, register_operand(kAx, 64), whole);
  x.write_if(is_usual, register_operand(kDx, 64), rest);
  x.leave_if(is_usual);

  x.fail_unless(x.latest(divisor), kByZero);
  const Value carry = x.apply(Op::kAnd, sign_of(kDx), x.apply(Op::kEqual, x.latest(kAx), 0));
  const Value upper = x.apply(Op::kAdd, x.apply(Op::kXor, x.latest(kDx), sign_of(kDx)), carry);
  const Value lower = negated_if(x, sign_of(kDx), x.latest(kAx));
  const Value places = x.apply(Op::kCountLeadingZeros, magnitude());
  const Value moved = x.apply(Op::kShiftRight, x.apply(Op::kShiftRight, lower, 1), x.apply(Op::kXor, places, 63));
  x.set(high, x.apply(Op::kOr, x.apply(Op::kShiftLeft, upper, places), moved));
  x.set(low, x.apply(Op::kShiftLeft, lower, places));
  x.set(normal, x.apply(Op::kShiftLeft, magnitude(), places));
  x.fail_unless(x.apply(Op::kLessUnsigned, upper, magnitude()), kTooLarge);

  divide_pair(x, high, low, normal);
  const auto quotient_sign = [&] { return x.apply(Op::kXor, sign_of(kDx), sign_of(divisor)); };
  if (sign == kSigned) {
    x.fail_unless(
        x.apply(Op::kLessUnsigned, x.latest(low), x.apply(Op::kSubtract, x.constant(bit(63)), quotient_sign())),
        kTooLarge);
  }
  const Value remainder = x.apply(Op::kShiftRight, x.latest(high), x.apply(Op::kCountLeadingZeros, magnitude()));
  x.set(kAx, negated_if(x, quotient_sign(), x.latest(low)));
  x.set(kDx, negated_if(x, sign_of(kDx), remainder));
}

template <Sign sign>
void divide(Lowering& x) {
  if (x.bits() == 64 && !x.is_first_release()) return divide_128_bits<sign>(x);
  set_lane(x, kOperandVector, 0, 64, read_unsigned(x, x.operand(0)));
  x.end_step();
  check_division<sign>(x);
  const auto [dividend, divisor, quotient] = dividend_divisor_quotient<sign>(x);
  x.write(register_operand(kAx, x.bits()), quotient);
  x.write(high_half(x), x.apply(Op::kSubtract, dividend, x.apply(Op::kMultiply, quotient, divisor)));
}

// clang-format off
constexpr Row kDivisionRows[] = {
  {"div<s>",  "reg/mem", {kAnySize}, divide<kUnsigned>},
  {"idiv<s>", "reg/mem", {kAnySize}, divide<kSigned>},
};
// clang-format on

}  // namespace

const std::span<const Row> kDivisions = kDivisionRows;

}  // namespace ravel::isa::x86
