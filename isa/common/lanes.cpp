#include "isa/common/lanes.hpp"

#include <algorithm>
#include <cassert>
#include <utility>

namespace ravel::isa {
namespace {

// The top bit of each lane says whether the lane has any bit set. The other bits are arbitrary.
Value lanes_not_zero(Steps& ops, Value word, Word tops) {
  return ops.apply(Op::kOr, ops.apply(Op::kAdd, ops.apply(Op::kAnd, word, ~tops), ~tops), word);
}

// Subtracts all but the top bit of each lane, which is left set unless the lane borrows.
Value subtract_below_tops(Steps& ops, Value a, Value b, Word tops) {
  const Value guarded = ops.apply(Op::kOr, a, tops);
  return ops.apply(Op::kSubtract, guarded, ops.apply(Op::kAnd, b, ~tops));
}

// Likewise for a >= b. Where the top bits differ, they decide.
Value lanes_at_least(Steps& ops, Value a, Value b, Word tops, Sign sign) {
  const Value below = subtract_below_tops(ops, a, b, tops);
  const Value change = ops.apply(Op::kXor, below, sign == kSigned ? b : a);
  return ops.apply(Op::kXor, below, ops.apply(Op::kAnd, change, ops.apply(Op::kXor, a, b)));
}

// In each run of 4 * `bits` bits, swaps the two middle quarters.
Value swap_middles(Steps& ops, Value word, unsigned bits) {
  const Value differing = ops.apply(Op::kXor, word, ops.apply(Op::kShiftRight, word, bits));
  const Value change = ops.apply(Op::kAnd, differing, in_each_lane(bits_below(bits) << bits, 4 * bits));
  return ops.apply(Op::kXor, word, ops.apply(Op::kMultiply, change, bit(bits) + 1));
}

}  // namespace

Value lane(Steps& ops, Word vector, Word index, unsigned bits, Sign sign) {
  const Value half = ops.read_register(ops.vector_half(vector, index * bits / 64));
  return extend(ops, ops.apply(Op::kShiftRight, half, index * bits % 64), bits, sign);
}

Value combine(Steps& ops, LaneOp op, Value a, Value b, Sign sign) {
  const Op less = sign == kSigned ? Op::kLessSigned : Op::kLessUnsigned;
  switch (op) {
    case LaneOp::kAdd: return ops.apply(Op::kAdd, a, b);
    case LaneOp::kSubtract: return ops.apply(Op::kSubtract, a, b);
    case LaneOp::kMultiply: return ops.apply(Op::kMultiply, a, b);
    case LaneOp::kAnd: return ops.apply(Op::kAnd, a, b);
    case LaneOp::kAndNot: return ops.apply(Op::kAnd, a, invert(ops, b));
    case LaneOp::kOr: return ops.apply(Op::kOr, a, b);
    case LaneOp::kOrNot: return ops.apply(Op::kOr, a, invert(ops, b));
    case LaneOp::kXor: return ops.apply(Op::kXor, a, b);
    case LaneOp::kEqual: return ops.sign_extend(ops.apply(Op::kEqual, a, b), 1);
    case LaneOp::kGreater: return ops.sign_extend(ops.apply(less, b, a), 1);
    case LaneOp::kAtLeast: return ops.apply(Op::kSubtract, ops.apply(less, a, b), 1);
    case LaneOp::kOverlap: return ops.apply(Op::kSubtract, ops.apply(Op::kEqual, ops.apply(Op::kAnd, a, b), 0), 1);
    case LaneOp::kMinimum: return extreme(ops, kMin, a, b, sign);
    default: return extreme(ops, kMax, a, b, sign);
  }
}

Value repeat(Steps& ops, Value value, unsigned bits) {
  return bits == 64 ? value : ops.apply(Op::kMultiply, ops.zero_extend(value, bits), ~Word{0} / (bit(bits) - 1));
}

void set_lane(Steps& ops, Word vector, Word index, unsigned bits, Value value) {
  const Register half = ops.vector_half(vector, index * bits / 64);
  if (bits == 64) return ops.write_register(half, value);
  const Word position = index * bits % 64;
  const Value others = ops.apply(Op::kAnd, ops.read_register(half), ~((bit(bits) - 1) << position));
  ops.write_register(half,
                     ops.apply(Op::kOr, others, ops.apply(Op::kShiftLeft, ops.zero_extend(value, bits), position)));
}

void set_vector(Steps& ops, Word vector, Value low, Value high) {
  set_lane(ops, vector, 0, 64, low);
  set_lane(ops, vector, 1, 64, high);
}

void build_vector(Steps& ops, Word vector, unsigned bits, unsigned count,
                  const std::function<Value(unsigned)>& lane_value, unsigned lanes_in_a_step) {
  for (unsigned first = 0; first < count; first += lanes_in_a_step) {
    std::array halves{ops.constant(0), ops.constant(0)};
    if (first != 0) halves = {lane(ops, kPartialVector, 0, 64), lane(ops, kPartialVector, 1, 64)};
    for (unsigned i = first; i < std::min(count, first + lanes_in_a_step); ++i) {
      Value& half = halves.at(i * bits / 64);
      half = ops.apply(Op::kOr, half, ops.apply(Op::kShiftLeft, ops.zero_extend(lane_value(i), bits), i * bits % 64));
    }
    const bool is_last = first + lanes_in_a_step >= count;
    set_vector(ops, is_last ? vector : kPartialVector, halves[0], halves[1]);
    if (!is_last) ops.end_step();
  }
}

void fill_vector(Steps& ops, const Filling& filling, const std::function<FlaggedLane(unsigned)>& lane_value) {
  // A micro-op comes after its inputs, so the highest index in use bounds the size of the step.
  const std::size_t room = kMaxMicroOps - (filling.raise != nullptr ? 9 : 3);
  std::array halves{ops.constant(0), ops.constant(0)};
  std::optional<Value> flags;
  for (unsigned i = 0, first = 0; i < filling.count;) {
    const MicroOpBuilder before = ops;
    const unsigned position = i * filling.bits;
    const FlaggedLane next = lane_value(i);
    const Value placed = ops.apply(Op::kShiftLeft, ops.zero_extend(next.value, filling.bits), position % 64);
    const Value half = ops.apply(Op::kOr, halves.at(position / 64), placed);
    const std::optional<Value> raised = flags && next.flags ? ops.apply(Op::kOr, *flags, *next.flags) : next.flags;
    if (i == first || std::max(half.index, raised.value_or(half).index) < room) {
      halves.at(position / 64) = half;
      flags = raised;
      ++i;
      continue;
    }
    static_cast<MicroOpBuilder&>(ops) = before;
    const unsigned begun = (position + 63) / 64;
    for (unsigned n = 0; n < begun; ++n) set_lane(ops, kPartialVector, n, 64, halves.at(n));
    if (flags) filling.raise(ops, *std::exchange(flags, std::nullopt));
    ops.end_step();
    for (unsigned n = 0; n < 2; ++n) halves.at(n) = n < begun ? lane(ops, kPartialVector, n, 64) : ops.constant(0);
    first = i;
  }
  if (!filling.is_upper_half) set_lane(ops, filling.vector, 0, 64, halves[0]);
  set_lane(ops, filling.vector, 1, 64, halves[filling.is_upper_half ? 0 : 1]);
  if (flags) filling.raise(ops, *flags);
}

Value combine_packed(Steps& ops, LaneOp op, Value a, Value b, unsigned bits, Sign sign) {
  const Word tops = in_each_lane(bit(bits - 1), bits);
  const auto spread = [&](Value word) {
    const Value ones = ops.apply(Op::kShiftRight, ops.apply(Op::kAnd, word, tops), bits - 1);
    return ops.apply(Op::kMultiply, ones, bits_below(bits));
  };
  const Value differing = ops.apply(Op::kXor, a, b);
  switch (op) {
    case LaneOp::kAdd: {
      const Value low = ops.apply(Op::kAnd, a, ~tops);
      const Value sum = ops.apply(Op::kAdd, low, ops.apply(Op::kAnd, b, ~tops));
      return ops.apply(Op::kXor, sum, ops.apply(Op::kAnd, differing, tops));
    }
    case LaneOp::kSubtract: {
      const Value difference = ops.apply(Op::kXor, subtract_below_tops(ops, a, b, tops), tops);
      return ops.apply(Op::kXor, difference, ops.apply(Op::kAnd, differing, tops));
    }
    case LaneOp::kEqual: return spread(ops.apply(Op::kXor, lanes_not_zero(ops, differing, tops), tops));
    case LaneOp::kOverlap: return spread(lanes_not_zero(ops, ops.apply(Op::kAnd, a, b), tops));
    case LaneOp::kGreater: return spread(ops.apply(Op::kXor, lanes_at_least(ops, b, a, tops, sign), tops));
    case LaneOp::kAtLeast: return spread(lanes_at_least(ops, a, b, tops, sign));
    case LaneOp::kMinimum:
    case LaneOp::kMaximum: {
      const Value change = ops.apply(Op::kAnd, differing, spread(lanes_at_least(ops, a, b, tops, sign)));
      return ops.apply(Op::kXor, op == LaneOp::kMinimum ? a : b, change);
    }
    default: assert(op != LaneOp::kMultiply); return combine(ops, op, a, b, sign);
  }
}

Value transpose_packed(Steps& ops, Value a, Value b, unsigned bits, unsigned part) {
  const Value differing = ops.apply(Op::kXor, ops.apply(Op::kShiftRight, a, bits), b);
  const Value change = ops.apply(Op::kAnd, differing, in_each_lane(bits_below(bits), 2 * bits));
  return part == 0 ? ops.apply(Op::kXor, a, ops.apply(Op::kShiftLeft, change, bits)) : ops.apply(Op::kXor, b, change);
}

Value deinterleave(Steps& ops, Value word, unsigned bits) {
  for (; bits < 32; bits *= 2) word = swap_middles(ops, word, bits);
  return word;
}

Value interleave(Steps& ops, Value word, unsigned bits) {
  for (unsigned moved = 16; moved >= bits; moved /= 2) word = swap_middles(ops, word, moved);
  return word;
}

Value widen_packed(Steps& ops, Value word, unsigned bits, Sign sign) {
  if (bits == 32) return extend(ops, word, bits, sign);
  word = ops.zero_extend(word, 32);
  for (unsigned moved = 16; moved >= bits; moved /= 2) {
    const Value both = ops.apply(Op::kOr, word, ops.apply(Op::kShiftLeft, word, moved));
    word = ops.apply(Op::kAnd, both, in_each_lane(bits_below(moved), 2 * moved));
  }
  if (sign == kUnsigned) return word;
  const Value signs = ops.apply(Op::kAnd, word, in_each_lane(bit(bits - 1), 2 * bits));
  return ops.apply(Op::kOr, word, ops.apply(Op::kMultiply, signs, 2 * bits_below(bits)));
}

// Integer products of every third or fourth bit, whose carries never reach the next such bit.
Value carryless_product(Steps& ops, Value a, Value b, unsigned bits) {
  const unsigned stride = bits <= 16 ? 3 : 4;
  const Word comb = stride == 3 ? 0x9249249249249249 : 0x1111111111111111;
  Value product = ops.constant(0);
  for (unsigned k = 0; k < stride; ++k) {
    Value sum = ops.constant(0);
    for (unsigned i = 0; i < stride; ++i) {
      const Value part = ops.apply(Op::kAnd, a, comb << i);
      const Value other = ops.apply(Op::kAnd, b, comb << (stride + k - i) % stride);
      sum = ops.apply(Op::kXor, sum, ops.apply(Op::kMultiply, part, other));
    }
    product = ops.apply(Op::kOr, product, ops.apply(Op::kAnd, sum, comb << k));
  }
  return product;
}

void load_vector(Steps& ops, Word vector, Value address, unsigned bytes) {
  const Value low = ops.load(address, std::min(bytes, 8U));
  set_vector(ops, vector, low, bytes == 16 ? ops.load(ops.apply(Op::kAdd, address, 8), 8) : ops.constant(0));
}

void store_vector(Steps& ops, Word vector, Value address, unsigned bytes) {
  ops.store(address, lane(ops, vector, 0, 64), std::min(bytes, 8U));
  if (bytes < 16) return;
  const Value high_address = ops.apply(Op::kAdd, address, 8);
  ops.store(high_address, lane(ops, vector, 1, 64), 8);
}

}  // namespace ravel::isa
