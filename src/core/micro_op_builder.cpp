#include "ravel/micro_op_builder.hpp"

#include <algorithm>
#include <bit>
#include <cassert>
#include <span>

#include "ravel/arithmetic.hpp"
#include "ravel/limits.hpp"
#include "ravel/set_names.hpp"

namespace ravel {
namespace {

bool has_effect(Op op) { return op == Op::kExclusiveSuccess || op >= Op::kWriteRegister; }

bool zero_is_right_identity(Op op) {
  return op == Op::kAdd || op == Op::kSubtract || op == Op::kOr || op == Op::kXor || op == Op::kShiftLeft ||
         op == Op::kShiftRight || op == Op::kShiftRightSigned;
}

bool zero_is_left_identity(Op op) { return op == Op::kAdd || op == Op::kOr || op == Op::kXor; }

}  // namespace

Value MicroOpBuilder::constant(Word value) { return share(make(Op::kConstant, {}, value)); }

Value MicroOpBuilder::apply(Op op, Value a) { return arithmetic(make(op, {a})); }

Value MicroOpBuilder::apply(Op op, Value a, Value b) {
  if (zero_is_right_identity(op) && constant_of(b) == 0) return a;
  if (zero_is_left_identity(op) && constant_of(a) == 0) return b;
  return arithmetic(make(op, {a, b}));
}

Value MicroOpBuilder::zero_extend(Value a, unsigned bits) {
  return significant_bits(a) <= bits ? a : arithmetic(make(Op::kZeroExtend, {a}, bits));
}

Value MicroOpBuilder::sign_extend(Value a, unsigned bits) {
  return bits == 64 || significant_bits(a) < bits ? a : arithmetic(make(Op::kSignExtend, {a}, bits));
}

Value MicroOpBuilder::add_flags(Value a, Value b, Value carry, unsigned bits) {
  return arithmetic(make(Op::kAddFlags, {a, b, carry}, bits));
}

Value MicroOpBuilder::if_else(Value condition, Value a, Value b) {
  return arithmetic(make(Op::kIfElse, {condition, a, b}));
}

Value MicroOpBuilder::floating(Word operation, std::initializer_list<Value> inputs) {
  return arithmetic(make(Op::kFloat, inputs, operation));
}

Value MicroOpBuilder::guess(Value condition) {
  return constant_of(condition) ? condition : append(make(Op::kGuess, {condition}));
}

Value MicroOpBuilder::pick(Value condition, Value a, Value b) {
  if (const std::optional<Word> known = constant_of(condition)) return *known != 0 ? a : b;
  return append(make(Op::kPick, {condition, a, b}));
}

Value MicroOpBuilder::either(Value a, Value b, Value are_equal) { return append(make(Op::kEither, {a, b, are_equal})); }

Value MicroOpBuilder::exclusive_success() { return append(make(Op::kExclusiveSuccess, {})); }

Value MicroOpBuilder::read_register(Register name) { return share(make(Op::kReadRegister, {}, name)); }

void MicroOpBuilder::write_register(Register name, Value value) { append(make(Op::kWriteRegister, {value}, name)); }

Value MicroOpBuilder::load(Value address, unsigned size, AccessKind kind) {
  MicroOp op = make(Op::kLoad, {address});
  op.size = static_cast<std::uint8_t>(size);
  op.access = kind;
  return append(op);
}

Value MicroOpBuilder::store(Value address, Value data, unsigned size, AccessKind kind) {
  return store_if(constant(1), address, data, size, kind);
}

Value MicroOpBuilder::store_if(Value condition, Value address, Value data, unsigned size, AccessKind kind) {
  MicroOp op = make(Op::kStore, {address, data, condition});
  op.size = static_cast<std::uint8_t>(size);
  op.access = kind;
  return append(op);
}

void MicroOpBuilder::clear_exclusive() { append(make(Op::kClearExclusive, {})); }

void MicroOpBuilder::barrier(BarrierKind kind) {
  MicroOp op = make(Op::kBarrier, {});
  op.barrier = kind;
  append(op);
}

void MicroOpBuilder::name(std::string_view set) {
  const auto* const found = std::ranges::find(kSetNames, set);
  assert(found != std::end(kSetNames));
  append(make(Op::kName, {}, static_cast<Word>(found - std::begin(kSetNames))));
}

void MicroOpBuilder::clean_line(Value address) { append(make(Op::kCleanLine, {address})); }

void MicroOpBuilder::invalidate_line(Value address) { append(make(Op::kInvalidateLine, {address})); }

void MicroOpBuilder::invalidate_all_lines() { append(make(Op::kInvalidateLine, {})); }

void MicroOpBuilder::system(SystemRequest request) { append(make(Op::kSystem, {}, static_cast<Word>(request))); }

void MicroOpBuilder::branch(Value condition, Address target) { append(make(Op::kBranch, {condition}, target)); }

void MicroOpBuilder::call(Value target) { append(make(Op::kCall, {target})); }

void MicroOpBuilder::jump(Value target) { append(make(Op::kJump, {target})); }

void MicroOpBuilder::return_to(Value target) { append(make(Op::kReturn, {target})); }

MicroOps MicroOpBuilder::finish() const {
  std::array<bool, 256> used{};
  for (std::size_t i = ops_.size(); i-- > 0;) {
    used[i] = used[i] || has_effect(ops_[i].op);
    if (!used[i]) continue;
    for (const std::uint8_t input : std::span(ops_[i].inputs).first(ops_[i].input_count)) used[input] = true;
  }
  MicroOps kept;
  std::array<std::uint8_t, 256> new_index{};
  for (std::size_t i = 0; i < ops_.size(); ++i) {
    if (!used[i]) continue;
    new_index[i] = static_cast<std::uint8_t>(kept.size());
    MicroOp& op = kept.emplace_back(ops_[i]);
    for (std::uint8_t& input : std::span(op.inputs).first(op.input_count)) input = new_index[input];
  }
  assert(kept.size() <= kMaxMicroOps);
  return kept;
}

MicroOp MicroOpBuilder::make(Op op, std::initializer_list<Value> inputs, Word immediate) {
  MicroOp result{.op = op, .immediate = immediate};
  for (const Value input : inputs) result.inputs[result.input_count++] = input.index;
  return result;
}

std::optional<Word> MicroOpBuilder::constant_of(Value value) const {
  const MicroOp& op = ops_[value.index];
  return op.op == Op::kConstant ? std::optional(op.immediate) : std::nullopt;
}

// The value is zero above this many bits.
unsigned MicroOpBuilder::significant_bits(Value value) const {
  const MicroOp& op = ops_[value.index];
  switch (op.op) {
    case Op::kConstant: return 64 - static_cast<unsigned>(std::countl_zero(op.immediate));
    case Op::kZeroExtend: return static_cast<unsigned>(op.immediate);
    case Op::kLoad: return 8U * op.size;
    default: return 64;
  }
}

Value MicroOpBuilder::arithmetic(const MicroOp& op) {
  assert(is_arithmetic(op.op));
  std::array<Word, 3> inputs{};
  for (std::size_t i = 0; i < op.input_count; ++i) {
    const std::optional<Word> known = constant_of({op.inputs[i]});
    if (!known) return share(op);
    inputs[i] = *known;
  }
  return constant(compute(op.op, inputs[0], inputs[1], inputs[2], op.immediate));
}

Value MicroOpBuilder::share(const MicroOp& op) {
  for (std::size_t i = 0; i < ops_.size(); ++i) {
    if (ops_[i].op == op.op && ops_[i].immediate == op.immediate && ops_[i].inputs == op.inputs) {
      return {static_cast<std::uint8_t>(i)};
    }
  }
  return append(op);
}

Value MicroOpBuilder::append(const MicroOp& op) {
  assert(ops_.size() < 256);
  ops_.push_back(op);
  return {static_cast<std::uint8_t>(ops_.size() - 1)};
}

}  // namespace ravel
