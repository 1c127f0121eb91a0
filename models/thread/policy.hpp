// Where architectures and models differ in the thread subsystem. The defaults are Flat for AArch64.
#pragma once

#include <algorithm>

#include "ravel/micro_op.hpp"

namespace ravel {

struct ThreadPolicy {
  // The stronger orderings are no new rules: they only make plain accesses acquire and release.
  enum class Ordering : std::uint8_t { kRelaxed, kTotalStoreOrder, kProgramOrder };

  Ordering ordering = Ordering::kRelaxed;
  bool speculates = true;  // Turning this off is only quicker, and needs an ordering under which it cannot help.

  bool reads_are_whole = false;           // As in the paper, and not D1 and D2: all of a read is ordered at one time.
  bool own_write_lifts_atomicity = true;  // D5.
  bool pairs_may_differ = false;          // A store-exclusive may succeed at another address or size than its load's.
  bool overlapping_accesses_finish_in_order = false;  // POWER's address condition.
  bool exclusives_in_order = false;                   // POWER. A load-exclusive is also never forwarded to.
  bool write_subsumption = false;  // A write may propagate ahead of an earlier one that it covers, and replaces it.

  constexpr AccessKind kind_of(const MicroOp& op) const {
    AccessKind kind = op.access;
    const bool is_store = op.op == Op::kStore;
    if (exclusives_in_order && kind.atomicity == Atomicity::kExclusive) kind.no_forwarding = true;
    if (ordering == Ordering::kRelaxed || kind.unordered) return kind;
    const bool is_fence = ordering == Ordering::kProgramOrder || kind.atomicity == Atomicity::kAtomic;
    if (is_fence || !is_store) kind.acquire = std::max(kind.acquire, Strength::kProcessorConsistent);
    if (is_fence || is_store) kind.release = std::max(kind.release, Strength::kProcessorConsistent);
    kind.in_sequence = !kind.indivisible;
    return kind;
  }
};

}  // namespace ravel
