// The preconditions of Flat's transitions. They are pure; transitions.cpp and settle_accesses.cpp hold the actions.
//
// A guard passes each clause, with its name, to `require`. The search's `Decide` makes that a chain of &&, and the sink
// in describe.hpp collects the names of all that fail.
//
// Numbers in brackets are the clauses of section 6.4 of Pulte et al., "Simplifying ARM Concurrency", POPL 2018.
// D1, D2, ... are departures from that paper, to follow Arm's current model. docs/flat.md explains each.
#pragma once

#include <concepts>

#include "models/thread/access.hpp"
#include "models/thread/policy.hpp"

namespace ravel::flat {

// It returns whether to go on to the next clause.
template <typename T>
concept ClauseSink = std::predicate<T, bool, const char*>;

struct Decide {
  constexpr bool operator()(bool holds, const char* /*clause*/) const { return holds; }
};

// ---- Initiate memory reads and writes

inline bool can_initiate(const Access& access, ClauseSink auto require) {
  return require(access.is_initiated(), "its address is known, and so is whether it happens") &&
         require(!access.faults, "the address is aligned, and in the program's memory");
}

// ---- Acquires and releases. On Arm only loads acquire and only stores release; on RISC-V either may do both.

// Under the stronger orderings, plain accesses are acquires and releases only to the rules.
inline bool annotations_admit(const Access& access, const Earlier& earlier, const ThreadPolicy& policy,
                              ClauseSink auto require) {
  const bool is_relaxed = policy.ordering == ThreadPolicy::Ordering::kRelaxed;
  const bool is_read = access.is_read();
  const bool is_ordered_exclusive = policy.exclusives_in_order && access.kind.atomicity == Atomicity::kExclusive;
  return require(access.kind.acquire != Strength::kSequentiallyConsistent || earlier.strong_releases_finished,
                 "(3) for an acquire, all po-previous releases are finished") &&
         require(!access.is_release() || (earlier.loads_finished && earlier.stores_finished),
                 !is_relaxed ? "program order: all po-previous memory accesses are finished"
                 : is_read   ? "(3) for a release, all po-previous memory accesses are finished"
                             : "(7) for a release, all po-previous memory accesses are finished") &&
         require(!is_ordered_exclusive || earlier.exclusives_finished,
                 "all po-previous load-reserves and store-conditionals are finished") &&
         require(is_read ? earlier.acquires_satisfied : earlier.acquires_finished,
                 !is_relaxed ? "program order: all po-previous loads, and whatever else it may not pass, are done"
                 : is_read   ? "(4) all po-previous acquires are entirely satisfied"
                             : "(5) all po-previous acquires are finished");
}

// ---- Satisfy memory read, by forwarding from writes or from memory

// What the unpropagated po-previous writes owe a read. Each byte comes from the nearest write of it.
// D1: this is no choice, and may come after the read has taken its other bytes from memory.
struct Forwarding {
  ByteSet bytes = 0;
  ByteSet certain = 0;  // Some write with a fully determined footprint covers them, so memory's do not matter.
  ByteSet ready = 0;    // Nothing that is ordered before them is outstanding.
  bool has_values = true;
  bool fixed = true;
  Word value = 0;
  Word sources = 0;  // As Request::sources.
};

// D6: an acquire reads the write of an exclusive pair or an atomic only after that pair's own read.
inline ByteSet bytes_ready_to_forward(const Access& write, const Access& read, PoPrevious previous) {
  if (!write.has_operands || write.kind.no_forwarding || read.kind.no_forwarding) return 0;
  if (!read.is_acquire() || write.kind.atomicity == Atomicity::kPlain) return 0xff;
  const Access& paired = previous.paired_with(write);
  if (!paired.overlaps(read)) return 0;
  return static_cast<ByteSet>(renumber(paired.performed, paired.address, read.address, 1));
}

inline Forwarding forwarding_to(const Access& read, PoPrevious previous) {
  Forwarding owed;
  ByteSet propagated = 0;
  for (const Access& write : previous) {
    if (!write.is_write || !write.overlaps(read)) continue;
    const ByteSet covered = shared_bytes(read.footprint(), write.footprint()) & ~propagated;
    if (write.done) propagated |= covered;
    if (write.done) continue;
    if (write.footprint_determined) owed.certain |= covered;
    const ByteSet nearest = covered & ~owed.bytes;
    if (nearest == 0) continue;
    owed.bytes |= nearest;
    owed.ready |= nearest & bytes_ready_to_forward(write, read, previous);
    owed.has_values &= write.has_value;
    // D6: what decides the pair's read is ordered before the stores that follow the acquire.
    owed.fixed &= write.fixed && (!read.is_acquire() || write.paired == kNone || previous.paired_with(write).final);
    owed.value = blend(owed.value, nearest, renumber(write.value, write.address, read.address));
    owed.sources = blend(owed.sources, nearest, kEachByte * static_cast<Word>(read.ordinal - write.ordinal));
  }
  return owed;
}

// The read-request-condition. A read stays satisfied only while it holds, which restarts the loads after a restarted
// acquire.
inline bool read_request_condition(const Access& read, const Earlier& earlier, const ThreadPolicy& policy,
                                   ClauseSink auto require) {
  return require(earlier.barriers_admit_reads, "(1, 2) all po-previous barriers that order later reads are finished") &&
         annotations_admit(read, earlier, policy, require);
}

inline bool can_forward_enough(const Forwarding& owed, const ThreadPolicy& policy) {
  return !policy.reads_are_whole || owed.ready == owed.bytes;
}

inline bool can_satisfy(const Access& read, const Forwarding& owed, const Earlier& earlier, const ThreadPolicy& policy,
                        ClauseSink auto require) {
  return require(!read.issued, "storage has answered the read request") &&
         read_request_condition(read, earlier, policy, require) &&
         require(can_forward_enough(owed, policy) && (owed.certain != read.all_bytes() || owed.ready != 0),
                 "the po-previous write of the same bytes can be forwarded, or has propagated");
}

// The action's clause (2). A store that has yet to initiate may still come between the two reads and excuse it.
inline bool violates_coherence(const Access& read, const Earlier& earlier) {
  return read.incoherent != 0 && earlier.store_footprints_determined;
}

// ---- Restart instruction

inline bool must_restart(const Access& read, const Forwarding& owed, bool sources_changed, const Earlier& earlier,
                         const ThreadPolicy& policy) {
  return !read_request_condition(read, earlier, policy, Decide()) || !can_forward_enough(owed, policy) ||
         violates_coherence(read, earlier) || (sources_changed && policy.reads_are_whole);
}

// ---- Finish load

// The nearest po-previous read for which `matters` holds, of those that share bytes with this one that no write
// between them covers.
inline const Access* earlier_read_of_same_bytes(const Access& read, PoPrevious previous, auto matters) {
  ByteSet written = 0;
  for (const Access& other : previous) {
    if (other.is_write && !other.footprint_determined) return nullptr;
    const ByteSet shared = shared_bytes(read.footprint(), other.footprint());
    if (other.is_write) written |= shared;
    if (other.is_read() && (shared & ~written) != 0 && matters(other, (shared & written) != 0)) return &other;
  }
  return nullptr;
}

// Such a read can always go first. D2: one that only partly overlaps need not, so nothing waits for it.
inline const Access* unsatisfied_read_within(const Access& read, PoPrevious previous) {
  return earlier_read_of_same_bytes(read, previous, [&](const Access& other, bool partly_rewritten) {
    return !other.done && !other.issued && !partly_rewritten && read.footprint().contains(other.footprint());
  });
}

// The paper's clause, for whole reads: an earlier read has yet to take one of these bytes from memory, or might itself
// be restarted for that reason.
inline bool might_be_restarted(const Access& read, PoPrevious previous) {
  return earlier_read_of_same_bytes(read, previous, [&](const Access& other, bool) {
           const ByteSet unsatisfied = other.done ? 0 : other.is_offered ? other.wanted : other.all_bytes();
           return other.restartable || (unsatisfied & shared_bytes(other.footprint(), read.footprint())) != 0;
         }) != nullptr;
}

// POWER's address condition.
inline bool overlapping_accesses_admit(const Access& access, PoPrevious previous, const ThreadPolicy& policy,
                                       ClauseSink auto require) {
  if (!policy.overlapping_accesses_finish_in_order) return true;
  bool are_finished = true;
  for (const Access& other : previous) are_finished &= !other.overlaps(access) || other.is_finished();
  return require(are_finished, "all po-previous accesses of the same bytes are finished");
}

// (1a), (1b) and (1e) held when the read was satisfied. D3: (1c) is left to the stores that need it.
inline bool can_finish_read(const Access& read, const Forwarding& owed, const Earlier& earlier, PoPrevious previous,
                            const ThreadPolicy& policy, ClauseSink auto require) {
  return require(read.is_entirely_satisfied() && !read.held, "the load is entirely satisfied and complete") &&
         require(earlier.footprints_determined,
                 "(1d i) all po-previous memory accesses have fully determined addresses") &&
         require(owed.fixed, "(1d ii) the writes that it was forwarded are fully determined") &&
         require(policy.reads_are_whole ? !read.restartable : unsatisfied_read_within(read, previous) == nullptr,
                 "(1d iii) no po-previous read of the same bytes can still restart it") &&
         require(read.footprint_determined, "(2) its address is fully determined") &&
         require(earlier.branches_finished, "(3) all po-previous branches are finished") &&
         overlapping_accesses_admit(read, previous, policy, require);
}

// ---- Commit store

inline bool can_commit_store(const Access& write, const Earlier& earlier, const ThreadPolicy& policy,
                             ClauseSink auto require) {
  return require(write.fixed, "(1) its address and data are fully determined") &&
         require(earlier.branches_finished, "(2) all po-previous branches are finished") &&
         require(earlier.barriers_admit_writes,
                 "(3, 4, 8) all po-previous barriers that order later writes are finished") &&
         annotations_admit(write, earlier, policy, require) &&
         require(earlier.footprints_determined,
                 "(6, 9, 10) all po-previous memory accesses have fully determined addresses");
}

// ---- Propagate memory write

inline bool may_subsume(const Access& write, const Access& earlier_write) {
  return write.footprint().contains(earlier_write.footprint()) && !earlier_write.is_release() &&
         earlier_write.kind.atomicity == Atomicity::kPlain && write.kind.atomicity == Atomicity::kPlain;
}

// (1) and (2). D1 makes (3) needless: a read takes its bytes from memory first. Storage that answers later keeps a
// write behind the reads that it already has.
inline const Access* outstanding_overlapping_access(const Access& write, PoPrevious previous,
                                                    const ThreadPolicy& policy) {
  for (const Access& other : previous) {
    if (other.done || !other.overlaps(write)) continue;
    const bool may_go_first = other.is_write ? policy.write_subsumption && may_subsume(write, other)
                                             : other.issued && write.kind.atomicity == Atomicity::kPlain;
    if (!may_go_first) return &other;
  }
  return nullptr;
}

// Of a write that has committed. A pair's read, and the writes that it was forwarded, go first.
inline bool can_propagate(const Access& write, PoPrevious previous, const ThreadPolicy& policy,
                          ClauseSink auto require) {
  const Access* const outstanding = outstanding_overlapping_access(write, previous, policy);
  const Access* const paired = write.paired != kNone ? &previous.paired_with(write) : nullptr;
  return require(outstanding == nullptr || outstanding->is_read(),
                 "(1) all po-previous writes of the same bytes have propagated") &&
         require(outstanding == nullptr || outstanding->is_write,
                 "(2) all po-previous reads of the same bytes are satisfied") &&
         require(paired == nullptr || (paired->done && paired->sources == 0),
                 "its paired read is satisfied, and any write that was forwarded to that has propagated") &&
         overlapping_accesses_admit(write, previous, policy, require);
}

// ---- Exclusives and atomics (D5)

// The bytes in which no other thread's write may come between a pair's read and its write.
inline ByteSet atomic_bytes(const Access& write, PoPrevious previous, const ThreadPolicy& policy) {
  const Access& read = previous.paired_with(write);
  ByteSet bytes = read.all_bytes();
  for (const Access& other : previous) {
    if (&other == &read || !policy.own_write_lifts_atomicity) break;
    if (other.is_write) bytes &= ~shared_bytes(read.footprint(), other.footprint());
  }
  return bytes;
}

inline bool violates_atomicity(const Access& write, const Earlier& earlier, PoPrevious previous,
                               const ThreadPolicy& policy) {
  const Access& read = previous.paired_with(write);
  if (!write.footprint_determined || !read.footprint_determined || !earlier.store_footprints_determined) return false;
  return (read.footprint() != write.footprint() && !policy.pairs_may_differ) ||
         (read.stale & atomic_bytes(write, previous, policy)) != 0;
}

// ---- Decode instruction, perform DC and begin IC: iFlat's, from section 4 of Simner et al., ESOP 2020

constexpr bool is_full(BarrierKind barrier) { return barrier.read_read && barrier.write_read; }

inline bool can_decode(const Earlier& earlier, ClauseSink auto require) {
  return require(earlier.isbs_committed, "all po-previous ISBs are finished");
}

inline bool can_begin_ic(const Earlier& earlier, ClauseSink auto require) {
  return can_decode(earlier, require) && require(earlier.dsbs_committed, "all po-previous DSBs are finished");
}

inline bool can_perform_dc(Footprint line, const Earlier& earlier, PoPrevious previous, ClauseSink auto require) {
  bool is_line_done = true;
  for (const Access& other : previous) is_line_done &= other.done || !other.footprint().overlaps(line);
  return can_begin_ic(earlier, require) &&
         require(earlier.full_barriers_committed, "all po-previous full DMBs are finished") &&
         require(is_line_done, "all po-previous accesses of its line are satisfied or propagated");
}

inline bool caches_admit_barrier(BarrierKind barrier, const Earlier& earlier, ClauseSink auto require) {
  return require((!is_full(barrier) || earlier.dcs_performed) && (!barrier.data_sync || earlier.ics_completed),
                 barrier.data_sync ? "all po-previous DCs and ICs are finished" : "all po-previous DCs are finished") &&
         require(!barrier.instruction_sync || earlier.dsbs_committed, "all po-previous DSBs are finished");
}

// ---- Commit barrier

// D4: only an ISB waits for branches, and no barrier waits for another, which holds later accesses back by itself.
// But those that storage sees go there in order, and only one that orders writes before reads may go on a wrong path.
// There it only constrains, and to wait would order later reads after the branch.
inline bool can_commit_barrier(BarrierKind barrier, bool goes_to_storage, const Earlier& earlier,
                               ClauseSink auto require) {
  const bool after_reads = barrier.read_read || barrier.read_write;
  const bool after_writes = barrier.write_read || barrier.write_write;
  const bool after_branches = barrier.instruction_sync || (goes_to_storage && !barrier.write_read);
  return require(!after_reads || (after_writes ? earlier.loads_finished : earlier.returning_loads_finished),
                 "(2, 6) all po-previous loads are finished") &&
         require(!after_writes || earlier.stores_finished, "(3, 6) all po-previous stores are finished") &&
         require(!barrier.instruction_sync || earlier.footprints_determined,
                 "(5) all po-previous memory accesses have fully determined addresses") &&
         require(!after_branches || earlier.branches_finished, "(1) all po-previous branches are finished") &&
         caches_admit_barrier(barrier, earlier, require) &&
         require(!goes_to_storage || earlier.storage_barriers_committed,
                 "all po-previous barriers have gone to storage");
}

// Of a barrier that has not committed. D4: one that orders only reads before reads needs them satisfied, not finished.
inline bool admits_reads(BarrierKind barrier, const Earlier& earlier) {
  return !barrier.instruction_sync && !barrier.write_read && (!barrier.read_read || earlier.returning_loads_satisfied);
}

inline bool admits_writes(BarrierKind barrier) {
  return !barrier.instruction_sync && !barrier.read_write && !barrier.write_write;
}

// ---- Finish instruction, for a branch or for one that has no access

template <ClauseSink Require = Decide>
bool can_finish_instruction(bool inputs_determined, const Earlier& earlier, Require require = {}) {
  return require(inputs_determined, "(2) the registers that it reads are fully determined") &&
         require(earlier.branches_finished, "(3) all po-previous branches are finished");
}

}  // namespace ravel::flat
