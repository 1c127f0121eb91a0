// Runs a thread's instructions, up to its next access to shared memory.
#include <algorithm>

#include "models/graph/machine.hpp"
#include "ravel/trace.hpp"

namespace ravel::graph {
namespace {

constexpr std::uint32_t kMaxExecuted = 1'000'000;  // By one thread.
constexpr std::size_t kRoomForInstruction = 1024;  // More nodes or thunks than any makes.

}  // namespace

Machine::Site& Machine::site_at(Address address) {
  const auto [entry, is_new] = sites_.try_emplace(address);
  Site& site = entry->second;
  if (!is_new) return site;
  site.address = address;
  for (const Thread& owner : program_.threads) {
    const auto found = std::ranges::lower_bound(owner.code, address, {}, &Instruction::address);
    if (found != owner.code.end() && found->address == address) site.instruction = &*found;
  }
  if (site.instruction == nullptr && program_.shared_code) site.instruction = program_.shared_code->find(address);
  if (site.instruction == nullptr) return site;
  for (const MicroOp& op : site.instruction->ops) {
    if (op.op == Op::kReadRegister) site.registers_read.insert(op.immediate);
    site.forks |= op.op == Op::kGuess || op.op == Op::kExclusiveSuccess;
    site.follows_releases |= op.op == Op::kLoad && op.access.acquire == Strength::kSequentiallyConsistent;
  }
  return site;
}

const Datum& Machine::read(Hart& hart, Slot& slot, SlotName name) {
  if (slot.known_at < hart.state.latest_head_at) learn_live(hart, slot, name);
  return slot.datum;
}

void Machine::write(Hart& hart, Slot& slot, SlotName name, const Datum& datum, View atomic) {
  changes_.push_back({&slot, slot, name, hart.id});
  slot = {datum, atomic, now_, now_};
  if (thunks_.is_too_deep(datum.lazy)) hart.state.status = Status::kRunLength;
}

void Machine::fail(Hart& hart, const Fault& fault) {
  hart.state.status = Status::kFaulted;
  hart.fault = fault;
}

// A step is run again for each of its choices, so one that forks starts a step.
void Machine::run(Hart& hart) {
  State& state = trail_.save(hart.state);
  state.awaited = {};
  state.awaits_reads = false;
  const NodeId had_pending = state.first_pending;
  for (bool is_first = true; state.status == Status::kRunning && !is_dead_end_; is_first = false) {
    if (state.is_branching) {
      if (!thunks_.force(state.target)) return void(state.awaited = state.target);
      if (!thunks_.value_of({0, state.guessed})) return void(state.awaited = {0, state.guessed});
      follow_branch(hart);
      continue;
    }
    if ((state.at->forks && !is_first) || !has_operands(hart)) return;
    execute(hart);
    if (had_pending != 0 || state.first_pending != 0) return;
  }
}

// Every later store is ordered after what an address depends on, so the thread may as well wait for it. The same
// goes for a read before a release, once the thread gets to an acquire.
bool Machine::has_operands(Hart& hart) {
  State& state = hart.state;
  for (NodeId id = state.first_pending; state.at->follows_releases && id != 0; id = graph_[id].next_pending) {
    if (graph_[id].is_write() || id >= state.released_before) continue;
    state.awaited = thunks_.result_of(id);
    return false;
  }
  const MicroOps& ops = state.at->instruction->ops;
  if (state.at->forks && state.exclusive == Exclusive::kOpen &&
      std::ranges::count(ops, Op::kExclusiveSuccess, &MicroOp::op) != 0) {
    const Word reserved = read(hart, hart.registers[kReservationSlot], kReservationSlot).lazy.value;
    const bool may_pair = reservations_[reserved].loads == std::ranges::count(ops, Op::kStore, &MicroOp::op);
    const bool fails_spuriously = may_pair && chooser_.choose(2) != 0;
    state.exclusive = may_pair && !fails_spuriously ? Exclusive::kSucceeds : Exclusive::kFails;
    state.tally.spurious_failures += fails_spuriously ? 1 : 0;
  }
  RegisterSet unknown;
  for (const Register name : state.at->registers_read) {
    if (!thunks_.value_of(hart.registers[name].datum.lazy)) unknown.insert(name);
  }
  if (unknown.empty() || state.exclusive == Exclusive::kFails) return true;
  std::array<Lazy, kMaxMicroOps> missing;
  for (std::size_t n = 0; n < ops.size(); ++n) {
    const MicroOp& op = ops[n];
    if (op.op == Op::kReadRegister && unknown.contains(op.immediate))
      missing[n] = hart.registers[op.immediate].datum.lazy;
    for (std::size_t input = 0; input < op.input_count; ++input) {
      if (missing[op.inputs[input]].thunk != 0) missing[n] = missing[op.inputs[input]];
    }
    if ((op.op == Op::kLoad || op.op == Op::kStore) && missing[op.inputs[0]].thunk != 0) {
      state.awaited = missing[op.inputs[0]];
      return false;
    }
  }
  return true;
}

void Machine::execute(Hart& hart) {
  State& state = hart.state;
  const Instruction& instruction = *state.at->instruction;
  if (instruction.trap && instruction.trap->kind == Trap::Kind::kOutOfThreads && !is_spoilt_) {
    throw OutOfThreads(instruction.span, instruction.trap->cause);
  }
  if (instruction.trap) return fail(hart, {&instruction});
  if (++state.executed > kMaxExecuted ||
      std::min(graph_.nodes().room(), thunks_.stack().room()) < kRoomForInstruction) {
    state.status = Status::kRunLength;
    return;
  }
  ++instructions_;
  Frame frame{hart, instruction};
  const MicroOps& ops = instruction.ops;
  Word register_writes = 0;
  for (std::size_t n = 0; n < ops.size(); ++n) {
    if (ops[n].op == Op::kWriteRegister) {
      register_writes |= bit(n);
    } else {
      data_[n] = evaluate(frame, ops[n]);
      if (state.status != Status::kRunning || is_dead_end_) return;
    }
  }
  for (; register_writes != 0; register_writes &= register_writes - 1) {
    const MicroOp& op = ops[static_cast<std::size_t>(std::countr_zero(register_writes))];
    write(hart, hart.registers[op.immediate], op.immediate, data_[op.inputs[0]]);
  }
  if (std::exchange(state.exclusive, Exclusive::kOpen) != Exclusive::kOpen) {
    write(hart, hart.registers[kReservationSlot], kReservationSlot, {});
  }
  if (!state.is_branching && state.status == Status::kRunning) go_to(hart, instruction.next_address(), false);
}

bool Machine::decide(Lazy condition) {
  if (thunks_.force(condition)) return condition.value != 0;
  return guesses_.emplace_back(Guess{condition, chooser_.choose(2) == 0}).is_true;
}

Datum Machine::evaluate(Frame& frame, const MicroOp& op) {
  Hart& hart = frame.hart;
  State& state = hart.state;
  const Datum& a = data_[op.inputs[0]];
  const auto picked = [&](const Datum& chosen, const Datum& guess) {
    return Datum{chosen.lazy, graph_.join(chosen.view, guess.view), chosen.is_from_memory || guess.is_from_memory,
                 std::max(chosen.guessed, guess.guessed)};
  };
  switch (op.op) {
    case Op::kConstant: return {{op.immediate}};
    case Op::kReadRegister: {
      Datum datum = read(hart, hart.registers[op.immediate], op.immediate);
      thunks_.force(datum.lazy);
      return datum;
    }
    case Op::kGuess:
      return {
          {decide(a.lazy) ? 1U : 0U}, {0, graph_.all_of(a.view)}, a.is_from_memory, std::max(a.guessed, a.lazy.thunk)};
    case Op::kPick: return picked(data_[op.inputs[decide(a.lazy) ? 1 : 2]], a);
    case Op::kEither: {
      const Datum& second = data_[op.inputs[1]];
      const Datum& are_equal = data_[op.inputs[2]];
      // An input that depends on nothing holds nothing up, so the other need not be tried.
      if (!frame.takes_second) {
        frame.takes_second = decide(are_equal.lazy) && (graph_.all_of(second.view) == 0 || chooser_.choose(2) != 0);
      }
      return *frame.takes_second ? picked(second, are_equal) : a;
    }
    case Op::kExclusiveSuccess: return {{state.exclusive == Exclusive::kSucceeds ? 1U : 0U}, {}, true};
    case Op::kLoad: return load(frame, op);
    case Op::kStore: return store(frame, op);
    case Op::kClearExclusive: write(hart, hart.registers[kReservationSlot], kReservationSlot, {}); return {};
    case Op::kBarrier: order(state, op.barrier); return {};
    case Op::kName: record(frame, op, 0, {}, graph_.nodes().size()); return {};
    case Op::kCleanLine:
    case Op::kInvalidateLine: return {};  // Compiled code does not change itself.
    case Op::kBranch: ++(a.is_from_memory ? state.tally.memory_tests : state.tally.counter_tests); [[fallthrough]];
    case Op::kCall:
    case Op::kJump:
    case Op::kReturn:
      state.control = graph_.join(state.control, graph_.all_of(a.view));
      state.is_branching = true;
      state.target = a.lazy;
      state.guessed = a.guessed;
      return {};
    default: break;
  }
  Datum result;
  std::array<Lazy, 3> inputs;
  for (std::size_t n = 0; n < op.input_count; ++n) {
    const Datum& input = data_[op.inputs[n]];
    inputs[n] = input.lazy;
    result.view = graph_.join(result.view, input.view);
    result.is_from_memory |= input.is_from_memory;
    result.guessed = std::max(result.guessed, input.guessed);
  }
  result.lazy = thunks_.apply(op.op, inputs[0], inputs[1], inputs[2], op.immediate);
  return result;
}

void Machine::order(State& state, BarrierKind barrier) {
  const bool after_writes = barrier.write_read || barrier.write_write;
  const NodeId reads = after_writes ? graph_.join(state.old_reads, state.old_silent_reads) : state.old_reads;
  const auto raise = [&](bool holds, NodeId& view, NodeId to) { view = holds ? graph_.join(view, to) : view; };
  raise(barrier.read_read, state.new_reads, reads);
  raise(barrier.write_read, state.new_reads, state.old_writes);
  raise(barrier.instruction_sync, state.new_reads, state.control);
  raise(barrier.read_write, state.new_writes, reads);
  raise(barrier.read_write, state.new_writes, state.old_values);
  raise(barrier.write_write, state.new_writes, state.old_writes);
  state.reads_bound_writes &=
      (barrier.read_write || !barrier.read_read) && (barrier.write_write || !barrier.write_read);
  state.awaits_reads |= state.first_pending != 0 && barrier.read_write && (after_writes || state.old_silent_reads == 0);
}

void Machine::follow_branch(Hart& hart) {
  State& state = hart.state;
  const Instruction& instruction = *state.at->instruction;
  const MicroOp& branch = *std::ranges::find_if(instruction.ops, is_branch, &MicroOp::op);
  const Word input = state.target.value;
  const Address next = branch.op != Op::kBranch ? input : input != 0 ? branch.immediate : instruction.next_address();
  state.is_branching = false;
  if (branch.op == Op::kCall) {
    callers_.push_back(state.frame);
    state.frame = static_cast<std::uint32_t>(callers_.size() - 1);
  } else if (branch.op == Op::kReturn) {
    state.frame = callers_[state.frame];
  } else if (branch.op == Op::kJump && next > instruction.address) {
    state.jumped_to = next;
  }
  go_to(hart, next, branch.op == Op::kBranch || branch.op == Op::kJump);
}

void Machine::go_to(Hart& hart, Address address, bool may_repeat) {
  State& state = hart.state;
  if (address == program_.threads[hart.id].text.end()) {
    state.status = Status::kFinished;
    return;
  }
  Site* const from = state.at;
  Site* next = from != nullptr ? from->successors[address == from->instruction->next_address() ? 0 : 1] : nullptr;
  if (next == nullptr || next->address != address) {
    next = &site_at(address);
    if (from != nullptr) from->successors[address == from->instruction->next_address() ? 0 : 1] = next;
  }
  if (next->instruction == nullptr) return fail(hart, {from->instruction});
  state.at = next;
  const bool goes_back = may_repeat && address <= from->address;
  if (goes_back && next->loop == nullptr) {
    learn_head(address);
    // A compiler often enters a loop at its test, which is then where the first iteration begins.
    if (state.jumped_to > address && state.jumped_to <= from->address) learn_head(state.jumped_to);
  }
  if (next->loop != nullptr) reach_head(hart, goes_back);
}

}  // namespace ravel::graph
