// Turns the PATHs of a command line into a list of tests, by opening folders and @index files.
#pragma once

#include <atomic>

#include "src/suite/input_list.hpp"
#include "src/suite/plan.hpp"

namespace ravel::suite {

// Limits on one PATH. A few small index files that list each other twice can name 2^100 tests.
constexpr std::size_t kMaxInputsPerPath = 1'000'000;
constexpr std::size_t kMaxBadIndexEntries = 1000;

// Every path gives at least one input. After an interrupt, folders and index files stay unopened, as one input each.
// Of those, a shard gets its part or, if there are too few to go round, a part of their random traces, which is noted
// in the plan. Parts are consecutive, so their logs join up to the whole.
InputList select_inputs(Plan& plan, const std::atomic<bool>& interrupted);

}  // namespace ravel::suite
