// Seeded random litmus tests for the architectures other than AArch64, from a table of snippets for each.
#pragma once

#include <cstdint>
#include <string>

#include "ravel/architecture.hpp"

namespace ravel::testing {

// Each thread has two to `steps` steps. Observes every loaded value, every status and all of memory.
std::string random_litmus(Architecture architecture, std::uint64_t seed, unsigned threads, unsigned steps,
                          bool mixed_sizes = false);

}  // namespace ravel::testing
