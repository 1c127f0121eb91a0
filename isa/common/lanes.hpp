// Vectors of 128 bits as micro-ops. Lanes are numbered from the low end.
#pragma once

#include <functional>

#include "isa/common/steps.hpp"

namespace ravel::isa {

// What one lane of a result is, given a lane of each of two operands.
enum class LaneOp : std::uint8_t {
  kAdd,
  kSubtract,
  kMultiply,
  kAnd,
  kAndNot,  // a & ~b.
  kOr,
  kOrNot,
  kXor,
  kEqual,  // Comparisons give all ones or zero.
  kGreater,
  kAtLeast,
  kOverlap,  // a & b is not 0.
  kMinimum,
  kMaximum,
};

Value lane(Steps& ops, Word vector, Word index, unsigned bits, Sign sign = kUnsigned);
Value combine(Steps& ops, LaneOp op, Value a, Value b, Sign sign);
Value repeat(Steps& ops, Value value, unsigned bits);  // Over 64 bits.

void set_lane(Steps& ops, Word vector, Word index, unsigned bits, Value value);
void set_vector(Steps& ops, Word vector, Value low, Value high);
inline void set_vector(Steps& ops, Word vector, Value low) { set_vector(ops, vector, low, ops.constant(0)); }

// Sets the first `count` lanes and clears the rest. It may take several steps, so `lane_value` keeps no Value.
void build_vector(Steps& ops, Word vector, unsigned bits, unsigned count,
                  const std::function<Value(unsigned)>& lane_value, unsigned lanes_in_a_step = 4);

// A vector of 16 bytes is two accesses.
void load_vector(Steps& ops, Word vector, Value address, unsigned bytes);
void store_vector(Steps& ops, Word vector, Value address, unsigned bytes);

}  // namespace ravel::isa
