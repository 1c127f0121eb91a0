// A process's threads: how they start, wake and end, and when one of them is alone again.
#include <algorithm>

#include "models/graph/machine.hpp"

namespace ravel::graph {

using process::Ending;

constexpr std::uint32_t kPastChoices = 2000;  // Instructions.

void Machine::resume_process() {
  const process::LoneThread& lone = phase_->start.thread;
  for (Hart& hart : threads_) hart.state.status = Status::kFinished;
  Hart& hart = threads_[lone.id];
  hart.state = {.lives = 1, .stack = process::stack_of(lone.registers[stack_pointer_])};
  for (std::size_t n = 0; n < kMaxRegisters; ++n) hart.registers[n].datum.lazy.value = lone.registers[n];
  for (const process::Call& call : lone.calls) push_call(hart.state, call);
  go_to(hart, lone.next, false);
}

void Machine::push_call(State& state, const process::Call& call) {
  const auto frame = static_cast<std::uint32_t>(frames_.size());
  const Word context = frames_[state.frame].context * 0x9e37'79b9'7f4a'7c15 + call.site;
  frames_.push_back({call, std::exchange(state.frame, frame), frame, context});
}

// Exceptions and longjmp leave functions without returning, so the stack pointer says which calls are over.
void Machine::track_calls(Hart& hart, Op branch, const process::Call& call) {
  State& state = hart.state;
  const Address stack = call.stack;
  if (branch == Op::kJump) {
    // It may have come through a linkage table, or be a tail call.
    CallFrame frame = frames_[state.frame];
    if (frame.call.stack != stack) return;
    frame.call.entry = call.entry;
    state.frame = static_cast<std::uint32_t>(frames_.size());
    return frames_.push_back(frame);
  }
  while (state.frame != 0 && frames_[state.frame].call.stack <= stack) state.frame = frames_[state.frame].caller;
  if (branch == Op::kCall) return push_call(state, call);
  state.may_be_leaf = false;
  end_frame(hart, stack);
}

std::vector<process::Call> Machine::calls_in(std::uint32_t frame) const {
  std::vector<process::Call> calls;
  for (; frame != 0; frame = frames_[frame].caller) calls.push_back(frames_[frame].call);
  std::ranges::reverse(calls);
  return calls;
}

void Machine::follow(State& state, NodeId node) {
  state.new_reads = graph_.join(state.new_reads, node);
  state.new_writes = graph_.join(state.new_writes, node);
  state.old_reads = graph_.join(state.old_reads, node);
}

// A new thread may take the place of one that ended before it began, as its program order then adds nothing.
ThreadId Machine::vacancy(const State& state) {
  graph_.mark_ancestors(state.new_writes);
  for (const Hart& hart : threads_ | std::views::drop(1)) {
    const NodeId last = hart.state.latest_write;
    if (hart.state.status == Status::kFinished && (last == 0 || last == state.new_writes || graph_.is_marked(last)))
      return hart.id;
  }
  if (threads_.size() == kMaxThreads) return kMaxThreads;
  knowledge_.make_room(threads_.size() + 1);
  is_spoilt_ = is_dead_end_ = true;
  return 0;
}

void Machine::start(Hart& parent, Hart& child, std::span<const std::pair<Register, Word>> registers) {
  for (Hart& hart : threads_) trail_.save(hart.state.joined) &= ~bit(child.id);
  State& state = trail_.save(child.state);
  for (std::size_t number = 0; number < state.polls; ++number) close_poll(child, number);
  state = {.at = parent.state.at,
           .executed = state.executed,
           .latest_head_at = state.latest_head_at,
           .tally = state.tally,
           .joined = parent.state.joined,
           .lives = state.lives + 1,
           .has_been_served = true};
  follow(state, parent.state.latest_write);
  push_call(state, {.stack = ~Address{0}});
  for (Register name = 0; name < kMaxRegisters; ++name) {
    Datum datum = parent.registers[name].datum;
    thunks_.force(datum.lazy);
    const Slot& old = child.registers[name];
    if (datum.lazy.thunk != 0 || old.datum.lazy.thunk != 0 || datum.lazy.value != old.datum.lazy.value)
      write(child, child.registers[name], name, {datum.lazy});
  }
  for (const auto& [name, value] : registers) write(child, child.registers[name], name, {{value}});
  state.stack = process::stack_of(child.registers[stack_pointer_].datum.lazy.value);
  trail_.save(alive_)++;

  ThreadFacts& facts = knowledge_.threads[child.id];
  has_missed_ |= state.lives > facts.most_lives || (facts.creators & bit(parent.id)) == 0;
  facts.most_lives = std::max(facts.most_lives, state.lives);
  facts.creators |= bit(parent.id);
}

void Machine::wake(const State& waker, Hart& sleeper) {
  State& state = trail_.save(sleeper.state);
  state.woken_by = waker.latest_write;
  if (state.status == Status::kAsleep || state.status == Status::kDozing) state.status = Status::kRunning;
}

void Machine::end(Hart& hart, Ending ending, std::string cause) {
  State& state = hart.state;
  switch (ending) {
    case Ending::kRedundant: is_dead_end_ = true; return;
    case Ending::kProcessExits: state.status = Status::kExited; return;
    case Ending::kAssumptionFails: state.status = Status::kExcluded; return;
    case Ending::kThreadExits: break;
    default: return fail(hart, {.instruction = state.at->instruction, .ending = ending, .cause = std::move(cause)});
  }
  state.status = Status::kFinished;
  trail_.save(alive_)--;
  for (Hart& other : threads_) {
    if (other.state.status == Status::kJoining && other.state.joins == hart.id)
      trail_.save(other.state).status = Status::kRunning;
  }
}

void Machine::fence_every_thread(State& state) {
  const NodeId fence = graph_.nodes().push({.before = {state.new_writes, 0}});
  thread_fences_.push_back(fence);
  follow(state, fence);
}

// Each thread is fenced somewhere in its program order. So if one of its accesses comes before the fence, then so do
// all of its earlier ones. Returns whether the graph is still consistent.
bool Machine::close_thread_fences() {
  for (bool has_grown = true; std::exchange(has_grown, false);) {
    for (const NodeId fence : thread_fences_) {
      graph_.mark_ancestors(fence);
      if (graph_.is_marked(fence)) return false;
      ThreadMask has_later = 0;
      for (NodeId id = graph_.nodes().size(); id-- > 0 && graph_.nodes().room() != 0;) {
        const ThreadId thread = graph_[id].thread;
        if (thread == kNoThread) continue;
        if (graph_.is_marked(id)) has_later |= bit(thread);
        if (graph_.is_marked(id) || (has_later & bit(thread)) == 0) continue;
        graph_.add_edge(id, fence);
        has_grown = true;
      }
    }
  }
  return true;
}

Machine::Hart* Machine::lone_thread() {
  if (alive_ != 1) return nullptr;
  Hart& hart = *std::ranges::find_if(threads_, [](const Hart& any) { return any.state.status != Status::kFinished; });
  const State& state = hart.state;
  if (state.status != Status::kRunning || !state.has_been_served || state.answered != 0 || state.first_pending != 0 ||
      state.is_branching || hart.registers[kReservationSlot].datum.lazy.value != 0)
    return nullptr;
  ThreadMask unordered = 0;
  for (const Hart& other : threads_) unordered |= other.state.latest_write != 0 ? bit(other.id) : 0;
  // A thread that has only had choices stays until they are well past, so that a loop of them is seen as one.
  if ((unordered & ~bit(hart.id)) == 0 && state.executed - state.tested_at < kPastChoices) return nullptr;
  unordered &= ~(state.joined | bit(hart.id));
  if (unordered == 0) return &hart;
  if (state.new_reads == state.unordered_at) return nullptr;
  for (const NodeId view : {state.new_reads, graph_.join(state.new_writes, state.control)}) {
    graph_.mark_ancestors(view);
    for (const Hart& other : threads_) {
      const NodeId last = other.state.latest_write;
      if ((unordered & bit(other.id)) == 0 || last == view || graph_.is_marked(last)) continue;
      trail_.save(hart.state.unordered_at) = state.new_reads;
      return nullptr;
    }
  }
  return &hart;
}

std::optional<Changes> Machine::changes() {
  Hart* const hart = lone_thread();
  if (hart == nullptr) return std::nullopt;
  Changes changes = {{hart->id, hart->state.at->address, {}, calls_in(hart->state.frame)}, {}, remappings_};
  std::uint16_t kept_counts = 0;
  for (Register name = 0; name < kMaxRegisters; ++name) {
    const Datum& datum = read(*hart, hart->registers[name], name);
    changes.thread.registers[name] = thunks_.value_of(datum.lazy).value_or(0);
    kept_counts |= datum.counts;
  }
  trail_.save(hart->state).used_counts |= kept_counts;
  const Address stack = changes.thread.registers[stack_pointer_];
  const Address kept_from = stack - red_zone_;
  Address& known = knowledge_.threads[hart->id].kept_from;
  has_missed_ |= kept_from < known;
  known = std::min(known, kept_from);

  const auto is_dead = [&](const Cell& cell) {
    const Address address = cell.footprint.address;
    if (process::stack_of(address) == hart->state.stack && process::stack_of(stack) == hart->state.stack &&
        hart->state.stack != 0)
      return address < kept_from;
    // What a freed block holds may come back with its address, unless new blocks hold junk.
    const bool may_come_back = process::kHeaps.holds(address) && !memory_.has_junk();
    return process::kHandOvers.holds(address) || (has_ended(cell) && !may_come_back);
  };
  changes.words = memory_.changed_words([&](const Cell& cell) -> std::optional<Word> {
    if (is_dead(cell)) return std::nullopt;
    if (cell.slot.datum.counts != 0)
      trail_.save(threads_[std::countr_zero(cell.facts->accessors)].state).used_counts |= cell.slot.datum.counts;
    return value_of(cell);
  });
  return changes;
}

std::string Machine::output() {
  std::string text;
  for (const auto& [bytes, size] : printed_) {
    const auto characters = std::bit_cast<std::array<char, 8>>(thunks_.value_of(bytes).value_or(0));
    process::append_output(text, {characters.data(), size});
  }
  return text;
}

}  // namespace ravel::graph
