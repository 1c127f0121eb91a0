// The sequential meaning of each micro-op.
#include "tests/isa/interpreter.hpp"

#include <algorithm>
#include <vector>

#include "ravel/arithmetic.hpp"

namespace ravel::isa {

Word Machine::load(Address address, unsigned size) {
  Word value = 0;
  for (unsigned i = 0; i < size; ++i) value |= Word{memory[address + i]} << 8 * i;
  return value;
}

void Machine::store(Address address, unsigned size, Word value) {
  for (unsigned i = 0; i < size; ++i) memory[address + i] = static_cast<std::uint8_t>(value >> 8 * i);
}

void Machine::run(const MicroOps& ops, unsigned instruction_size) {
  const std::array old_registers = registers;
  pc += instruction_size;
  std::vector<Word> values(ops.size());
  for (std::size_t i = 0; i < ops.size(); ++i) {
    const MicroOp& op = ops[i];
    const Word a = values[op.inputs[0]];
    const Word b = values[op.inputs[1]];
    const Word c = values[op.inputs[2]];
    switch (op.op) {
      case Op::kConstant: values[i] = op.immediate; break;
      case Op::kGuess:
      case Op::kEither: values[i] = a; break;
      case Op::kPick: values[i] = a == 1 ? b : c; break;
      case Op::kExclusiveSuccess: values[i] = exclusives_succeed ? 1 : 0; break;
      case Op::kReadRegister: values[i] = old_registers.at(op.immediate); break;
      case Op::kWriteRegister: registers.at(op.immediate) = a; break;
      case Op::kLoad: values[i] = load(a, op.size); break;
      case Op::kStore: store(a, op.size, c == 1 ? b : load(a, op.size)); break;
      case Op::kSystem:
      case Op::kChoose:
      case Op::kClearExclusive:
      case Op::kName:
      case Op::kCleanLine:
      case Op::kInvalidateLine:
      case Op::kBarrier: break;
      case Op::kBranch: pc = a != 0 ? op.immediate : pc; break;
      case Op::kCall:
      case Op::kJump:
      case Op::kReturn: pc = a; break;
      default: values[i] = compute(op.op, a, b, c, op.immediate);
    }
  }
}

bool Machine::run_steps(std::span<const Instruction> steps) {
  pc = steps[0].address;
  for (int count = 0; count < 1000; ++count) {
    const auto step = std::ranges::find(steps, pc, &Instruction::address);
    if (step == steps.end()) return true;
    if (step->trap) return false;
    run(step->ops, step->size);
    if (steps.size() == 1) return true;  // It may branch to itself.
  }
  return false;
}

}  // namespace ravel::isa
