// Takes loads and stores through their steps: initiate, forward, restart, complete, finish and commit.
#include <algorithm>
#include <utility>

#include "models/thread/describe.hpp"

namespace ravel::flat {
namespace {

// An access whose address is unknown is one request.
unsigned count_pieces(const Program& program, const MicroOps& ops, const Operation& op, Datum address) {
  const bool splits =
      address.is_known() && classify_alignment(program, ops, op.n, address.value) == AccessClass::kBytewise;
  return splits ? op->size : 1;
}

}  // namespace

// "Initiate memory reads" and "Initiate memory writes". Without an address, the request stands for an unknown one.
Access& Settler::initiate(Path& path, Frame& frame, const Operation& operation, Datum address, unsigned piece,
                          unsigned pieces) {
  const MicroOp& micro_op = operation.micro_op;
  const std::size_t op = operation.n;
  Access& access = found_.accesses.emplace_back();
  std::span<const Request>& old = frame.old_requests;
  while (!old.empty() && old.front().op < op) old = old.subspan(1);
  if (!old.empty() && old.front().op == op) {
    static_cast<Request&>(access) = old.front();
    old = old.subspan(1);
  }

  access.kind = context_.policy.kind_of(micro_op);
  access.opens_pair = opens_pair(frame.code.source->ops, op);
  if (!address.is_known() && access.is_initiated()) {
    if (access.done || access.issued) restart(access);
    for (; !old.empty() && old.front().op == op; old = old.subspan(1)) {
      if (old.front().done && context_.reductions.single_path) end_trace(Fate::kPruned);
    }
    static_cast<Request&>(access) = {};
  } else if (address.is_known() && !access.is_initiated()) {
    access.address = address.value + piece;
    access.size = static_cast<std::uint8_t>(pieces == 1 ? micro_op.size : 1);
    access.faults = classify(context_.program, frame.code.source->ops, op, address.value,
                             /*code_is_memory=*/context_.variants != nullptr) == AccessClass::kFaults;
  }
  access.faults |= access.meets_freed && access.done && !access.kind.frees;
  access.op = static_cast<std::uint8_t>(op);
  access.is_write = micro_op.op == Op::kStore;
  access.footprint_determined = address.is_determined() && !access.faults;
  access.ordinal = static_cast<std::uint8_t>(path.memory_instructions);
  access.instruction = frame.instance.instruction;
  access.previous = path.last_access;
  access.foreseen = address.is_known()                          ? access.footprint()
                    : address.certainty == Certainty::kForeseen ? Footprint{address.value, micro_op.size}
                                                                : FutureAccess::kAnywhere;
  // A fault on a wrong path, or at an address that is later withdrawn, is no fault.
  if (access.faults && address.is_determined() && frame.earlier.instructions_finished) {
    found_.fault = Fault{access.instruction, Footprint{address.value, micro_op.size}};
  }
  return access;
}

void Settler::conclude(Path& path, const Access& access) {
  path.earlier.include(access);
  path.last_access = static_cast<int>(found_.accesses.size()) - 1;
}

void Settler::restart(Access& read) {
  if (context_.reductions.single_path) end_trace(Fate::kPruned);
  // D2, D3: a load finishes without waiting for everything that could restart it.
  if (read.final || read.kind.indivisible || read.is_in_storage()) end_trace(Fate::kDeadEnd);
  read.done = read.held = read.issued = false;
  read.value = read.origins = 0;
  read.stale = read.incoherent = 0;
}

Datum Settler::run_load(Path& path, Frame& frame, const Operation& load) {
  const bool value_is_live = !context_.reductions.dead_values || (frame.code.live_ops & bit(load.n)) != 0;
  const Earlier earlier = context_.policy.kind_of(load.micro_op).in_sequence ? path.earlier : frame.earlier;
  if (load->access.atomicity == Atomicity::kExclusive) path.reservation = frame.first_access;

  Datum loaded = {0, Certainty::kDetermined, true};
  const unsigned pieces = count_pieces(context_.program, frame.code.source->ops, load, load.a());
  for (unsigned piece = 0; piece < pieces; ++piece) {
    Access& read = initiate(path, frame, load, load.a(), piece, pieces);
    const bool has_begun = allows("initiate read", [&](auto require) { return can_initiate(read, require); });
    const Datum part = has_begun ? run_read(read, earlier, value_is_live) : Datum::unknown();
    loaded.value |= part.value << 8 * piece;
    loaded.certainty = std::min(loaded.certainty, part.certainty);
    conclude(path, read);
  }
  return loaded;
}

// Takes a read through its transitions, in order, and returns its value if it has one.
Datum Settler::run_read(Access& read, const Earlier& earlier, bool value_is_live) {
  const Forwarding owed = forwarding_to(read, before(read));
  const bool sources_changed = std::exchange(read.sources, owed.sources) != owed.sources && !read.sources_moved;
  read.sources_moved = false;
  read.wanted = read.all_bytes() & ~owed.certain;
  read.restartable = context_.policy.reads_are_whole && !read.final && might_be_restarted(read, before(read));

  if (read.done) review_read(read, value_is_live);
  if ((read.done || read.issued) && must_restart(read, owed, sources_changed, earlier, context_.policy)) restart(read);
  if (!read.done) {
    satisfy_read(read, owed, earlier);
    return Datum::unknown();
  }
  complete_load(read, earlier);
  // D1: a store has turned out to overlap, or not to after all. That restarts the load's dependents but not the load.
  again_ |= sources_changed;
  if (sources_changed) return Datum::unknown();
  read.performed = read.all_bytes() & (~owed.bytes | owed.ready);
  if (!read.final) finish_load(read, owed, earlier);
  if (!read.is_entirely_satisfied() || !owed.has_values || read.held) return Datum::unknown();
  return {blend(read.value, owed.bytes, owed.value), read.final ? Certainty::kDetermined : Certainty::kKnown, true};
}

// Finds whether a satisfied read has become incoherent, and forgets the bytes of it that no longer matter.
void Settler::review_read(Access& read, bool value_is_live) {
  read.value &= value_is_live ? bits_of(read.wanted) : 0;
  read.watched = watch_for_coherence(read);
  if (context_.answers_later) compare_origins(read);
  read.stale &= read.wanted;
  read.incoherent &= read.wanted;
}

// "Satisfy memory read by forwarding from writes" and "from memory", or POP's "Issue read request".
void Settler::satisfy_read(Access& read, const Forwarding& owed, const Earlier& earlier) {
  if (!allows("satisfy read", [&](auto require) { return can_satisfy(read, owed, earlier, context_.policy, require); }))
    return;
  Transition::Kind kind = read.wanted != 0 ? Transition::kSatisfyFromMemory : Transition::kSatisfyByForwarding;
  if (context_.answers_later) {
    prepare_to_issue(read);
    if (read.wanted != 0) kind = Transition::kIssue;
    // An acquire goes to storage even so, to hold later events behind the releases that are there.
    if (read.wanted == 0 && read.is_acquire()) kind = Transition::kIssueToken;
  }
  read.is_offered = true;
  read.follows_uninitiated_store = !earlier.stores_initiated;
  found_.enabled.push_back(of_newest(kind));
}

// "Complete load instruction". To wait can only matter while an earlier store may yet turn out to overlap.
void Settler::complete_load(Access& read, const Earlier& earlier) {
  if (earlier.store_footprints_determined) read.held = false;
  if (read.held) found_.enabled.push_back(of_newest(Transition::kCompleteLoad));
}

// "Finish instruction", for a load.
void Settler::finish_load(Access& read, const Forwarding& owed, const Earlier& earlier) {
  const auto guard = [&](auto require) {
    return can_finish_read(read, owed, earlier, before(read), context_.policy, require);
  };
  read.final = allows("finish load", guard) && take_eagerly(of_newest(Transition::kFinishLoad));
}

// The first half of an indivisible pair waits until the second can follow it at once.
void Settler::join_pairs(const Frame& frame) {
  auto& enabled = found_.enabled;
  const auto find_enabled = [&](std::size_t position) {
    return std::ranges::find_if(enabled,
                                [&](Transition other) { return other.performs_access() && other.subject == position; });
  };
  for (auto first = static_cast<std::size_t>(frame.first_access); first < found_.accesses.size(); ++first) {
    Access& access = found_.accesses[first];
    if (!access.opens_pair) continue;
    if (access.foreseen != FutureAccess::kAnywhere) access.foreseen.size *= 2;
    if (const auto second = find_enabled(first + 1); second != enabled.end()) {
      if (access.done) found_.second_half = *second;
      enabled.erase(second);
    } else if (const auto alone = find_enabled(first); alone != enabled.end()) {
      enabled.erase(alone);
    }
  }
}

// Whether an earlier read of the same bytes may still be satisfied, and so find this one stale.
bool Settler::watch_for_coherence(Access& read) {
  bool watched = false;
  for (const Access& other : before(read)) {
    if (other.is_write || other.final || (other.footprint_determined && !other.overlaps(read))) continue;
    watched = true;
    // The restart is bound to come, so a search that drops restarts need not wait for it.
    if (context_.reductions.single_path && other.footprint_determined && !other.done) {
      read.incoherent |= read.stale & shared_bytes(read.footprint(), other.footprint());
    }
  }
  return watched;
}

// A store-exclusive that has not been fetched may yet pair with these reads.
void Settler::watch_reservation(const Path& path) {
  if (path.reservation == kNone) return;
  const std::uint8_t ordinal = found_.accesses[static_cast<std::size_t>(path.reservation)].ordinal;
  for (int at = path.last_access; at >= path.reservation;) {
    Access& access = found_.accesses[static_cast<std::size_t>(at)];
    access.watched |= access.ordinal == ordinal;
    at = access.previous;
  }
}

// Includes "Instantiate memory write values".
Datum Settler::run_store(Path& path, Frame& frame, const Operation& store) {
  const Datum value = store.b();
  const Datum happens = store.c();
  if (happens.is_known() && happens.value == 0) return {0, happens.certainty, true};
  const Datum address = happens.is_known() ? store.a() : Datum::unknown();
  const Earlier earlier = context_.policy.kind_of(store.micro_op).in_sequence ? path.earlier : frame.earlier;
  const Atomicity atomicity = store->access.atomicity;
  frame.writes_memory = true;

  const int first_read = atomicity == Atomicity::kAtomic ? frame.first_access : frame.reservation;
  const int paired = atomicity == Atomicity::kPlain ? kNone : first_read + frame.stores++;

  bool propagated = true;
  const unsigned pieces = count_pieces(context_.program, frame.code.source->ops, store, address);
  for (unsigned piece = 0; piece < pieces; ++piece) {
    Access& write = initiate(path, frame, store, address, piece, pieces);
    write.paired = paired;
    write.has_value = write.is_initiated() && value.is_known();
    write.has_operands = write.has_value || (atomicity == Atomicity::kAtomic && frame.registers_known);
    write.fixed = write.footprint_determined && value.is_determined() && happens.is_determined();
    write.value = write.has_value ? zero_extend(value.value >> 8 * piece, 8U * write.size) : 0;
    run_write(write, earlier);
    conclude(path, write);
    propagated &= write.done;
  }
  return propagated ? Datum{0, Certainty::kDetermined, true} : Datum::unknown();
}

// Takes a write through its transitions, in order.
void Settler::run_write(Access& write, const Earlier& earlier) {
  if (write.done) {
    found_.early_writes = true;
    // D2: an earlier read of these bytes has been restarted too late.
    if (!context_.reductions.single_path && !can_propagate(write, before(write), context_.policy, Decide()))
      end_trace(Fate::kDeadEnd);
    return;
  }
  if (write.paired != kNone) {
    found_.accesses[static_cast<std::size_t>(write.paired)].watched = true;
    if (violates_atomicity(write, earlier, before(write), context_.policy)) end_trace(Fate::kDeadEnd);
  }
  if (!allows("initiate write", [&](auto require) { return can_initiate(write, require); })) return;
  if (!write.final) commit_store(write, earlier);
  if (write.final) propagate_write(write);
}

// "Commit store instruction".
void Settler::commit_store(Access& write, const Earlier& earlier) {
  const auto guard = [&](auto require) { return can_commit_store(write, earlier, context_.policy, require); };
  write.final = allows("commit store", guard) && take_eagerly(of_newest(Transition::kCommitStore));
}

// "Propagate memory write".
void Settler::propagate_write(const Access& write) {
  const auto guard = [&](auto require) { return can_propagate(write, before(write), context_.policy, require); };
  if (allows("propagate write", guard)) found_.enabled.push_back(of_newest(Transition::kPropagate));
}

}  // namespace ravel::flat
