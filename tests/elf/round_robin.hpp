// Runs one sequentially consistent schedule of a compiled program, to check the front end without any memory model.
#pragma once

#include "elf/elf.hpp"

namespace ravel::testing {

struct RunResult {
  std::string fault;  // "file:line:column: cause", or empty if every thread ended.
  std::vector<Word> outcome;
};

// It sets aside as many threads as the program turns out to need.
RunResult run_round_robin(std::string_view file, ElfOptions options = {});

}  // namespace ravel::testing
