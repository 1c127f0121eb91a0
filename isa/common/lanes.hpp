// Vectors of 128 bits as micro-ops. Lanes are numbered from the low end.
#pragma once

#include <functional>
#include <optional>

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

// A lane that may raise flags. Those of the lanes in one step are ORed together.
struct FlaggedLane {
  Value value;
  std::optional<Value> flags;
};

struct Filling {
  Word vector = 0;
  unsigned bits = 64;
  unsigned count = 0;
  bool is_upper_half = false;                        // The lanes go there, and the lower half stays as it is.
  void (*raise)(Steps& ops, Value flags) = nullptr;  // In up to 6 micro-ops.
};

// As build_vector, but each step takes as many lanes as fit. `lane_value` may be asked twice for a lane.
void fill_vector(Steps& ops, const Filling& filling, const std::function<FlaggedLane(unsigned)>& lane_value);

// These work on all the lanes of a 64-bit word at once. A lane has 8, 16 or 32 bits.

constexpr Word in_each_lane(Word value, unsigned bits) { return ~Word{0} / bits_below(bits) * value; }

// Not for kMultiply.
Value combine_packed(Steps& ops, LaneOp op, Value a, Value b, unsigned bits, Sign sign);
// Lane 2i is lane 2i + part of a, and lane 2i + 1 is that of b.
Value transpose_packed(Steps& ops, Value a, Value b, unsigned bits, unsigned part);
// Moves the even lanes to the lower 32 bits and the odd lanes to the upper, and back.
Value deinterleave(Steps& ops, Value word, unsigned bits);
Value interleave(Steps& ops, Value word, unsigned bits);
// Doubles the size of the lanes in the lower 32 bits.
Value widen_packed(Steps& ops, Value word, unsigned bits, Sign sign);

// The low 64 bits of the product of two polynomials over GF(2), one of which has at most `bits` bits, up to 32.
Value carryless_product(Steps& ops, Value a, Value b, unsigned bits);

// A vector of 16 bytes is two accesses.
void load_vector(Steps& ops, Word vector, Value address, unsigned bytes);
void store_vector(Steps& ops, Word vector, Value address, unsigned bytes);

}  // namespace ravel::isa
