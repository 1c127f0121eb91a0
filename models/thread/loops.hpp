// Keeps a thread's runs finite. Each function follows one path of the instruction tree, an instance at a time.
//
// An idle iteration leaves the thread as it found it. Leaving one out of an execution only removes constraints, so
// spin and retry loops lose no outcome if traces that contain one are dropped. Other loops are bounded, and say so.
// A compiled program might hang, so there the thread parks after an idle iteration, and the trace goes on without it.
#pragma once

#include "models/thread/code.hpp"
#include "models/thread/thread_state.hpp"
#include "ravel/thread_subsystem.hpp"

namespace ravel::flat {

// A loop that tests memory but has a counter as well usually ends by itself, so it may repeat at least this often.
constexpr unsigned kCountedRepeats = 8;
constexpr unsigned kMaxRepeats = 255;
// The lengths of a thread's backward jumps add up to about the number of instructions that it repeats.
constexpr std::uint32_t kMaxRepeatedInstructions = 3'000'000;

struct LoopPolicy {
  unsigned unroll = 0;
  bool drop_idle_iterations = false;

  bool is_unbounded() const { return unroll == kNoLoopBound; }
};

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
