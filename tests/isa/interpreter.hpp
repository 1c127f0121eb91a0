// Runs one instruction's micro-ops in order, on one thread.
#pragma once

#include <array>
#include <map>
#include <span>

#include "ravel/limits.hpp"
#include "ravel/program.hpp"

namespace ravel::isa {

struct Machine {
  std::array<Word, kMaxRegisters> registers{};
  std::map<Address, std::uint8_t> memory;  // A byte that is accessed appears, as zero.
  Address pc = 0;
  bool exclusives_succeed = false;

  Word load(Address address, unsigned size);
  void store(Address address, unsigned size, Word value);
  void run(const MicroOps& ops, unsigned instruction_size = 4);
  // From the first step until control leaves them. False if one traps, or if they go on for long.
  bool run_steps(std::span<const Instruction> steps);
};

}  // namespace ravel::isa
