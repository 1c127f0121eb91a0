// The one loop over an instruction's micro-ops. Every engine runs instructions through it.
//
// An engine has its own kind of value, such as one that may not be known yet, and says what it does for each micro-op
// that it cares about. The rest mean what `Semantics` says. So a new micro-op is a case here and a default beside it,
// and a new arithmetic one is only a case of compute().
#pragma once

#include <array>
#include <bit>
#include <functional>
#include <stdexcept>

#include "ravel/arithmetic.hpp"
#include "ravel/limits.hpp"
#include "ravel/program.hpp"

namespace ravel {

using MicroOpSet = std::uint64_t;  // Bit n is an instruction's micro-op n.

template <typename Value>
using Values = std::array<Value, kMaxMicroOps>;

// A micro-op that is being run.
template <typename Value>
struct Operation {
  const MicroOp& micro_op;
  std::size_t n;  // Its place in the instruction.
  const Value* values;

  const MicroOp* operator->() const { return &micro_op; }
  const Value& input(std::size_t which) const { return values[micro_op.inputs[which]]; }
  const Value& a() const { return input(0); }
  const Value& b() const { return input(1); }
  const Value& c() const { return input(2); }
};

// An engine derives from this and hides what it does differently. It must add arithmetic, pick, exclusive_success,
// read_register, write_register, load, store and branch.
template <typename ValueType>
struct Semantics {
  using Value = ValueType;
  using Operation = ravel::Operation<Value>;

  static bool begins(const Operation&) { return true; }  // If not, the micro-op is left out.
  static bool has_stopped() { return false; }            // The rest of the instruction is left out.

  static Value constant(const Operation& op) { return {op->immediate}; }
  static Value guess(const Operation& op) { return op.a(); }
  static Value either(const Operation& op) { return op.a(); }
  static void name(const Operation&) {}
  static void clear_exclusive(const Operation&) {}
  static void barrier(const Operation&) {}
  static void maintain_line(const Operation&) {}
  static Value choose(const Operation&) { throw std::logic_error("this engine runs no library"); }
  static void system(const Operation&) { throw std::logic_error("this engine runs no process"); }
  static Value wide_spectrum(const Operation&) { throw std::logic_error("this engine runs only machine code"); }
};

// Returns whether it got to the end. Registers are written last, as an instruction does not read its own writes.
template <typename Engine, typename Value = typename Engine::Value>
[[gnu::always_inline]] inline bool evaluate(const MicroOps& ops, Engine& engine, Values<Value>& values) {
  MicroOpSet register_writes = 0;
  for (std::size_t n = 0; n < ops.size(); ++n) {
    const Operation<Value> op = {ops[n], n, values.data()};
    if (!engine.begins(op)) continue;
    switch (op->op) {
      case Op::kConstant: values[n] = engine.constant(op); continue;
      case Op::kReadRegister: values[n] = engine.read_register(op); continue;
      case Op::kWriteRegister: register_writes |= bit(n); continue;
      case Op::kGuess: values[n] = engine.guess(op); break;
      case Op::kPick: values[n] = engine.pick(op); break;
      case Op::kEither: values[n] = engine.either(op); break;
      case Op::kExclusiveSuccess: values[n] = engine.exclusive_success(op); break;
      case Op::kChoose: values[n] = engine.choose(op); break;
      case Op::kLoad: values[n] = engine.load(op); break;
      case Op::kStore: values[n] = engine.store(op); break;
      case Op::kName: engine.name(op); break;
      case Op::kClearExclusive: engine.clear_exclusive(op); break;
      case Op::kBarrier: engine.barrier(op); break;
      case Op::kCleanLine:
      case Op::kInvalidateLine: engine.maintain_line(op); break;
      case Op::kSystem: engine.system(op); break;
      case Op::kApply:
      case Op::kGuard: values[n] = engine.wide_spectrum(op); break;
      case Op::kBranch:
      case Op::kCall:
      case Op::kJump:
      case Op::kReturn: engine.branch(op); break;
      default: values[n] = engine.arithmetic(op); continue;
    }
    if (engine.has_stopped()) return false;
  }
  for (; register_writes != 0; register_writes &= register_writes - 1) {
    const auto n = static_cast<std::size_t>(std::countr_zero(register_writes));
    engine.write_register(Operation<Value>{ops[n], n, values.data()});
  }
  return true;
}

// An arithmetic micro-op's result. `word_of` gives the word in one of the engine's values.
template <typename Value>
Word compute(const Operation<Value>& op, auto word_of) {
  const auto input = [&](std::size_t which) {
    return which < op->input_count ? std::invoke(word_of, op.input(which)) : 0;
  };
  return compute(op->op, input(0), input(1), input(2), op->immediate);
}

// Where an instruction goes on, if this is the input of its branch.
inline Address target_of(const Instruction& instruction, const MicroOp& branch, Word input) {
  return branch.op != Op::kBranch ? input : input != 0 ? branch.immediate : instruction.next_address();
}

}  // namespace ravel
