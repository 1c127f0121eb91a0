// Seeded random litmus tests, from a table of snippets for each architecture.
#pragma once

#include <cstdint>
#include <string>

#include "ravel/architecture.hpp"

namespace ravel::testing {

// Each thread has two to `steps` steps. Observes every loaded value, every status and all of memory.
std::string random_litmus(Architecture architecture, std::uint64_t seed, unsigned threads, unsigned steps,
                          bool mixed_sizes = false);

// For AArch64, RISC-V or x86. It also has branches that skip things, loaded values that are stored, retry loops, and
// memory that only one thread uses.
std::string random_rich_litmus(Architecture architecture, std::uint64_t seed, unsigned threads, unsigned steps,
                               bool mixed_sizes);

}  // namespace ravel::testing
