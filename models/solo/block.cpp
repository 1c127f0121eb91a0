#include "models/solo/block.hpp"

#include <algorithm>
#include <bitset>

#include "src/core/evaluator.hpp"

namespace ravel::solo {
namespace {

constexpr std::size_t kMaxInstructions = 100;

// A slot's value plus a constant.
struct Operand {
  Word offset = 0;
  Slot slot = kZero;

  bool is_constant() const { return slot == kZero; }
};

bool stands_alone(const Instruction& instruction) {
  return instruction.trap || std::ranges::count(instruction.ops, Op::kSystem, &MicroOp::op) != 0;
}

bool bears_on_order(const MicroOp& op) {
  const bool is_access = op.op == Op::kLoad || op.op == Op::kStore;
  if (is_access) return op.access != AccessKind{.unordered = op.access.unordered};
  return op.op == Op::kBarrier || op.op == Op::kClearExclusive || op.op == Op::kExclusiveSuccess;
}

class Compiler : public Semantics<Operand> {
 public:
  Compiler(Block& block, Register stack_pointer) : block_(block), stack_pointer_(stack_pointer) {
    for (Slot name = 0; name < kMaxRegisters; ++name) registers_[name] = {0, name};
  }

  void compile(const SharedCode& code) {
    for (block_.next = block_.address; !has_exit_ && has_room();) {
      const Instruction* const instruction = code.find(block_.next);
      if (instruction == nullptr || (stands_alone(*instruction) && !block_.instructions.empty())) break;
      block_.instructions.push_back(instruction);
      block_.next = instruction->next_address();
      block_.is_plain &= !stands_alone(*instruction) && std::ranges::none_of(instruction->ops, bears_on_order);
      if (stands_alone(*instruction)) return void(block_.exit = Op::kSystem);
      evaluate(instruction->ops, *this, values_);
    }
    write_back();
  }

  Operand pick(const Operation& op) { return emit(Op::kIfElse, op); }
  static Operand exclusive_success(const Operation& /*op*/) { return {1}; }
  Operand read_register(const Operation& op) const { return registers_[op->immediate]; }
  void write_register(const Operation& op) {
    const Operand value = registers_[op->immediate] = op.a();
    if (op->immediate != stack_pointer_) return;
    block_.moves_stack |= block_.exit != Op::kCall;
    if (value.slot != stack_pointer_) block_.stack_drop.reset();
    if (block_.stack_drop && value.offset >= bit(63))
      block_.stack_drop = std::max(*block_.stack_drop, 0 - value.offset);
  }
  Operand load(const Operation& op) { return access(op, kZero, kZero); }
  Operand store(const Operation& op) {
    const Slot data = slot_of(op.b());
    access(op, data, slot_of(op.c()));
    return {};
  }

  Operand arithmetic(const Operation& op) {
    const auto is_known = [&](std::size_t n) { return n >= op->input_count || op.input(n).is_constant(); };
    if (is_known(0) && is_known(1) && is_known(2)) return {compute(op, &Operand::offset)};
    if (op->op == Op::kAdd && is_known(0)) return {op.a().offset + op.b().offset, op.b().slot};
    if (op->op == Op::kAdd && is_known(1)) return {op.a().offset + op.b().offset, op.a().slot};
    if (op->op == Op::kSubtract && is_known(1)) return {op.a().offset - op.b().offset, op.a().slot};
    return emit(op->op, op);
  }

  void branch(const Operation& op) {
    if (op->op == Op::kJump && op.a().is_constant()) return void(block_.next = op.a().offset);
    has_exit_ = true;
    block_.exit = op->op;
    const bool is_fixed = op->op != Op::kBranch && op.a().is_constant();
    block_.condition = is_fixed ? kOne : slot_of(op.a());
    block_.target = op->op == Op::kBranch ? op->immediate : op.a().offset;
    if (op->op != Op::kBranch && !is_fixed) block_.target.reset();
  }

 private:
  // Each micro-op may need three more temporaries for its inputs, and each register one at the end.
  bool has_room() const {
    return block_.instructions.size() < kMaxInstructions && next_slot_ + 4 * kMaxMicroOps + kMaxRegisters < kSlots;
  }

  Slot add(solo::Operation operation) {
    operation.instruction = static_cast<std::uint8_t>(block_.instructions.size() - 1);
    operation.result = next_slot_++;
    return block_.operations.emplace_back(operation).result;
  }

  Slot compute_anew(Operand value) {
    return add({.op = Op::kAdd, .a = value.slot, .b = kImmediate, .immediate = value.offset});
  }

  Slot slot_of(Operand value) {
    if (value.offset == 0) return value.slot;
    if (value.offset == 1 && value.is_constant()) return kOne;
    const Slot slot = compute_anew(value);
    for (Operand& held : registers_) {
      if (held.slot == value.slot && held.offset == value.offset && !value.is_constant()) held = {0, slot};
    }
    return slot;
  }

  Operand emit(Op kind, const Operation& op) {
    solo::Operation operation = {.op = kind, .size = static_cast<std::uint8_t>(op->immediate)};
    bool has_immediate = kind == Op::kFloat;
    if (has_immediate) operation.immediate = op->immediate;
    const std::array inputs = {&operation.a, &operation.b, &operation.c};
    for (std::size_t n = 0; n < op->input_count; ++n) {
      const Operand input = op.input(n);
      const bool takes_immediate = input.is_constant() && input.offset > 1 && !std::exchange(has_immediate, true);
      if (takes_immediate) operation.immediate = input.offset;
      *inputs[n] = takes_immediate ? kImmediate : slot_of(input);
    }
    return {0, add(operation)};
  }

  Operand access(const Operation& op, Slot data, Slot condition) {
    const auto make = [&](Op kind) {
      return add({.op = kind,
                  .size = op->size,
                  .micro_op = static_cast<std::uint8_t>(op.n),
                  .a = op.a().slot,
                  .b = data,
                  .c = condition,
                  .immediate = op.a().offset});
    };
    if (op->access != AccessKind{}) make(Op::kGuard);
    return {0, make(op->op)};
  }

  // A register's last value is computed straight into it, unless its first is still needed then.
  void write_back() {
    std::vector<std::pair<Slot, Slot>> moves;
    if (block_.condition < kMaxRegisters) block_.condition = compute_anew({0, block_.condition});
    for (Slot name = 0; name < kMaxRegisters; ++name) {
      const Operand value = registers_[name];
      if (value.slot == name && value.offset == 0) continue;
      moves.emplace_back(name, value.offset == 0 && value.slot >= kFirstTemporary ? value.slot : compute_anew(value));
    }
    std::vector<solo::Operation>& operations = block_.operations;
    std::bitset<kSlots> is_needed;
    is_needed[block_.condition] = true;
    for (const auto& move : moves) is_needed[move.second] = true;
    std::array<std::size_t, kMaxRegisters> last_read{};
    for (std::size_t n = operations.size(); n-- > 0;) {
      const solo::Operation& operation = operations[n];
      if (is_arithmetic(operation.op) && !is_needed[operation.result]) continue;
      is_needed[operation.result] = true;
      for (const Slot input : {operation.a, operation.b, operation.c}) {
        is_needed[input] = true;
        if (input >= kMaxRegisters) continue;
        last_read[input] = std::max(last_read[input], n);
        block_.reads.insert(input);
      }
    }
    std::erase_if(operations, [&](const solo::Operation& operation) { return !is_needed[operation.result]; });

    std::vector<Slot> homes(next_slot_);
    for (Slot slot = 0; slot < next_slot_; ++slot) homes[slot] = slot;
    for (const auto& [name, source] : moves) {
      block_.writes.insert(name);
      if (homes[source] == source && last_read[name] <= std::size_t{source} - kFirstTemporary) {
        homes[source] = name;
      } else {
        operations.push_back({.result = name, .a = source});
      }
    }
    for (solo::Operation& operation : operations) {
      for (Slot* const slot : {&operation.result, &operation.a, &operation.b, &operation.c}) *slot = homes[*slot];
    }
    block_.condition = homes[block_.condition];
  }

  Block& block_;
  const Register stack_pointer_;
  std::array<Operand, kMaxRegisters> registers_;
  Values<Operand> values_;
  Slot next_slot_ = kFirstTemporary;
  bool has_exit_ = false;
};

}  // namespace

const Block& Blocks::at(Address address) const {
  if (const auto found = blocks_.find(address); found != blocks_.end()) return *found->second;
  auto block = std::make_unique<Block>();
  block->address = address;
  Compiler(*block, stack_pointer_).compile(code_);
  return *blocks_.emplace(address, std::move(block)).first->second;
}

}  // namespace ravel::solo
