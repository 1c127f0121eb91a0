#include "tests/elf/round_robin.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "tests/isa/interpreter.hpp"

namespace ravel::testing {
namespace {

constexpr int kMaxRounds = 20'000;
constexpr int kStepsInATurn = 23;

bool takes_reservation(const MicroOp& op) { return op.op == Op::kLoad && op.access.atomicity == Atomicity::kExclusive; }

class RoundRobin {
 public:
  explicit RoundRobin(const CompiledProgram& compiled) : compiled_(compiled), program_(compiled.test.program) {
    machine_.exclusives_succeed = true;
    for (const Region& region : program_.memory) {
      for (std::size_t i = 0; i < region.bytes.size(); ++i) {
        if (region.bytes[i] != 0)
          machine_.memory.emplace_hint(machine_.memory.end(), region.address + i, region.bytes[i]);
      }
    }
    for (const Thread& thread : program_.threads) {
      isa::Machine& state = states_.emplace_back();
      state.pc = thread.text.address;
      std::ranges::copy(thread.registers, state.registers.begin());
    }
  }

  // Empty if the program needs more threads.
  std::optional<RunResult> run() {
    for (int round = 0; round < kMaxRounds; ++round) {
      bool moved = false;
      for (ThreadId id = 0; id < states_.size(); ++id) {
        if (states_[id].pc == program_.threads[id].text.end()) continue;
        moved = true;
        const Instruction* stop = take_turn(program_.threads[id], states_[id]);
        if (stop == nullptr) continue;
        if (stop->trap->kind == Trap::Kind::kOutOfThreads) return std::nullopt;
        return RunResult{fmt::format("{}: {}", compiled_.debug->position_of(stop->span.offset), stop->trap->cause)};
      }
      if (!moved) return result();
    }
    return RunResult{"the program does not end"};
  }

 private:
  // Gives the trap that the thread gets to, if any. No turn ends soon after a load-exclusive, so each pair may succeed.
  const Instruction* take_turn(const Thread& thread, isa::Machine& state) {
    machine_.registers = state.registers;
    machine_.pc = state.pc;
    for (int step = 0, held = 0; (step < kStepsInATurn || held > 0) && step < 1000 && machine_.pc != thread.text.end();
         ++step) {
      const auto own = std::ranges::find(thread.code, machine_.pc, &Instruction::address);
      const Instruction* instruction = own != thread.code.end() ? &*own : program_.shared_code->find(machine_.pc);
      if (instruction == nullptr) throw std::runtime_error(fmt::format("there is no code at {:#x}", machine_.pc));
      if (instruction->trap) return instruction;
      held = std::ranges::any_of(instruction->ops, takes_reservation) ? 8 : held - 1;
      machine_.run(instruction->ops, instruction->size);
    }
    state.registers = machine_.registers;
    state.pc = machine_.pc;
    return nullptr;
  }

  RunResult result() {
    for (const auto& [address, byte] : machine_.memory) {
      const auto holds = [at = address](const Region& region) { return region.footprint().contains({at, 1}); };
      if (std::ranges::none_of(program_.memory, holds)) return {fmt::format("bad address {:#x}", address)};
    }
    RunResult ended;
    for (const Observable& observable : program_.observables) {
      ended.outcome.push_back(machine_.load(observable.memory.address, observable.memory.size));
    }
    return ended;
  }

  const CompiledProgram& compiled_;
  const Program& program_;
  isa::Machine machine_;
  std::vector<isa::Machine> states_;  // Each thread's registers and next address.
};

}  // namespace

RunResult run_round_robin(std::string_view file, ElfOptions options) {
  for (;; ++options.threads) {
    const CompiledProgram compiled = load_elf(file, options);
    if (const std::optional<RunResult> result = RoundRobin(compiled).run()) return *result;
  }
}

}  // namespace ravel::testing
