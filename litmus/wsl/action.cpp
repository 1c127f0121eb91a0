#include "litmus/wsl/action.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "ravel/limits.hpp"

namespace ravel::wsl {
namespace {

constexpr AccessKind kPartOfAnAction = {.indivisible = true};

bool gives_truth(Function function) {
  using enum Function;
  return (function >= kLess && function <= kTruth) || function == kContains || function == kAnd || function == kOr;
}

}  // namespace

Value Action::add(MicroOp op, std::span<const Value> inputs) {
  for (const Value input : inputs) op.inputs[op.input_count++] = input.index;
  const bool is_pure = op.op == Op::kConstant || op.op == Op::kApply || op.op == Op::kReadRegister;
  const auto same = std::ranges::find_if(ops_, [&](const MicroOp& other) {
    return is_pure && other.op == op.op && other.immediate == op.immediate && other.inputs == op.inputs;
  });
  if (same != ops_.end()) return {static_cast<std::uint8_t>(same - ops_.begin())};
  if (ops_.size() == kMaxMicroOps) {
    fail(span_,
         "one action may have at most {} operators, operands and assignments; split this one, or keep its data in "
         "a sequence",
         kMaxMicroOps);
  }
  ops_.push_back(op);
  return {static_cast<std::uint8_t>(ops_.size() - 1)};
}

Value Action::constant(Word value) { return add({.immediate = value}); }

std::optional<Word> Action::constant_of(Value value) const {
  return ops_[value.index].op == Op::kConstant ? std::optional(ops_[value.index].immediate) : std::nullopt;
}

// Only what is wholly constant is folded, so `r xor r` still depends on r.
Value Action::apply(Function function, std::span<const Value> operands) {
  std::array<Word, 3> known{};
  for (std::size_t n = 0; n < operands.size(); ++n) {
    if (!constant_of(operands[n])) return add({.op = Op::kApply, .immediate = static_cast<Word>(function)}, operands);
    known[n] = *constant_of(operands[n]);
  }
  return constant(values_.apply(function, known[0], known[1], known[2]));
}

Value Action::truth(Value value) {
  const MicroOp& op = ops_[value.index];
  if (op.op == Op::kApply && gives_truth(static_cast<Function>(op.immediate))) return value;
  return apply(Function::kTruth, {value});
}

Value Action::choose() { return add({.op = Op::kChoose}); }

Value Action::read(Register name) {
  const auto found = assigned_.find(name);
  return found != assigned_.end() ? found->second.value : add({.op = Op::kReadRegister, .immediate = name});
}

std::optional<Value> Action::coincide(Cell cell, const Access& other) {
  if (cell.variable != other.cell.variable) return std::nullopt;
  if (cell.address == other.cell.address) return other.condition ? *other.condition : constant(1);
  if (constant_of(cell.address) && constant_of(other.cell.address)) return std::nullopt;
  const Value same = apply(Function::kSame, {cell.address, other.cell.address});
  return other.condition ? apply(Function::kAnd, {*other.condition, same}) : same;
}

Value Action::overlaid(Value value, Cell cell, std::span<const Access> accesses) {
  for (const Access& other : accesses) {
    if (const std::optional<Value> same = coincide(cell, other))
      value = apply(Function::kSelect, {*same, other.value, value});
  }
  return value;
}

Value Action::load(Cell cell) {
  const auto is_here = [&](const Access& other) { return other.cell.address == cell.address && !other.condition; };
  if (const auto stored = std::find_if(stores_.rbegin(), stores_.rend(), is_here); stored != stores_.rend())
    return overlaid(stored->value, cell, {stored.base(), stores_.end()});
  if (std::ranges::none_of(loads_, is_here)) {
    const Value loaded = add({.op = Op::kLoad, .size = kCellBytes, .access = kPartOfAnAction}, {&cell.address, 1});
    loads_.push_back({cell, overlaid(loaded, cell, loads_)});
  }
  return overlaid(std::ranges::find_if(loads_, is_here)->value, cell, stores_);
}

void Action::store(Cell cell, Value value) {
  Access added = {cell, value, condition_};
  if (!condition_) std::erase_if(stores_, [&](const Access& other) { return other.cell.address == cell.address; });
  for (Access& other : stores_) {
    if (const std::optional<Value> same = coincide(other.cell, added)) {
      const Value differs = apply(Function::kNot, {*same});
      other.condition = other.condition ? apply(Function::kAnd, {*other.condition, differs}) : differs;
    }
  }
  stores_.push_back(added);
}

void Action::assign(Register name, Value value) {
  if (condition_) value = apply(Function::kSelect, {*condition_, value, read(name)});
  assigned_[name].value = value;
}

void Action::declare(Register name, Value value) { assigned_[name] = {value, true}; }

void Action::guard(Value holds) {
  const Value needed = condition_ ? apply(Function::kSelect, {*condition_, truth(holds), constant(1)}) : truth(holds);
  add({.op = Op::kGuard}, {&needed, 1});
}

void Action::barrier(BarrierKind kind) { add({.op = Op::kBarrier, .barrier = kind}); }

std::optional<Value> Action::assume(Value holds) {
  return std::exchange(condition_, condition_ ? apply(Function::kAnd, {*condition_, holds}) : truth(holds));
}

Instruction Action::finish(std::optional<Value> branch_if) {
  // Registers come first, so that an error in one stops the action before it stores.
  for (const auto& [name, assignment] : assigned_)
    add({.op = Op::kWriteRegister, .access = {.in_sequence = !assignment.is_new}, .immediate = name},
        {&assignment.value, 1});
  for (const Access& store : stores_) {
    const std::array inputs = {store.cell.address, store.value, store.condition ? *store.condition : constant(1)};
    add({.op = Op::kStore, .size = kCellBytes, .access = kPartOfAnAction}, inputs);
  }
  if (branch_if) add({.op = Op::kBranch}, {&*branch_if, 1});
  return {.span = span_, .ops = std::move(ops_)};
}

}  // namespace ravel::wsl
