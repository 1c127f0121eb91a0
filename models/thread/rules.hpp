// The preconditions of Flat's transitions. They are pure; transitions.cpp and settle_accesses.cpp hold the actions.
//
// Numbers in brackets are the clauses of section 6.4 of Pulte et al., "Simplifying ARM Concurrency", POPL 2018.
// D1, D2, ... are departures from that paper, to follow Arm's current model. docs/flat.md explains each.
#pragma once

#include "access.hpp"

namespace ravel::flat {

// ---- Satisfy memory read, by forwarding from writes or from memory

// A read stays satisfied only while this holds, which restarts the loads after a restarted acquire.
inline bool read_request_condition(const Access& read, const Earlier& earlier) {
  const bool is_strong_acquire = read.kind.acquire == Strength::kSequentiallyConsistent;
  return earlier.barriers_admit_reads &&                              // (1), (2)
         (!is_strong_acquire || earlier.strong_releases_finished) &&  // (3)
         earlier.acquires_satisfied;                                  // (4)
}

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
  if (!write.has_operands) return 0;
  if (!read.is_acquire() || write.kind.atomicity == Atomicity::kPlain) return 0xff;
  const Access& paired = previous.paired_with(write);
  if (!paired.overlaps(read)) return 0;
  return static_cast<ByteSet>(renumber(paired.performed, paired.address, read.address, 1));
}

inline Forwarding forwarding_to(const Access& read, PoPrevious previous) {
  Forwarding owed;
  for (const Access& write : previous) {
    if (!write.is_write || write.done || !write.overlaps(read)) continue;
    const ByteSet covered = shared_bytes(read.footprint(), write.footprint());
    if (write.footprint_determined) owed.certain |= covered;
    const ByteSet nearest = covered & ~owed.bytes;
    if (nearest == 0) continue;
    owed.bytes |= nearest;
    owed.ready |= nearest & bytes_ready_to_forward(write, read, previous);
    owed.has_values &= write.has_value;
    owed.fixed &= write.fixed;
    owed.value |= bits_of(nearest) & renumber(write.value, write.address, read.address, 8);
    owed.sources |= bits_of(nearest) & 0x0101010101010101 * static_cast<Word>(read.ordinal - write.ordinal);
  }
  return owed;
}

inline bool is_wholly_forwarded(const Access& read, const Forwarding& owed) { return owed.certain == read.all_bytes(); }

inline bool can_satisfy(const Access& read, const Forwarding& owed, const Earlier& earlier) {
  return read_request_condition(read, earlier) && (!is_wholly_forwarded(read, owed) || owed.ready != 0);
}

// The action's clause (2). A store that has yet to initiate may still come between the two reads and excuse it.
inline bool violates_coherence(const Access& read, const Earlier& earlier) {
  return read.incoherent != 0 && earlier.store_footprints_determined;
}

// ---- Finish load

// The nearest unsatisfied po-previous read that lies within this one, with no write to it in between. Such a read
// can always go first. D2: one that only partly overlaps need not, so nothing waits for it.
inline const Access* unsatisfied_read_within(const Access& read, PoPrevious previous) {
  ByteSet written = 0;
  for (const Access& other : previous) {
    if (other.is_write && !other.footprint_determined) return nullptr;
    const ByteSet shared = shared_bytes(read.footprint(), other.footprint());
    if (other.is_write) written |= shared;
    if (other.is_read() && !other.done && shared != 0 && (shared & written) == 0 &&
        read.footprint().contains(other.footprint())) {
      return &other;
    }
  }
  return nullptr;
}

// (1a), (1b) and (1e) held when the read was satisfied. D3: (1c) is left to the stores that need it.
inline bool can_finish_read(const Access& read, const Forwarding& owed, const Earlier& earlier, PoPrevious previous) {
  return read.is_entirely_satisfied() && !read.held && earlier.footprints_determined &&  // (1d i)
         owed.fixed &&                                                                   // (1d ii)
         read.footprint_determined &&                                                    // (2)
         earlier.branches_finished &&                                                    // (3)
         unsatisfied_read_within(read, previous) == nullptr;                             // (1d iii)
}

// ---- Commit store

inline bool can_commit_store(const Access& write, const Earlier& earlier) {
  return write.fixed &&                                                                   // (1)
         earlier.branches_finished &&                                                     // (2)
         earlier.barriers_admit_writes &&                                                 // (3), (4), (8)
         earlier.acquires_finished &&                                                     // (5)
         (!write.is_release() || (earlier.loads_finished && earlier.stores_finished)) &&  // (7)
         earlier.footprints_determined;                                                   // (6), (9), (10)
}

// ---- Propagate memory write

// (1) and (2). D1 makes (3) needless: a read takes its bytes from memory first.
inline const Access* outstanding_overlapping_access(const Access& write, PoPrevious previous) {
  for (const Access& other : previous) {
    if (!other.done && other.overlaps(write)) return &other;
  }
  return nullptr;
}

inline bool can_propagate(const Access& write, PoPrevious previous) {
  return write.final && outstanding_overlapping_access(write, previous) == nullptr;
}

// ---- Exclusives and atomics (D5)

// No other thread's write may come between the pair's read and its write, in bytes that this thread has not itself
// written in between. A pair that differs in address or size cannot succeed.
inline bool violates_atomicity(const Access& write, const Earlier& earlier, PoPrevious previous) {
  const Access& read = previous.paired_with(write);
  if (!write.footprint_determined || !read.footprint_determined || !earlier.store_footprints_determined) return false;
  if (read.footprint() != write.footprint()) return true;
  ByteSet intervened = read.stale;
  for (const Access& other : previous) {
    if (&other == &read) break;
    if (other.is_write) intervened &= ~shared_bytes(read.footprint(), other.footprint());
  }
  return intervened != 0;
}

// ---- Commit barrier

// D4: only an ISB waits for branches, and no barrier waits for another, which holds later accesses back by itself.
inline bool can_commit_barrier(BarrierKind barrier, const Earlier& earlier) {
  const bool after_reads = barrier.read_read || barrier.read_write;
  const bool after_writes = barrier.write_read || barrier.write_write;
  const bool loads_finished = after_writes ? earlier.loads_finished : earlier.returning_loads_finished;
  return (!after_reads || loads_finished) &&                                                           // (2), (6)
         (!after_writes || earlier.stores_finished) &&                                                 // (3), (6)
         (!barrier.instruction_sync || (earlier.branches_finished && earlier.footprints_determined));  // (1), (5)
}

// Of a barrier that has not committed. D4: one that orders only reads before reads needs them satisfied, not finished.
inline bool admits_reads(BarrierKind barrier, const Earlier& earlier) {
  return !barrier.instruction_sync && !barrier.write_read && (!barrier.read_read || earlier.returning_loads_satisfied);
}

inline bool admits_writes(BarrierKind barrier) {
  return !barrier.instruction_sync && !barrier.read_write && !barrier.write_write;
}

// ---- Finish branch

inline bool can_finish_branch(bool target_determined, const Earlier& earlier) {
  return target_determined && earlier.branches_finished;  // (2), (3)
}

}  // namespace ravel::flat
