#include "models/thread/code.hpp"

#include <algorithm>
#include <map>
#include <span>
#include <utility>

namespace ravel::flat {
namespace {

bool touches_reservation(const MicroOp& op) {
  return op.op == Op::kClearExclusive || op.access.atomicity == Atomicity::kExclusive;
}

bool is_indirect(const Instruction& instruction) {
  return std::ranges::any_of(instruction.ops, [&](const MicroOp& op) {
    return is_branch(op.op) && op.op != Op::kBranch && instruction.ops[op.inputs[0]].op != Op::kConstant;
  });
}

// In address order.
std::vector<const Instruction*> reachable_code(const Program& program, const Thread& thread, const Jumps& jumps) {
  std::map<Address, const Instruction*> found;
  std::vector<const Instruction*> open;
  const auto reach = [&](const Instruction* instruction) {
    if (instruction != nullptr && found.emplace(instruction->address, instruction).second) open.push_back(instruction);
  };
  for (const Instruction& own : thread.code) reach(&own);
  for (const auto& jump : jumps) reach(program.shared_code->find(jump.second));
  while (!open.empty()) {
    const Instruction& instruction = *open.back();
    open.pop_back();
    if (found.size() >= kOutsideCode) {
      throw InputError(instruction.span, "a thread can reach too much code; this model's limit is 65,534 instructions");
    }
    bool falls_through = !instruction.trap;
    for (const MicroOp& op : instruction.ops) {
      if (!is_branch(op.op)) continue;
      falls_through = op.op == Op::kBranch || op.op == Op::kCall;
      if (is_indirect(instruction)) continue;
      reach(program.shared_code->find(op.op == Op::kBranch ? op.immediate : instruction.ops[op.inputs[0]].immediate));
    }
    if (falls_through) reach(program.shared_code->find(instruction.next_address()));
  }
  std::vector<const Instruction*> code;
  code.reserve(found.size());
  for (const auto& entry : found) code.push_back(entry.second);
  return code;
}

// Walks one instruction backwards from the registers that are live after it. Returns whether its liveness grew.
bool update_liveness(StaticInstruction& instruction, RegisterSet live_after) {
  const MicroOps& ops = instruction.source->ops;
  RegisterSet live = live_after & ~instruction.written;
  MicroOpSet used = 0;
  for (std::size_t n = ops.size(); n-- > 0;) {
    const MicroOp& op = ops[n];
    const bool has_effect = op.op == Op::kWriteRegister ? live_after.contains(op.immediate) : op.op >= Op::kLoad;
    if (!has_effect && (used & bit(n)) == 0) continue;
    // A load always happens, but counts as live only if its value is used.
    if (op.op != Op::kLoad) used |= bit(n);
    for (std::size_t input = 0; input < op.input_count; ++input) used |= bit(op.inputs[input]);
    if (op.op == Op::kReadRegister) live.insert(op.immediate);
    if (op.op == Op::kExclusiveSuccess) live.insert(kReservation);
  }
  instruction.live_ops = used;
  return std::exchange(instruction.live_before, live) != live;
}

}  // namespace

Code::Code(const Program& program, ThreadId thread, const BranchTargets& seen, const Jumps& jumps,
           const CodeVariants* variants)
    : end_address_(program.threads[thread].text.end()), is_compiled_(program.shared_code != nullptr) {
  const Thread& own = program.threads[thread];
  // Only a branch through a register, or a changed one, can reach another thread's code.
  const bool may_leave = variants != nullptr || std::ranges::any_of(own.code, is_indirect);
  instructions_.reserve(own.code.size() + 1);
  if (program.shared_code) {
    for (const Instruction* instruction : reachable_code(program, own, jumps))
      instructions_.emplace_back().source = instruction;
  } else {
    for (const Thread& owner : may_leave ? std::span(program.threads) : std::span(&own, 1)) {
      for (const Instruction& instruction : owner.code) append(instruction, variants);
    }
  }
  instructions_.emplace_back();
  start_ = find(own.text.address);
  BranchTargets targets = seen;
  for (const auto& [branch, target] : jumps) {
    // Each variant of an instruction has the same address.
    for (CodeIndex at = find(branch); at < end() && instructions_[at].source->address == branch; ++at)
      targets.emplace(at, find(target));
  }
  for (CodeIndex index = 0; index < end(); ++index) describe(index, targets);
  find_loops();
  for (const Observable& observable : program.observables) {
    if (observable.kind == Observable::Kind::kRegister && observable.thread == thread) {
      instructions_.back().live_before.insert(observable.name);
    }
  }
  find_live_values();
}

void Code::append(const Instruction& instruction, const CodeVariants* variants) {
  if (variants == nullptr || !variants->contains(instruction.address)) return instructions_.push_back({&instruction});
  const Variants& own = variants->at(instruction.address);
  instructions_.push_back({.source = &own.undecoded, .variants = &own, .uses_cache = true});
  for (const Variants::Variant& variant : own.variants)
    instructions_.push_back({&variant.instruction, nullptr, variant.text});
  if (instructions_.size() >= kOutsideCode / 2)
    throw InputError(instruction.span, "the code can change in too many ways");
}

CodeIndex Code::find(Address address) const {
  if (address == end_address_) return end();
  const std::span code = std::span(instructions_).first(end());
  const auto found =
      std::ranges::lower_bound(code, address, {}, [](const auto& entry) { return entry.source->address; });
  return found != code.end() && found->source->address == address ? static_cast<CodeIndex>(found - code.begin())
                                                                  : kOutsideCode;
}

bool Code::has_indirect_branch() const { return std::ranges::any_of(instructions_, &StaticInstruction::is_indirect); }

void Code::describe(CodeIndex index, const BranchTargets& seen) {
  StaticInstruction& instruction = instructions_[index];
  const MicroOps& ops = instruction.source->ops;
  for (const MicroOp& op : ops) {
    if (op.op == Op::kWriteRegister) instruction.written.insert(op.immediate);
    if (touches_reservation(op)) instruction.written.insert(kReservation);
    if (op.op == Op::kLoad) ++instruction.loads;
    if (op.op == Op::kCleanLine || op.op == Op::kInvalidateLine) instruction.uses_cache = true;
    if (op.op == Op::kStore) ++instruction.stores;
    if (op.op == Op::kCall) return_sites_.push_back(find(instruction.source->next_address()));
    if (is_branch(op.op)) instruction.branch = &op;
  }

  auto& successors = instruction.successors;
  const CodeIndex next = instruction.next = find(instruction.source->next_address());
  if (instruction.source->trap) return;
  if (instruction.variants != nullptr) {
    for (std::size_t n = 1; n <= instruction.variants->variants.size(); ++n)
      successors.push_back(static_cast<CodeIndex>(index + n));
  } else if (instruction.branch == nullptr) {
    successors = {next};
  } else if (instruction.branch->op == Op::kBranch) {
    const CodeIndex target = find(instruction.branch->immediate);
    successors = {std::min(next, target)};
    if (target != next) successors.push_back(std::max(next, target));
  } else if (!is_indirect(*instruction.source)) {
    successors = {find(ops[instruction.branch->inputs[0]].immediate)};
  } else {
    instruction.is_indirect = true;
    for (auto pair = seen.lower_bound({index, 0}); pair != seen.end() && pair->first == index; ++pair) {
      successors.push_back(pair->second);
    }
  }
}

// A return may go to any return site. If an indirect branch goes anywhere else new, the analysis is done again.
void Code::for_each_successor(CodeIndex index, const auto& visit) const {
  const StaticInstruction& instruction = instructions_[index];
  const auto visit_code = [&](CodeIndex next) {
    if (next != kOutsideCode) visit(next);
  };
  std::ranges::for_each(instruction.successors, visit_code);
  if (instruction.is_indirect && instruction.branch->op == Op::kReturn)
    std::ranges::for_each(return_sites_, visit_code);
}

bool Code::expects(CodeIndex branch, CodeIndex target) const {
  bool found = target == kOutsideCode;
  for_each_successor(branch, [&](CodeIndex next) { found |= next == target; });
  return found;
}

void Code::find_loops() {
  for (CodeIndex index = 0; index < end(); ++index) {
    if (instructions_[index].calls_or_returns()) continue;
    for (const CodeIndex head : instructions_[index].successors) {
      if (head <= index && std::ranges::find(loops_, head, &Loop::head) == loops_.end()) loops_.push_back({head});
    }
  }
  if (loops_.empty()) return;

  std::vector<std::vector<CodeIndex>> predecessors(instructions_.size());
  for (CodeIndex index = 0; index < end(); ++index) {
    for_each_successor(index, [&](CodeIndex next) { predecessors[next].push_back(index); });
  }
  for (Loop& loop : loops_) {
    loop.leads_to_head.resize(instructions_.size());
    for (std::vector<CodeIndex> open = {loop.head}; !open.empty();) {
      const CodeIndex index = open.back();
      open.pop_back();
      if (loop.leads_to_head[index]) continue;
      loop.leads_to_head[index] = true;
      open.insert(open.end(), predecessors[index].begin(), predecessors[index].end());
    }
  }
}

void Code::find_live_values() {
  for (bool again = true; again;) {
    bool grew = false;
    bool goes_back = false;
    for (CodeIndex index = end(); index-- > 0;) {
      StaticInstruction& instruction = instructions_[index];
      RegisterSet live_after;
      bool leads_to_load = false;
      for_each_successor(index, [&](CodeIndex next) {
        live_after |= instructions_[next].live_before;
        leads_to_load |=
            instructions_[next].leads_to_load || instructions_[next].loads != 0 || instructions_[next].uses_cache;
        goes_back |= next <= index;
      });
      grew |= update_liveness(instruction, live_after);
      grew |= std::exchange(instruction.leads_to_load, leads_to_load) != leads_to_load;
    }
    again = grew && goes_back;
  }
}

}  // namespace ravel::flat
