#include "models/thread/loops.hpp"

namespace ravel::flat {
namespace {

constexpr unsigned kMaxRepeats = 255;  // All that LoopProgress can count.
constexpr LoopProgress kAtHead = {.idle = true};

void record(LoopProgress& iteration, const Code& code, const Loop& loop, Passage passage) {
  const StaticInstruction& instruction = code[passage.instruction];
  if (passage.writes_memory || instruction.written.meets(code[loop.head].live_before)) iteration.idle = false;
  if (passage.branches_on_memory) {
    iteration.tested_memory = true;
  } else if (instruction.branch != nullptr && instruction.branch->op == Op::kBranch) {
    iteration.tested_counter = true;
  }
}

}  // namespace

Progress initial_progress(const Code& code) {
  Progress progress;
  for (const Loop& loop : code.loops()) progress.loops.push_back(loop.head == code.start() ? kAtHead : LoopProgress{});
  return progress;
}

Fate advance(Progress& progress, const Code& code, LoopPolicy policy, Passage passage, CodeIndex next) {
  if (policy.is_unbounded()) return Fate::kAlive;
  const bool goes_back = next <= passage.instruction;
  bool is_bounded = false;
  for (std::size_t n = 0; n < progress.loops.size(); ++n) {
    const Loop& loop = code.loops()[n];
    LoopProgress& iteration = progress.loops[n];
    record(iteration, code, loop, passage);
    if (next != loop.head) {
      if (!loop.leads_to_head[next]) iteration = {};
      continue;
    }
    Repeats repeats;
    if (goes_back && !code[passage.instruction].calls_or_returns()) {
      if (iteration.idle && policy.drop_idle_iterations) return Fate::kPruned;
      is_bounded = iteration.tested_memory || iteration.idle;
      repeats.stale = iteration.repeats;
      if (is_bounded && (!policy.may_repeat({true, iteration.tested_counter}, repeats) || repeats.stale > kMaxRepeats))
        return Fate::kLoopBound;
    }
    iteration = kAtHead;
    iteration.repeats = static_cast<std::uint8_t>(repeats.stale);
  }
  // How far back a function lies says nothing about how much is repeated.
  const bool is_far = code.is_compiled() && code[passage.instruction].calls_or_returns();
  if (goes_back && !is_bounded) progress.repeated += is_far ? 1U : passage.instruction - next + 1U;
  return progress.repeated > kMaxRepeatedInstructions ? Fate::kRunLength : Fate::kAlive;
}

}  // namespace ravel::flat
