// What the rules look at: each request with the facts that follow from its past, and a digest of that past.
//
// Every condition of Flat speaks of po-previous instructions alone, so one oldest-first walk can work these out.
#pragma once

#include <boost/container/small_vector.hpp>
#include <cstdint>

#include "models/thread/thread_state.hpp"

namespace ravel::flat {

constexpr int kNone = -1;

struct Access : Request {
  AccessKind kind;
  bool footprint_determined = false;  // Initiated, at an address that is fully determined.
  bool opens_pair = false;            // It is indivisible from the next access.
  std::uint8_t ordinal = 0;           // How many memory instructions are in flight before this one's.
  CodeIndex instruction = 0;
  int previous = kNone;  // The nearest po-previous access.
  Footprint foreseen;    // Where it will be, as far as that can be told before it initiates.

  // Of a write.
  bool has_value = false;
  bool has_operands = false;  // Has its value, or lacks only its own instruction's read.
  bool fixed = false;         // Its address, its data and whether it happens are fully determined.
  int paired = kNone;         // The read of its exclusive pair or atomic.

  // Of a read.
  ByteSet performed = 0;     // The bytes that are ordered after all that they must be, and so can order other things.
  bool watched = false;      // Some rule may yet ask whether it is stale.
  ByteSet wanted = 0;        // The bytes that storage has to supply.
  bool restartable = false;  // Only worked out for whole reads.
  bool is_offered = false;   // It can be satisfied now.
  bool follows_uninitiated_store = false;

  bool is_read() const { return !is_write; }
  bool is_acquire() const { return kind.acquire != Strength::kNone; }
  bool is_release() const { return kind.release != Strength::kNone; }
  ByteSet all_bytes() const { return ravel::all_bytes(footprint()); }
  bool overlaps(const Access& other) const { return footprint().overlaps(other.footprint()); }
  bool is_finished() const { return is_write ? done : final; }
  bool is_entirely_satisfied() const { return done && performed == all_bytes(); }
};

using Accesses = boost::container::small_vector<Access, 16>;

// The accesses before one in program order, nearest first.
class PoPrevious {
 public:
  PoPrevious(const Accesses& all, const Access& from) : all_(all.data()), at_(from.previous) {}

  PoPrevious begin() const { return *this; }
  int end() const { return kNone; }
  bool operator!=(int end) const { return at_ != end; }
  void operator++() { at_ = all_[at_].previous; }
  const Access& operator*() const { return all_[at_]; }

  // The read that a write is paired with.
  const Access& paired_with(const Access& write) const { return all_[write.paired]; }

 private:
  const Access* all_;
  int at_;
};

// Each flag reads "all po-previous ...".
struct Earlier {
  bool instructions_finished = true;
  bool branches_finished = true;
  bool guesses_made = true;

  bool footprints_determined = true;
  bool store_footprints_determined = true;
  bool stores_initiated = true;

  bool loads_finished = true;
  bool returning_loads_satisfied = true;  // Leaving out the reads of atomics that return nothing.
  bool returning_loads_finished = true;
  bool stores_finished = true;

  bool acquires_satisfied = true;
  bool acquires_finished = true;
  bool strong_releases_finished = true;
  bool exclusives_finished = true;

  bool barriers_admit_reads = true;
  bool barriers_admit_writes = true;
  bool storage_barriers_committed = true;

  // For iFlat.
  bool isbs_committed = true;
  bool full_barriers_committed = true;
  bool dsbs_committed = true;
  bool dcs_performed = true;
  bool ics_completed = true;

  bool has_fault = false;  // Of any, not all.

  void include(const Access& access) {
    const bool satisfied = access.is_write ? access.done : access.is_entirely_satisfied();
    const bool finished = access.is_finished();
    instructions_finished &= finished && !access.faults;
    has_fault |= access.faults;
    footprints_determined &= access.footprint_determined;
    if (access.is_acquire()) {
      acquires_satisfied &= satisfied;
      acquires_finished &= finished;
    }
    if (access.kind.release == Strength::kSequentiallyConsistent) strong_releases_finished &= finished;
    if (access.kind.atomicity == Atomicity::kExclusive) exclusives_finished &= finished;
    if (access.is_write) {
      store_footprints_determined &= access.footprint_determined;
      stores_initiated &= access.is_initiated();
      stores_finished &= finished;
    }
    // An atomic that forwards nothing is one event, so its write counts as a load as well.
    if (access.is_read() || (access.kind.atomicity == Atomicity::kAtomic && access.kind.no_forwarding)) {
      loads_finished &= finished;
      returning_loads_satisfied &= satisfied || access.kind.no_return;
      returning_loads_finished &= finished || access.kind.no_return;
    }
  }
};

}  // namespace ravel::flat
