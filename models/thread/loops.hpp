// Applies the loop policy from what can be known of the code beforehand. Each function follows one path of the
// instruction tree, an instance at a time.
#pragma once

#include "models/thread/code.hpp"
#include "models/thread/thread_state.hpp"
#include "src/core/loop_policy.hpp"

namespace ravel::flat {

// The lengths of a thread's backward jumps add up to about the number of instructions that it repeats.
constexpr std::uint32_t kMaxRepeatedInstructions = 3'000'000;

// What an instance did that bears on the loops around it.
struct Passage {
  CodeIndex instruction = 0;
  bool writes_memory = false;
  bool branches_on_memory = false;
};

Progress initial_progress(const Code& code);

// Goes from an instance to its successor at `next`. Anything but kAlive means that the path ends there.
Fate advance(Progress& progress, const Code& code, LoopPolicy policy, Passage passage, CodeIndex next);

}  // namespace ravel::flat
