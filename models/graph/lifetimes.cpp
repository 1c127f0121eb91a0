// When a process's memory may be accessed: its protection, and the lives of blocks, stacks and frames.
//
// The end of a life is like a store. Each access by another thread must be ordered before it, or else some execution
// has the two the other way round. That takes no choices, and costs only as much as the cells that were shared.
#include <algorithm>

#include "models/graph/machine.hpp"

namespace ravel::graph {

using process::Life;
using process::Protection;

Protection Machine::protection(Address address, Protection at_start) const {
  for (const process::Remapping& remapping : remappings_ | std::views::reverse) {
    if (remapping.range.contains({address, 1})) return remapping.protection;
  }
  return at_start;
}

bool Machine::has_ended(const Cell& cell) {
  if (cell.record == nullptr) return false;
  return process::kHeaps.holds(cell.footprint.address)
             ? process::BlockRecord{*cell.record}.is(process::BlockRecord::kFreed)
             : cell.footprint.address < *cell.record;
}

bool Machine::admits(Frame& frame, const Memory::Cells& cells, Footprint access, bool writes) {
  Hart& hart = frame.hart;
  const Cell& cell = *cells.front();
  const Protection allowed =
      std::min(protection(access.address, cell.protection), protection(access.end() - 1, cells.back()->protection));
  Life life = cell.record != nullptr ? process::life_of(access, *cell.record) : Life::kAlive;
  if (life == Life::kOutOfBounds && !writes && phase_->system.may_read_ahead(frame.instruction.span.offset))
    life = Life::kAlive;
  const Address stack = process::stack_of(access.address);
  if (life == Life::kAlive && stack != 0 && stack != hart.state.stack) life = borrow(stack, cell);
  // A push or a probe of the stack goes by the stack pointer.
  if (stack != 0 && stack == hart.state.stack && !hart.state.at->registers_read.contains(stack_pointer_)) {
    const Address top = thunks_.value_of(hart.registers[stack_pointer_].datum.lazy).value_or(0);
    if (is_below_frames(hart, access.address, top - (hart.state.may_be_leaf ? red_zone_ : 0)) &&
        (writes || !phase_->system.may_read_ahead(frame.instruction.span.offset)))
      life = Life::kReturned;
  }
  if (allows(allowed, writes) && life == Life::kAlive) return true;
  refuse(hart, frame.instruction, access, writes, allows(allowed, writes) ? describe(life) : describe(allowed));
  return false;
}

bool Machine::is_below_frames(Hart& hart, Address address, Address floor) {
  const Address stack = hart.state.stack;
  return address < floor && address >= stack && process::stack_of(floor) == stack &&
         !phase_->system.may_nest_stacks() && process::is_whole_stack(stack, memory_.note_at(stack + 8));
}

void Machine::refuse(Hart& hart, const Instruction& instruction, Footprint access, bool writes,
                     std::string_view problem) {
  fail(hart, {&instruction, access, writes, process::Ending::kBadAddress,
              process::describe_access(hart.id, access, writes, problem)});
}

// An access of another thread's stack. Returns from frames are looked at only where that has been known to happen.
Life Machine::borrow(Address stack, const Cell& cell) {
  const Address address = cell.footprint.address;
  for (Hart& owner : threads_) {
    if (owner.state.stack != stack || owner.state.status == Status::kFinished) continue;
    const Address top = thunks_.value_of(owner.registers[stack_pointer_].datum.lazy).value_or(0);
    // The red zone is in use only if its owner has been there since the return.
    const bool is_left = cell.is_shared() && cell.usage[owner.id].latest < cell.frame_ended;
    if (process::stack_of(top) == stack && address < top - (is_left ? 0 : red_zone_)) return Life::kReturned;
  }
  // Only a shared cell's accesses have nodes, to be ordered against a return.
  if (cell.frame_ended != 0 && !cell.is_shared()) is_spoilt_ = cell.facts->is_tied = true;
  has_missed_ |= knowledge_.lent.insert(address & ~Word{7}).second;
  return Life::kAlive;
}

// The word may be in a new frame by now, but then the access must follow the return from the old one.
void Machine::check_frame(Frame& frame, NodeId access) {
  const Node& node = graph_[access];
  const NodeId ended = node.cell->frame_ended;
  if (process::stack_of(node.cell->footprint.address) == frame.hart.state.stack || node.own_previous > ended) return;
  if (precedes(ended, frame.hart)) return;
  graph_.mark_ancestors(access, ended);
  if (!graph_.is_marked(ended))
    refuse(frame.hart, frame.instruction, node.cell->footprint, node.is_write(), describe(Life::kReturned));
}

void Machine::end_frame(Hart& hart, Address stack) {
  State& state = hart.state;
  const Address lowest = std::min(std::exchange(state.lowest_stack, stack), stack);
  if (process::stack_of(lowest) != state.stack || process::stack_of(stack) != state.stack) return;
  const Footprint frame = {lowest - red_zone_, stack - lowest + red_zone_};
  auto lent = knowledge_.lent.lower_bound(frame.address);
  if (lent == knowledge_.lent.end() || *lent >= stack) return;
  const NodeId ended = check_visitors(hart, frame, describe(Life::kReturned), Protection::kNone);
  for (; lent != knowledge_.lent.end() && *lent < stack; ++lent) {
    for (Cell* const cell : memory_.cells_of(*lent)) trail_.save(cell->frame_ended) = ended;
  }
}

// Memory that comes back does so through the allocator's own synchronisation.
void Machine::begin_life(State& state, Footprint block) {
  --state.tally.endings;
  if (const auto found = last_uses_.find(block.address); found != last_uses_.end()) follow(state, found->second);
}

void Machine::end_life(Hart& hart, Footprint block, Life reason) {
  State& state = hart.state;
  ++state.tally.endings;
  check_visitors(hart, block, describe(reason), Protection::kNone);
  trail_.save(last_uses_[block.address]) = graph_.join(state.old_reads, state.old_writes);
}

// From now on the range allows only what is `left`. Returns the node of that event.
NodeId Machine::check_visitors(Hart& hart, Footprint range, std::string_view problem, Protection left) {
  State& state = hart.state;
  const NodeId ended = graph_.nodes().push({.before = {state.new_writes, state.control}});
  state.old_writes = graph_.join(state.old_writes, ended);
  endings_.push_back({state.at->instruction,
                      {.op = Op::kStore, .access = {.frees = true}},
                      hart.id,
                      state.executed,
                      state.frame,
                      range.address,
                      {range.size},
                      ended,
                      ended});
  bool is_marked = false;
  const auto is_before = [&](NodeId id) {
    if (precedes(id, hart)) return true;
    if (!std::exchange(is_marked, true)) graph_.mark_ancestors(ended);
    return graph_.is_marked(id);
  };
  memory_.visit(range, [&](Cell& cell) {
    if ((cell.facts->accessors & ~(state.joined | bit(hart.id))) == 0 ||
        (left == Protection::kRead && !cell.facts->is_written))
      return;
    if (!cell.is_shared()) return void(is_spoilt_ = cell.facts->is_tied = true);
    has_missed_ |= !std::exchange(cell.facts->is_ended, true);
    for (Hart& other : threads_) {
      for (NodeId id = cell.usage[other.id].latest; &other != &hart && id != 0; id = graph_[id].own_previous) {
        if (allows(left, graph_[id].is_write()) || other.state.status == Status::kFaulted || is_before(id)) continue;
        // A dependency on it may have been left out.
        if (!cell.is_ended_from_start) return void(is_spoilt_ = true);
        const Access& access = *std::ranges::upper_bound(accesses_, id, {}, &Access::end);
        trail_.save(other.state).frame = access.frame;
        refuse(other, *access.instruction, {access.address, access.op.size}, graph_[id].is_write(), problem);
      }
    }
  });
  return ended;
}

// Whether what follows a phase may read the slot. That is not searched with the phase, so it teaches nothing.
bool Machine::outlasts_phase(const Hart& hart, SlotName name) {
  if (phase_ == nullptr || name <= kMaxRegisters) return false;
  if (process::kHeaps.holds(name))
    return !process::BlockRecord{memory_.note_at(process::record_of(name))}.is(process::BlockRecord::kFreed);
  return hart.state.stack == 0 || process::stack_of(name) != hart.state.stack ||
         name >= knowledge_.threads[hart.id].kept_from;
}

}  // namespace ravel::graph
