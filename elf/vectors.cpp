#include "elf/vectors.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "ravel/limits.hpp"

namespace ravel::elf {

Register VectorRegisters::find(unsigned vector) {
  const auto position = static_cast<unsigned>(std::ranges::find(vectors_, vector) - vectors_.begin());
  if (position == vectors_.size()) {
    if (is_frozen_ || register_count() + 2 > kMaxRegisters) {
      throw InputError({}, fmt::format("the program uses more than {} vector registers; compile it with "
                                       "-fno-tree-vectorize (gcc) or -fno-vectorize -fno-slp-vectorize (clang)",
                                       vectors_.size()));
    }
    vectors_.push_back(vector);
  }
  return static_cast<Register>(first_spare_ + 2 * position);
}

Value VectorUnit::lane(unsigned vector, unsigned index, unsigned bits, Extension extension) {
  const Value half = read_register(static_cast<Register>(names_.find(vector) + index * bits / 64));
  const Value moved = apply(Op::kShiftRight, half, index * bits % 64);
  return extension == Extension::kSign ? sign_extend(moved, bits) : zero_extend(moved, bits);
}

Value VectorUnit::combine(LaneOp op, Value a, Value b, Extension extension) {
  const Op less = extension == Extension::kSign ? Op::kLessSigned : Op::kLessUnsigned;
  switch (op) {
    case LaneOp::kAdd: return apply(Op::kAdd, a, b);
    case LaneOp::kSubtract: return apply(Op::kSubtract, a, b);
    case LaneOp::kMultiply: return apply(Op::kMultiply, a, b);
    case LaneOp::kAnd: return apply(Op::kAnd, a, b);
    case LaneOp::kAndNot: return apply(Op::kAnd, a, apply(Op::kXor, b, ~Word{0}));
    case LaneOp::kOr: return apply(Op::kOr, a, b);
    case LaneOp::kOrNot: return apply(Op::kOr, a, apply(Op::kXor, b, ~Word{0}));
    case LaneOp::kXor: return apply(Op::kXor, a, b);
    case LaneOp::kEqual: return sign_extend(apply(Op::kEqual, a, b), 1);
    case LaneOp::kGreater: return sign_extend(apply(less, b, a), 1);
    case LaneOp::kAtLeast: return apply(Op::kSubtract, apply(less, a, b), 1);
    case LaneOp::kMinimum: return if_else(apply(less, a, b), a, b);
    default: return if_else(apply(less, a, b), b, a);
  }
}

void VectorUnit::set_lane(unsigned vector, unsigned index, unsigned bits, Value value) {
  const auto half = static_cast<Register>(names_.find(vector) + index * bits / 64);
  if (bits == 64) return write_register(half, value);
  const unsigned position = index * bits % 64;
  const Value others = apply(Op::kAnd, read_register(half), ~((bit(bits) - 1) << position));
  write_register(half, apply(Op::kOr, others, apply(Op::kShiftLeft, zero_extend(value, bits), position)));
}

void VectorUnit::set(unsigned vector, Value low, Value high) {
  set_lane(vector, 0, 64, low);
  set_lane(vector, 1, 64, high);
}

Value VectorUnit::repeat(Value value, unsigned bits) {
  return bits == 64 ? value : apply(Op::kMultiply, zero_extend(value, bits), ~Word{0} / (bit(bits) - 1));
}

void VectorUnit::load_vector(unsigned vector, Value address, unsigned bytes) {
  const Value low = load(address, std::min(bytes, 8U));
  set(vector, low, bytes == 16 ? load(apply(Op::kAdd, address, 8), 8) : constant(0));
}

void VectorUnit::store_vector(unsigned vector, Value address, unsigned bytes) {
  store(address, lane(vector, 0, 64), std::min(bytes, 8U));
  if (bytes < 16) return;
  const Value high_address = apply(Op::kAdd, address, 8);
  store(high_address, lane(vector, 1, 64), 8);
}

void VectorUnit::build(unsigned vector, unsigned bits, unsigned count, const std::function<Value(unsigned)>& lane_value,
                       unsigned lanes_in_a_step) {
  for (unsigned first = 0; first < count; first += lanes_in_a_step) {
    std::array halves{constant(0), constant(0)};
    if (first != 0) halves = {lane(kPartialVector, 0, 64), lane(kPartialVector, 1, 64)};
    for (unsigned i = first; i < std::min(count, first + lanes_in_a_step); ++i) {
      Value& half = halves.at(i * bits / 64);
      half = apply(Op::kOr, half, apply(Op::kShiftLeft, zero_extend(lane_value(i), bits), i * bits % 64));
    }
    const bool is_last = first + lanes_in_a_step >= count;
    set(is_last ? vector : kPartialVector, halves[0], halves[1]);
    if (!is_last) end_step();
  }
}

void VectorUnit::lanewise(LaneOp op, unsigned vector, unsigned a, unsigned b, unsigned bits, unsigned count,
                          Extension extension) {
  build(vector, bits, count, [&](unsigned i) {
    const Value first = lane(a, i, bits, extension);
    return combine(op, first, lane(b, i, bits, extension), extension);
  });
}

void VectorUnit::end_step() {
  out_.add(finish());
  static_cast<MicroOpBuilder&>(*this) = {};
}

}  // namespace ravel::elf
