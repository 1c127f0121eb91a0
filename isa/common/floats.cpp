#include "isa/common/floats.hpp"

namespace ravel::isa {
namespace {

Value part_of(Steps& ops, FloatOperation operation, FloatPart part, std::initializer_list<Value> inputs) {
  operation.part = part;
  return ops.floating(operation.encode(), inputs);
}

Value value_and_flags(Steps& ops, const FloatOperation& operation, std::initializer_list<Value> inputs) {
  const bool is_exact = is_integer(operation.format) && width_of(operation.format) < width_of(operation.result);
  const bool is_silent = operation.function == FloatFunction::kClassify ||
                         (operation.function == FloatFunction::kFlush && operation.rules != FloatRules::kArm);
  if (!is_exact && !is_silent) {
    ops.raise_float_flags(part_of(ops, operation, FloatPart::kFlags, inputs));
  }
  return part_of(ops, operation, FloatPart::kValue, inputs);
}

// FPCR's AHP and FZ16, and its RMode, FZ and DN. Its bits that enable traps read as zero, as on most processors.
constexpr Word kArmUnmodelled = 0x0408'0000;
constexpr Word kArmModelled = 0x03c0'0000;
constexpr Word kArmFlushToZero = bit(24);

// The masks of MXCSR and of the x87.
constexpr Word kX86Unmodelled = 0x003f'1f80;

}  // namespace

Value floating(Steps& ops, const FloatOperation& operation, Value a) { return floating(ops, operation, a, a); }

Value floating(Steps& ops, const FloatOperation& operation, Value a, Value b) {
  if (!reads_control(operation)) return value_and_flags(ops, operation, {a, b});
  return value_and_flags(ops, operation, {a, b, ops.read_register(ops.float_control())});
}

Value multiply_add(Steps& ops, FloatOperation operation, Value a, Value b, Value addend) {
  operation.function = FloatFunction::kFlush;
  for (Value* const operand : {&a, &b, &addend}) {
    if (operation.rules != FloatRules::kRiscV) *operand = floating(ops, operation, *operand);
  }
  return multiply_add_unflushed(ops, operation, a, b, addend);
}

Value multiply_add_unflushed(Steps& ops, FloatOperation operation, Value a, Value b, Value addend) {
  operation.function = FloatFunction::kMultiplyAdd;
  if (operation.rounding != Rounding::kDynamic) return value_and_flags(ops, operation, {a, b, addend});
  const Value significand = part_of(ops, operation, FloatPart::kValue, {a, b, addend});
  const Value rest = part_of(ops, operation, FloatPart::kExponent, {a, b, addend});
  operation.function = FloatFunction::kFinishMultiplyAdd;
  return floating(ops, operation, significand, rest);
}

void set_float_control(Steps& ops, FloatRules rules, Value control) {
  const bool is_arm = rules == FloatRules::kArm;
  ops.write_register(ops.float_control(), is_arm ? ops.apply(Op::kAnd, control, kArmModelled) : control);
  if (rules == FloatRules::kRiscV) {
    return ops.trap_unless(ops.apply(Op::kLessUnsigned, control, static_cast<Word>(Rounding::kNearestAway) + 1),
                           Trap::Kind::kUnsupported, "the program sets a reserved rounding mode");
  }
  const Value unmodelled = ops.apply(Op::kAnd, control, is_arm ? kArmUnmodelled : kX86Unmodelled);
  ops.trap_unless(ops.apply(Op::kEqual, unmodelled, 0), Trap::Kind::kUnsupported,
                  is_arm ? "the program turns on FZ16 or the alternative half-precision format, which is not supported"
                         : "the program turns on a floating-point trap, which is not supported");
}

void refuse_flushing(Steps& ops) {
  if (ops.is_litmus()) return;
  const Value mode = ops.apply(Op::kAnd, ops.read_register(ops.float_control()), kArmFlushToZero);
  ops.trap_unless(
      ops.apply(Op::kEqual, mode, 0), Trap::Kind::kUnsupported,
      "FMULX and the estimates of reciprocals are not supported with flush-to-zero; link without -ffast-math");
}

ExtendedResult floating_extended(Steps& ops, const FloatOperation& operation, Extended a, Extended b) {
  Value rest = ops.apply(Op::kAnd, ops.read_register(ops.float_control()), 0xffff'0000);
  if (operation.format == FloatFormat::kExtended) {
    rest = ops.apply(Op::kOr, rest, a.exponent);
    if (operation.function >= FloatFunction::kAdd) {
      rest = ops.apply(Op::kOr, rest, ops.apply(Op::kShiftLeft, b.exponent, 32));
    }
  }
  const std::initializer_list<Value> inputs = {a.significand, b.significand, rest};
  return {{value_and_flags(ops, operation, inputs), part_of(ops, operation, FloatPart::kExponent, inputs)},
          part_of(ops, operation, FloatPart::kRoundedUp, inputs)};
}

}  // namespace ravel::isa
