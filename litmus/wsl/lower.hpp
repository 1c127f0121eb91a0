// From threads of statements to a Program. Each action becomes one instruction, and calls are expanded in place.
#pragma once

#include <absl/container/flat_hash_map.h>

#include <string>
#include <vector>

#include "litmus/wsl/module.hpp"
#include "ravel/program.hpp"

namespace ravel::wsl {

// What the source calls the parts of a program.
struct Labels {
  std::vector<std::string> registers;               // The same in every thread. Empty for one that has no one name.
  absl::flat_hash_map<Address, std::string> notes;  // Tell apart the instructions that come from one piece of text.
};

struct Lowered {
  Program program;  // With no observables yet.
  Labels labels;
  std::vector<absl::flat_hash_map<std::string, Register>> locals;  // Those of each thread's outermost block.
};

// These throw InputError.
Lowered lower(const Module& module, Side side, std::span<const Block> threads);
// Finds the mistakes in every procedure and function, called or not.
void check_procedures(const Module& module);

}  // namespace ravel::wsl
