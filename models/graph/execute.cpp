// Runs a thread's instructions, up to its next access to shared memory.
#include <algorithm>

#include "models/graph/machine.hpp"
#include "ravel/trace.hpp"
#include "src/core/access.hpp"

namespace ravel::graph {
namespace {

constexpr std::uint32_t kMaxExecuted = 1'000'000;  // By one thread.
constexpr std::uint32_t kMaxExecutedInProcess = 1'000'000'000;
constexpr std::size_t kMaxChanges = 16'000'000;
constexpr std::uint32_t kSlice = 4096;
constexpr std::size_t kRoomForInstruction = 1024;  // More nodes or thunks than any makes.

}  // namespace

Machine::Site& Machine::site_at(Address address) {
  const auto [entry, is_new] = sites_.try_emplace(address);
  Site& site = entry->second;
  if (!is_new) return site;
  site.address = address;
  site.instruction = find_instruction(program_, address);
  if (site.instruction == nullptr) return site;
  for (const MicroOp& op : site.instruction->ops) {
    if (op.op == Op::kReadRegister) site.registers_read.insert(op.immediate);
    site.forks |= op.op == Op::kGuess || op.op == Op::kChoose || op.op == Op::kExclusiveSuccess || op.op == Op::kSystem;
    site.is_request |= op.op == Op::kSystem;
    site.is_direct &= !is_branch(op.op) || site.instruction->ops[op.inputs[0]].op == Op::kConstant;
    site.follows_releases |= op.op == Op::kLoad && op.access.acquire == Strength::kSequentiallyConsistent;
  }
  return site;
}

const Datum& Machine::read(Hart& hart, Slot& slot, SlotName name) {
  if (slot.known_at < hart.state.latest_head_at) learn_live(hart, slot, name);
  return slot.datum;
}

void Machine::write(Hart& hart, Slot& slot, SlotName name, const Datum& datum, View atomic) {
  // Time moves on at each step and each loop's head, and nothing goes back to any moment between.
  if (slot.written_at != now_) changes_.push_back({&slot, slot, name, hart.id});
  slot = {datum, atomic, now_, now_};
  if (thunks_.is_too_deep(datum.lazy)) hart.state.status = Status::kRunLength;
}

void Machine::fail(Hart& hart, const Fault& fault) {
  hart.state.status = Status::kFaulted;
  hart.fault = fault;
}

Progress Machine::run(Hart& hart) {
  run_step(hart);
  return is_dead_end_ ? Progress::kDeadEnd : Progress::kGoesOn;
}

// A step is run again for each of its choices, so one that forks starts a step.
void Machine::run_step(Hart& hart) {
  State& state = trail_.save(hart.state);
  state.awaited = {};
  state.awaits_reads = state.drains = false;
  const std::uint32_t slices = std::exchange(state.slices, 0);
  if (std::exchange(state.is_private, false)) burst(hart);
  const std::uint32_t accesses = state.tally.accesses;
  const std::uint32_t last = phase_ != nullptr ? state.executed + kSlice : ~0U;
  const NodeId had_pending = state.first_pending;
  for (bool is_first = true; state.status == Status::kRunning && !is_dead_end_; is_first = false) {
    if (state.is_branching) {
      if (!thunks_.force(state.target)) return void(state.awaited = state.target);
      if (!thunks_.value_of({0, state.guessed})) return void(state.awaited = {0, state.guessed});
      follow_branch(hart);
      continue;
    }
    if ((state.at->forks && !is_first) || !has_operands(hart)) return;
    if (state.executed >= last) {
      state.slices = slices + 1;
      state.is_private = state.tally.accesses == accesses;
      return;
    }
    const bool may_be_alone = alive_ == 1 && state.at->forks && phase_ != nullptr;
    execute(hart);
    if (had_pending != 0 || state.first_pending != 0 || may_be_alone) return;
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

class Machine::Run : public Semantics<Datum> {
 public:
  Run(Machine& machine, Hart& hart, const Instruction& instruction)
      : machine_(machine),
        graph_(machine.graph_),
        hart_(hart),
        state_(hart.state),
        frame_{hart, instruction, instruction.ops} {}

  bool has_stopped() const { return state_.status != Status::kRunning || machine_.is_dead_end_ || is_unserved_; }
  static Datum constant(const Operation& op) { return {{op->immediate}}; }
  Datum pick(const Operation& op) { return picked(machine_.decide(op.a().lazy) ? op.b() : op.c(), op.a()); }
  Datum exclusive_success(const Operation& /*op*/) const {
    return {{state_.exclusive == Exclusive::kSucceeds ? 1U : 0U}, {}, true};
  }
  Datum choose(const Operation& /*op*/) { return {{machine_.chooser_.choose(2)}}; }
  Datum load(const Operation& op) { return machine_.load(frame_, op); }
  Datum store(const Operation& op) { return machine_.store(frame_, op); }
  void name(const Operation& op) { machine_.record(frame_, op.micro_op, 0, {}, graph_.nodes().size()); }
  void system(const Operation& op) { is_unserved_ = !machine_.serve(hart_, frame_.instruction, op->immediate); }
  void barrier(const Operation& op) { machine_.order(state_, op->barrier); }
  void clear_exclusive(const Operation& /*op*/) {
    machine_.write(hart_, hart_.registers[kReservationSlot], kReservationSlot, {});
  }
  void write_register(const Operation& op) {
    machine_.write(hart_, hart_.registers[op->immediate], op->immediate, op.a());
    state_.may_be_leaf |= op->immediate == machine_.stack_pointer_;
    if (op->immediate == machine_.stack_pointer_ && op.a().lazy.thunk == 0)
      state_.lowest_stack = std::min(state_.lowest_stack, op.a().lazy.value);
  }

  Datum read_register(const Operation& op) {
    Datum datum = machine_.read(hart_, hart_.registers[op->immediate], op->immediate);
    machine_.thunks_.force(datum.lazy);
    return datum;
  }

  Datum arithmetic(const Operation& op) {
    Datum result;
    std::array<Lazy, 3> inputs;
    for (std::size_t n = 0; n < op->input_count; ++n) {
      const Datum& input = op.input(n);
      inputs[n] = input.lazy;
      result.view = graph_.join(result.view, input.view);
      result.is_from_memory |= input.is_from_memory;
      result.counts |= input.counts;
      result.guessed = std::max(result.guessed, input.guessed);
    }
    result.lazy = machine_.thunks_.apply(op->op, inputs[0], inputs[1], inputs[2], op->immediate);
    return result;
  }

  Datum guess(const Operation& op) {
    const Datum& a = op.a();
    return {{machine_.decide(a.lazy) ? 1U : 0U},
            {0, graph_.all_of(a.view)},
            a.is_from_memory,
            a.counts,
            std::max(a.guessed, a.lazy.thunk)};
  }

  // An input that depends on nothing holds nothing up, so the other need not be tried.
  Datum either(const Operation& op) {
    if (!takes_second_)
      takes_second_ =
          machine_.decide(op.c().lazy) && (graph_.all_of(op.b().view) == 0 || machine_.chooser_.choose(2) != 0);
    return *takes_second_ ? picked(op.b(), op.c()) : op.a();
  }

  void branch(const Operation& op) {
    const Datum& a = op.a();
    if (op->op == Op::kBranch)
      ++(a.is_from_memory && !op->access.in_sequence ? state_.tally.memory_tests : state_.tally.counter_tests);
    state_.used_counts |= a.counts;
    if (a.is_from_memory) state_.tested_at = state_.executed;
    state_.control = graph_.join(state_.control, graph_.all_of(a.view));
    state_.is_branching = true;
    state_.target = a.lazy;
    state_.guessed = a.guessed;
  }

 private:
  Datum picked(const Datum& chosen, const Datum& by) {
    return {chosen.lazy, graph_.join(chosen.view, by.view), chosen.is_from_memory || by.is_from_memory,
            static_cast<std::uint16_t>(chosen.counts | by.counts), std::max(chosen.guessed, by.guessed)};
  }

  Machine& machine_;
  Graph& graph_;
  Hart& hart_;
  State& state_;
  Frame frame_;
  std::optional<bool> takes_second_;
  bool is_unserved_ = false;
};

bool Machine::has_room(State& state) {
  if (state.executed <= (phase_ != nullptr ? kMaxExecutedInProcess : kMaxExecuted) && changes_.size() < kMaxChanges &&
      std::min(graph_.nodes().room(), thunks_.stack().room()) >= kRoomForInstruction)
    return true;
  state.status = Status::kRunLength;
  return false;
}

void Machine::execute(Hart& hart) {
  State& state = hart.state;
  const Instruction& instruction = *state.at->instruction;
  if (instruction.trap && instruction.trap->kind == Trap::Kind::kOutOfThreads && !is_spoilt_) {
    throw OutOfThreads(instruction.span, instruction.trap->cause);
  }
  if (instruction.trap) return fail(hart, {&instruction});
  ++state.executed;
  if (!has_room(state)) return;
  ++instructions_;
  Run engine(*this, hart, instruction);
  const bool is_done = evaluate(instruction.ops, engine, data_);
  if (state.poll != nullptr) pin(hart, 0);
  if (!is_done) return;
  if (std::exchange(state.exclusive, Exclusive::kOpen) != Exclusive::kOpen) {
    write(hart, hart.registers[kReservationSlot], kReservationSlot, {});
  }
  if (!state.is_branching && state.status == Status::kRunning) go_to(hart, instruction.next_address(), false);
}

bool Machine::decide(Lazy condition) {
  if (thunks_.force(condition)) return condition.value != 0;
  return guesses_.emplace_back(Guess{condition, chooser_.choose(2) == 0}).is_true;
}

void Machine::order(State& state, BarrierKind barrier) {
  const bool after_writes = barrier.write_read || barrier.write_write;
  if (after_writes) state.old_writes = graph_.join(state.old_writes, state.old_streams);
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
  const Address next = target_of(instruction, branch, state.target.value);
  state.is_branching = false;
  state.path += next * next;
  if (branch.op == Op::kJump && next > instruction.address) state.jumped_to = next;
  if (phase_ != nullptr && branch.op != Op::kBranch) {
    const Address stack = thunks_.value_of(hart.registers[stack_pointer_].datum.lazy).value_or(0);
    if (branch.op != Op::kJump || !state.at->is_direct)
      track_calls(hart, branch.op, {instruction.span.offset, next, stack});
  } else if (branch.op == Op::kCall) {
    push_call(state, {});
  } else if (branch.op == Op::kReturn) {
    state.frame = frames_[state.frame].caller;
  }
  go_to(hart, next, branch.op == Op::kBranch || branch.op == Op::kJump);
}

void Machine::go_to(Hart& hart, Address address, bool may_repeat) {
  State& state = hart.state;
  if (phase_ == nullptr && address == program_.threads[hart.id].text.end()) {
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
  // In a process, the steps that ravel gives an instruction have its span.
  const auto place = [&](const Site& site) {
    return std::pair(phase_ != nullptr ? site.instruction->span.offset : 0, site.address);
  };
  const bool goes_back = may_repeat && place(*next) <= place(*from);
  if (goes_back && phase_ != nullptr && !may_be_waiting(hart)) return;
  if (goes_back && next->loop == nullptr) {
    learn_head(address);
    // A compiler often enters a loop at its test, which is then where the first iteration begins.
    if (state.jumped_to > address && state.jumped_to <= from->address) learn_head(state.jumped_to);
  }
  if (next->loop != nullptr) reach_head(hart, goes_back);
}

}  // namespace ravel::graph
