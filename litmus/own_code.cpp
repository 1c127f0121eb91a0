// Follows labels' addresses through registers and memory, in any order of the instructions.
#include "litmus/own_code.hpp"

#include <algorithm>
#include <array>

#include "ravel/limits.hpp"

namespace ravel::litmus {
namespace {

class LabelFlow {
 public:
  explicit LabelFlow(const Program& program)
      : program_(program),
        first_(program.threads.front().text.address),
        last_(program.threads.back().text.end()),
        registers_(program.threads.size()) {
    for (ThreadId thread = 0; thread < program.threads.size(); ++thread) {
      const std::vector<Word>& values = program.threads[thread].registers;
      for (std::size_t n = 0; n < values.size(); ++n) registers_[thread][n] = use_of(values[n]);
    }
    for (const Region& region : program.memory) {
      Word value = 0;
      for (std::size_t n = region.bytes.size(); n-- > 0;) {
        value = value << 8 | region.bytes[n];
        if (n % 4 == 0) raise(memory_, std::min(use_of(zero_extend(value, 32)), CodeUse::kPossible));
      }
    }
  }

  CodeUse find() {
    do {
      grew_ = false;
      for (ThreadId thread = 0; thread < program_.threads.size(); ++thread) {
        for (const Instruction& instruction : program_.threads[thread].code) follow(thread, instruction);
      }
    } while (grew_);
    return found_;
  }

 private:
  CodeUse use_of(Word value) const { return value >= first_ && value <= last_ ? CodeUse::kLikely : CodeUse::kNone; }

  void raise(CodeUse& use, CodeUse at_least) {
    grew_ |= at_least > use;
    use = std::max(use, at_least);
  }

  void follow(ThreadId thread, const Instruction& instruction) {
    std::array<CodeUse, kMaxMicroOps> values;
    for (std::size_t n = 0; n < instruction.ops.size(); ++n) {
      const MicroOp& op = instruction.ops[n];
      CodeUse& value = values[n] = CodeUse::kNone;
      for (std::size_t input = 0; input < op.input_count; ++input) value = std::max(value, values[op.inputs[input]]);
      if (op.op == Op::kLoad || op.op == Op::kStore) found_ = std::max(found_, values[op.inputs[0]]);
      switch (op.op) {
        case Op::kConstant: value = use_of(op.immediate); break;
        case Op::kReadRegister: value = registers_[thread][op.immediate]; break;
        case Op::kWriteRegister: raise(registers_[thread][op.immediate], value); break;
        case Op::kLoad: value = memory_; break;
        case Op::kStore: raise(memory_, std::min(values[op.inputs[1]], CodeUse::kPossible)); break;
        case Op::kCleanLine:
        case Op::kInvalidateLine: found_ = CodeUse::kLikely; break;
        default: break;
      }
    }
  }

  const Program& program_;
  Address first_;
  Address last_;
  std::vector<std::array<CodeUse, kMaxRegisters>> registers_;
  CodeUse memory_ = CodeUse::kNone;
  CodeUse found_ = CodeUse::kNone;
  bool grew_ = false;
};

}  // namespace

CodeUse find_code_use(const Program& program) { return LabelFlow(program).find(); }

}  // namespace ravel::litmus
