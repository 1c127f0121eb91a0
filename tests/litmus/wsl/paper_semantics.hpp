// Figs. 1 to 3 of Colvin and Smith, word for word and slowly, on random programs. It shares no code with the model.
#pragma once

#include <cstdint>
#include <set>
#include <string>
#include <vector>

#include "ravel/explore.hpp"

namespace ravel::testing::paper {

// Variables 0 and 1 are shared, and 2 to 4 are each thread's locals.
struct Action {
  enum class Kind : std::uint8_t { kAssign, kIsZero, kIsNotZero, kFence, kControlFence };

  Kind kind = Kind::kAssign;
  int target = -1;
  int source = -1;  // The expression is this variable, if any, plus the constant.
  Word constant = 0;

  friend auto operator<=>(const Action&, const Action&) = default;
};

// A kIsZero stands for an `if` around the next action.
using Command = std::vector<Action>;

std::vector<Command> random_program(std::uint64_t seed, unsigned threads, unsigned actions);
std::string wsl_text(const std::vector<Command>& program);

enum class Storage : std::uint8_t {
  kOneMemory,
  kWriteList,
  kLooserWriteList,  // ravel's: a store need only go after what its thread had seen at a fence.
};

// Each thread's locals, and then the shared variables.
std::set<Outcome> outcomes(const std::vector<Command>& program, Storage storage);

}  // namespace ravel::testing::paper
