// Seeded random AArch64 litmus tests. The same seed and shape give the same text on every platform.
#pragma once

#include <cstdint>
#include <string>

namespace ravel::testing {

struct RandomShape {
  unsigned threads = 2;
  unsigned steps = 4;  // At most this many accesses, barriers and dependencies in a thread.
  bool mixed_sizes = false;
  bool misaligned = false;
  bool atomics = true;  // And exclusives.
  // Thread 0 is two accesses with a full barrier between, which exposes whatever the others reorder.
  bool ordered_observer = false;
};

// Observes every loaded value, every status and all of memory.
std::string random_litmus(std::uint64_t seed, const RandomShape& shape);

}  // namespace ravel::testing
