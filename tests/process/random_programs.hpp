// Seeded C programs of two or three threads, which use atomics, fences and mutexes and always end.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "tests/support/compile.hpp"

namespace ravel::testing {

struct RandomProgram {
  std::string source;  // Its own part of the executable's.
  std::string bytes;   // An executable whose results are in the globals `seen` and `shared`.
};

// One for each seed from `first` on. They are compiled together, and differ in one byte that says which to run.
std::vector<RandomProgram> random_programs(std::uint64_t first, std::uint8_t count, const Build& build);

}  // namespace ravel::testing
