// Floating-point operations for the rows of every architecture. ravel/floating.hpp says what each computes.
//
// These read the control register if they need it, and add their exceptions to the status register when the step
// ends. So a step may call any number of them, but must not then write the status register itself. A result depends
// on its operands and the control register, and never on the status register.
//
//   floating(ops, {.rules = FloatRules::kSse, .function = FloatFunction::kAdd, .format = FloatFormat::kSingle}, a, b)
#pragma once

#include "isa/common/steps.hpp"
#include "ravel/floating.hpp"

namespace ravel::isa {

Value floating(Steps& ops, const FloatOperation& operation, Value a);
Value floating(Steps& ops, const FloatOperation& operation, Value a, Value b);

// a * b + addend, in as many stages as it takes. It sets the operation's function itself.
Value multiply_add(Steps& ops, FloatOperation operation, Value a, Value b, Value addend);
Value multiply_add_unflushed(Steps& ops, FloatOperation operation, Value a, Value b, Value addend);  // It is shorter.

// For Arm's instructions that pick their special cases by an operand's bits. It comes first, and takes two steps.
void refuse_flushing(Steps& ops);

// Writes the whole control register, in the layout of the rules, after trapping if the value asks for a mode that is
// not modelled: an unmasked exception, another treatment of half precision or a reserved rounding mode.
// It ends the step, so whatever else the instruction writes comes first. Bits that Arm reserves are dropped.
void set_float_control(Steps& ops, FloatRules rules, Value control);

// The x87's numbers. For an operand or a result of another format, only the significand counts, and holds all of it.
struct Extended {
  Value significand;
  Value exponent;  // With the sign: 16 bits, zero-extended.
};

struct ExtendedResult {
  Extended number;
  Value rounded_up;  // C1. It costs nothing if it goes unused.
};

// For FloatRules::kX87. An operation with one operand takes it twice.
ExtendedResult floating_extended(Steps& ops, const FloatOperation& operation, Extended a, Extended b);

}  // namespace ravel::isa
