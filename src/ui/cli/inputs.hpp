// Turns the PATHs of a command line into a list of tests, by opening folders and @index files.
#pragma once

#include <atomic>
#include <string>
#include <vector>

#include "src/ui/cli/input_list.hpp"

namespace ravel::cli {

// Limits on one PATH. A few small index files that list each other twice can name 2^100 tests.
constexpr std::size_t kMaxInputsPerPath = 1'000'000;
constexpr std::size_t kMaxBadIndexEntries = 1000;

// Every path gives at least one input. After an interrupt, folders and index files stay unopened, as one input each.
InputList find_inputs(const std::vector<std::string>& paths, const std::atomic<bool>& interrupted);

}  // namespace ravel::cli
