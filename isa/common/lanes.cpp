#include "isa/common/lanes.hpp"

#include <algorithm>

namespace ravel::isa {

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
