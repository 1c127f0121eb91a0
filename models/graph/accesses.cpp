// Loads and stores. The rules for views are R4 and R6 of Promising-ARM/RISC-V, with today's atomics and picks.
//
// A private cell orders just what a shared one would, but is only a slot: it needs no nodes and no choices.
#include <algorithm>

#include "models/graph/machine.hpp"
#include "src/core/access.hpp"

namespace ravel::graph {

void Machine::note_sharing(const Memory::Cells& cells, ThreadId thread, bool writes, bool is_half) {
  bool is_shared = is_half;
  for (Cell* const cell : cells) {
    cell->facts->accessors |= bit(thread);
    cell->facts->is_written |= writes;
    is_shared |= cell->facts->is_shared();
  }
  for (Cell* const cell : cells) {
    if (!is_shared || cell->is_shared()) continue;
    cell->facts->is_tied = true;
    is_spoilt_ = true;  // The execution goes on, as it usually has more such cells to show.
  }
}

std::optional<Word> Machine::value_of(const Cell& cell) {
  return thunks_.value_of(cell.last_write != 0 ? graph_[cell.last_write].written : cell.slot.datum.lazy);
}

// The search will be made again, but first this run of a process may as well show what else has to be cut.
void Machine::recut(Footprint footprint, bool is_bytewise, Memory::Cells& cells) {
  is_spoilt_ = true;
  is_dead_end_ = phase_ == nullptr;
  const auto remake = [&](Footprint part) { memory_.remake(part, [&](const Cell& cell) { return value_of(cell); }); };
  const auto cut = [&](Footprint part) {
    for (cells.clear(); memory_.find(part, cells) == Memory::Lookup::kCutAnew && !is_dead_end_; cells.clear())
      remake(part);
  };
  if (!is_dead_end_) remake(footprint);
  for (Address at = footprint.address; is_bytewise && at < footprint.end(); ++at) cut({at, 1});
  cut(footprint);
}

// The cells remember what classify() would look up in the program's regions.
bool Machine::locate(Frame& frame, const Operation& op, Memory::Cells& cells) {
  const Footprint footprint = {op.a().lazy.value, op->size};
  const bool writes = op->op == Op::kStore;
  const AccessKind kind = op->access;
  frame.hart.state.used_counts |= op.a().counts;
  const bool is_first_half = opens_pair(frame.ops, op.n);
  const AccessClass shape = classify_alignment(program_, frame.ops, op.n, footprint.address);
  frame.size = op->size;
  frame.is_bytewise = shape == AccessClass::kBytewise;
  const Memory::Lookup lookup = memory_.find(footprint, cells);
  if (lookup == Memory::Lookup::kCutAnew ||
      (lookup == Memory::Lookup::kFound && frame.is_bytewise && cells.size() < op->size)) {
    recut(footprint, frame.is_bytewise, cells);
    if (is_dead_end_) return false;
  }
  const auto is_writable = [](const Cell* cell) { return cell->protection == process::Protection::kWrite; };
  if (lookup == Memory::Lookup::kUnmapped || shape == AccessClass::kFaults ||
      (phase_ == nullptr && writes && !std::ranges::all_of(cells, is_writable))) {
    fail(frame.hart, {&frame.instruction, footprint, writes});
    if (phase_ != nullptr) {
      refuse(frame.hart, frame.instruction, footprint, writes,
             describe(shape == AccessClass::kFaults ? process::Protection::kWrite : process::Protection::kNone));
    }
    return false;
  }
  if (phase_ != nullptr && !admits(frame, cells, footprint, writes)) return false;
  note_sharing(cells, frame.hart.id, writes, kind.indivisible);
  if (!kind.frees && !is_spoilt_ && std::ranges::any_of(cells, &Cell::is_freed)) {
    fail(frame.hart, {&frame.instruction, footprint, writes});
    return false;
  }
  // Flat is a little stronger than RVWMO's axioms where a read partly overlaps another access.
  if (policy_.reads_are_whole && !program_.shared_code && !writes && cells.size() > 1) throw BeyondGraphs{};
  if (!kind.indivisible || is_first_half) frame.ring = 0;
  if (is_first_half) frame.before_pair = frame.hart.state;
  return true;
}

NodeId Machine::annotations(const State& state, AccessKind kind) {
  const NodeId releases = kind.acquire == Strength::kSequentiallyConsistent ? state.releases : 0;
  if (kind.release == Strength::kNone) return releases;
  const NodeId writes = graph_.join(state.old_writes, kind.atomicity == Atomicity::kAtomic ? state.old_streams : 0);
  return graph_.join(graph_.join(state.old_reads, state.old_silent_reads), writes);
}

NodeId Machine::add_part(Frame& frame, Node part) {
  part.thread = static_cast<std::uint8_t>(frame.hart.id);
  part.instruction = frame.instruction.address;
  ++frame.hart.state.tally.accesses;
  const bool is_whole = part.cell->footprint.size == frame.size && !frame.before_pair;
  const bool polls = frame.hart.state.poll != nullptr && !part.is_write() && is_whole;
  if (const NodeId repeated = polls ? repeat_read(frame.hart, part) : 0) return repeated;
  const NodeId id = frame.hart.state.latest_access = graph_.add(part);
  if (frame.ring != 0 && !frame.is_bytewise) std::swap(graph_[frame.ring].sibling, graph_[id].sibling);
  frame.ring = id;
  if (part.cell->frame_ended != 0) check_frame(frame, id);
  if (part.is_write()) count_write(frame.hart, *part.cell);
  if (const NodeId pinned = polls ? pin(frame.hart, id) : 0) {
    frame.hart.state.latest_settled = id;
    is_dead_end_ |= !graph_.settle(id, pinned, false) || (!thread_fences_.empty() && !close_thread_fences());
    return id;
  }
  if (phase_ != nullptr && !frame.before_pair && settle_at_once(frame.hart, id)) return id;
  NodeId* link = &frame.hart.state.first_pending;
  while (*link != 0) link = &graph_[*link].next_pending;
  trail_.save(*link) = id;
  return id;
}

void Machine::record(const Frame& frame, const MicroOp& op, Address address, Lazy value, NodeId begin) {
  if (!records_accesses_) return;
  // A process makes far too many accesses of private memory to keep.
  const auto is_access = [&](NodeId id) { return graph_[id].thread != kNoThread; };
  if (phase_ != nullptr && op.op != Op::kName &&
      std::ranges::none_of(std::views::iota(begin, graph_.nodes().size()), is_access))
    return;
  const Hart& hart = frame.hart;
  accesses_.push_back({&frame.instruction, op, hart.id, hart.state.executed, hart.state.frame, address, value, begin,
                       graph_.nodes().size()});
}

Datum Machine::load(Frame& frame, const Operation& op) {
  Memory::Cells cells;
  if (!locate(frame, op, cells)) return {};
  Hart& hart = frame.hart;
  State& state = hart.state;
  const Datum& address = op.a();
  const AccessKind kind = policy_.kind_of(op.micro_op);
  const bool acquires = kind.acquire != Strength::kNone;
  const bool is_whole = policy_.reads_are_whole && !frame.is_bytewise;
  const NodeId begin = graph_.nodes().size();
  const auto forwarded = [&](const Cell& cell) {
    if (!cell.is_shared()) return graph_.join(cell.slot.datum.view.strong, acquires ? cell.slot.atomic.strong : 0);
    return graph_.join(cell.usage[hart.id].forwarded, acquires ? cell.usage[hart.id].atomic.strong : 0);
  };

  const State& prior = kind.indivisible ? *frame.before_pair : state;
  NodeId before = graph_.join(address.view.strong, annotations(prior, kind));
  // All that could depend on a private value is bound by new_reads already.
  if (!state.reads_bound_writes) before = graph_.join(before, prior.new_reads);
  for (const Cell* const cell : cells) before = graph_.join(before, is_whole ? forwarded(*cell) : 0);
  Datum loaded = {{}, {0, address.view.pick}, false};
  NodeId performed = 0;
  for (Cell* const cell : cells) {
    Datum part;
    NodeId view = graph_.join(before, forwarded(*cell));
    NodeId passed_on = view;
    if (cell->is_shared()) {
      kind.awaits_lock ? await_lock(frame, *cell) : learn_use(*cell, &CellFacts::is_probed);
      view = add_part(frame, {.kind = Node::Kind::kRead,
                              .awaits_lock = kind.awaits_lock,
                              .may_pair = kind.atomicity != Atomicity::kPlain,
                              .before = {view, prior.new_reads},
                              .cell = cell});
      const NodeId source = graph_[view].from;
      if (acquires || !state.reads_bound_writes || !adds_no_order(hart, graph_[view])) passed_on = view;
      part = {source != 0 ? graph_[source].written : thunks_.result_of(view), cell->usage[hart.id].value, true};
    } else {
      if (cell->protection != process::Protection::kRead && !graph_.includes(cell->accessed, view))
        trail_.save(cell->accessed) = graph_.join(cell->accessed, view);
      part = read(hart, cell->slot, cell->footprint.address);
      thunks_.force(part.lazy);
    }
    if (cell->record != nullptr && process::is_junk(part.lazy.thunk == 0 ? part.lazy.value : 0, cell->footprint.size))
      phase_->system.note_junk_read();
    const Word shift = 8 * (cell->footprint.address - address.lazy.value);
    loaded.lazy =
        shift == 0 ? part.lazy : thunks_.apply(Op::kOr, loaded.lazy, thunks_.apply(Op::kShiftLeft, part.lazy, {shift}));
    loaded.view = graph_.join(loaded.view, graph_.join(part.view, {passed_on, 0}));
    const View atomic = cell->is_shared() ? cell->usage[hart.id].atomic : cell->slot.atomic;
    if (acquires) state.new_writes = graph_.join(state.new_writes, atomic.pick);
    loaded.is_from_memory |= part.is_from_memory;
    loaded.counts |= part.counts;
    loaded.guessed = std::max(loaded.guessed, part.guessed);
    performed = graph_.join(performed, view);
  }

  NodeId& old = kind.no_return ? state.old_silent_reads : state.old_reads;
  old = graph_.join(old, performed);
  if (!kind.no_return && state.old_silent_reads != 0)
    state.old_values = graph_.join(state.old_values, graph_.all_of(loaded.view));
  state.control = graph_.join(state.control, graph_.all_of(address.view));
  if (kind.release == Strength::kSequentiallyConsistent) state.releases = graph_.join(state.releases, performed);
  if (acquires) {
    state.new_reads = graph_.join(state.new_reads, performed);
    state.new_writes = graph_.join(state.new_writes, graph_.all_of(loaded.view));
    state.awaited = loaded.lazy;
  }
  Reservation& loads = frame.loads;
  if (loads.loads++ == 0) loads = {{address.lazy.value, op->size}, 1, begin};
  loads.end = graph_.nodes().size();
  if (kind.atomicity != Atomicity::kPlain) {
    loads.performed = graph_.join(loads.performed, performed);
    loads.value = graph_.join(loads.value, graph_.all_of(loaded.view));
  }
  if (kind.atomicity == Atomicity::kExclusive) {
    reservations_.push_back(loads);
    write(hart, hart.registers[kReservationSlot], kReservationSlot, {{reservations_.size() - 1}});
  }
  record(frame, op.micro_op, address.lazy.value, loaded.lazy, begin);
  return loaded;
}

// A read that an atomic forwards to waits for the atomic's operands, but not for its read.
NodeId Machine::register_dependencies(const Frame& frame, std::size_t op) {
  const MicroOp& source = frame.ops[op];
  if (source.op == Op::kReadRegister) return data_[op].view.strong;
  NodeId view = 0;
  for (std::size_t n = 0; is_arithmetic(source.op) && n < source.input_count; ++n) {
    view = graph_.join(view, register_dependencies(frame, source.inputs[n]));
  }
  return view;
}

void Machine::count_write(const Hart& hart, Cell& cell) {
  const std::uint32_t writes = ++trail_.save(cell.usage[hart.id].writes);
  if (phase_ != nullptr) learn_races(hart, cell);
  for (ThreadId reader = 0; reader < (phase_ != nullptr ? threads_.size() : 1); ++reader) {
    std::uint32_t& most = cell.facts->most_writes[reader * threads_.size() + hart.id];
    if ((hart.state.joined & bit(reader)) != 0 || writes <= most) continue;
    most = writes;
    has_missed_ = true;
  }
}

Datum Machine::store(Frame& frame, const Operation& op) {
  const Datum& address = op.a();
  const Datum& data = op.b();
  const Datum& happens = op.c();
  Memory::Cells cells;
  frame.hart.state.used_counts |= happens.counts;
  if (happens.lazy.value == 0 || (address.lazy.value == idle_count_ && idle_count_ != 0) || !locate(frame, op, cells))
    return {};
  Hart& hart = frame.hart;
  State& state = hart.state;
  const AccessKind kind = policy_.kind_of(op.micro_op);
  const bool is_exclusive = kind.atomicity == Atomicity::kExclusive;
  const bool is_paired = kind.atomicity != Atomicity::kPlain;
  const Reservation pair =
      is_exclusive ? reservations_[hart.registers[kReservationSlot].datum.lazy.value] : frame.loads;
  if (frame.stores++ == 0 && is_exclusive && pair.first != Footprint{address.lazy.value, op->size}) {
    if (policy_.pairs_may_differ && !program_.shared_code) throw BeyondGraphs{};
    is_dead_end_ = true;
    return {};
  }

  const NodeId begin = graph_.nodes().size();
  const View operands = graph_.join(graph_.join(address.view, data.view), happens.view);
  const View atomic = is_paired ? View{pair.performed, pair.value} : View{};
  const NodeId own = graph_.join(graph_.all_of(operands), graph_.all_of(atomic));
  const State& prior = kind.indivisible ? *frame.before_pair : state;
  const NodeId bound = graph_.join(graph_.join(prior.new_writes, state.control), annotations(prior, kind));
  NodeId performed = 0;
  for (const Cell* const cell : cells) {
    if (!cell->is_shared()) performed = graph_.join(graph_.join(performed, cell->accessed), graph_.join(own, bound));
  }
  for (Cell* const cell : cells) {
    const Word shift = 8 * (cell->footprint.address - address.lazy.value);
    Lazy part = shift == 0 ? data.lazy : thunks_.apply(Op::kShiftRight, data.lazy, {shift});
    if (cell->footprint.size < 8) part = thunks_.apply(Op::kZeroExtend, part, {}, {}, 8 * cell->footprint.size);
    if (!cell->is_shared()) {
      if (cell->accessed != performed) trail_.save(cell->accessed) = performed;
      if (kind.frees) trail_.save(cell->is_freed) = 1;
      const View passed = kind.no_forwarding ? View{performed} : operands;
      write(hart, cell->slot, cell->footprint.address, {part, passed, data.is_from_memory, data.counts, data.guessed},
            atomic);
      continue;
    }
    state.used_counts |= data.counts;
    NodeId paired = is_paired ? cell->usage[hart.id].latest : 0;
    while (paired >= pair.end && paired != 0) paired = graph_[paired].own_previous;
    const NodeId id = add_part(frame, {.kind = Node::Kind::kWrite,
                                       .frees = kind.frees,
                                       .follows_reads = kind.release != Strength::kNone && !kind.indivisible,
                                       .before = {own, bound},
                                       .cell = cell,
                                       .written = part,
                                       .paired = paired});
    performed = graph_.join(performed, id);
    Usage& usage = trail_.save(cell->usage[hart.id]);
    usage.value = operands;
    usage.atomic = {paired, atomic.pick};
    usage.forwarded = kind.no_forwarding ? id
                      : kind.atomicity == Atomicity::kAtomic
                          ? graph_.join(address.view.strong, register_dependencies(frame, op->inputs[1]))
                          : operands.strong;
    has_missed_ |= kind.frees && !std::exchange(cell->facts->is_freed, true);
    state.latest_write = id;
  }

  NodeId& old = kind.streams && policy_.ordering == ThreadPolicy::Ordering::kTotalStoreOrder ? state.old_streams
                                                                                             : state.old_writes;
  old = graph_.join(old, performed);
  state.control = graph_.join(state.control, graph_.all_of(address.view));
  // An atomic that forwards nothing is one event, so its write counts as a load as well.
  if (kind.atomicity == Atomicity::kAtomic && kind.no_forwarding)
    state.old_reads = graph_.join(state.old_reads, performed);
  if (kind.release == Strength::kSequentiallyConsistent) {
    state.releases = graph_.join(state.releases, performed);
    if (!kind.indivisible) state.released_before = begin;
  }
  if (kind.acquire != Strength::kNone) {
    state.new_reads = graph_.join(state.new_reads, performed);
    state.new_writes = graph_.join(state.new_writes, performed);
  }
  record(frame, op.micro_op, address.lazy.value, data.lazy, begin);
  return {{}, {performed}, true};
}

}  // namespace ravel::graph
