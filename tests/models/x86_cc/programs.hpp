// Small x86 programs, written on a few lines or drawn from a seed.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "ravel/explore.hpp"

namespace ravel::testing {

struct Operation {
  enum class Kind : std::uint8_t { kLoad, kStore, kIncrement, kExchange, kLockedAdd, kFence };

  Kind kind = Kind::kLoad;
  unsigned location = 0;
  Word value = 0;  // What is stored, exchanged or added.
};

constexpr unsigned kLocations = 2;

// Each thread's operations, at most four.
using StraightProgram = std::vector<std::vector<Operation>>;

StraightProgram random_straight_program(std::uint64_t seed, bool with_locks);

// An outcome is the result of each load, exchange and locked add in order, and then each location.
Program assemble(const StraightProgram& program);
std::string to_litmus(const StraightProgram& program);

// Threads that mostly, but not always, try for a lock before they load.
std::string random_locking_litmus(std::uint64_t seed);

// Accesses of one, two and four bytes to two variables, some locked and some misaligned.
std::string random_mixed_litmus(std::uint64_t seed);

// Each thread is its instructions and labels with ";" between. Observes EAX, EBX, x and y.
std::string x86_litmus(const std::vector<std::string>& threads);

std::vector<Outcome> outcomes_of(const Program& program, std::string_view model, Reductions reductions = {});

// `usual`, times the environment's RAVEL_SEEDS.
std::uint64_t count_seeds(std::uint64_t usual);

}  // namespace ravel::testing
