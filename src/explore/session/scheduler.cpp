// Chooses the steps of Session::run.
#include "src/explore/session/stepping.hpp"

#include <algorithm>

#include "ravel/limits.hpp"

namespace ravel {
namespace {

bool is_speculative(const trace::Replay& replay, Step step) {
  if (step.kind != Step::Kind::kThread) return false;
  const ThreadSummary& summary = replay.thread(step.thread).summary;
  const auto n =
      std::ranges::find(summary.transitions, step.name, &ThreadTransition::name) - summary.transitions.begin();
  return n < 64 && (summary.speculative >> n & 1) != 0;
}

const InstanceView* instance_of(const trace::Replay& replay, Step step) {
  const TransitionPlace* place = replay.place_of(step);
  return place == nullptr || !place->instance ? nullptr : &replay.in_flight()[step.thread].instances[*place->instance];
}

// Storage goes first. A thread keeps its turn until it goes back, so it is not interrupted in an exclusive pair.
void put_in_order(const trace::Replay& replay, const HistoryEntry& last, std::vector<Step>& steps) {
  ThreadId turn = last.thread.value_or(0);
  const auto oldest = std::ranges::find_if(steps, [&](Step step) {
    return step.kind == Step::Kind::kThread && step.thread == turn && !is_speculative(replay, step);
  });
  if (last.thread && oldest != steps.end()) {
    const InstanceView* next = instance_of(replay, *oldest);
    if (next == nullptr || (next->id != last.instance && next->address <= last.address)) ++turn;
  }
  std::ranges::stable_sort(steps, {}, [&](Step step) {
    return std::tuple(is_speculative(replay, step), step.kind == Step::Kind::kThread,
                      (step.thread - turn) % kMaxThreads);
  });
}

// An instruction that has begun goes on, as two atomics that have both read are a dead end.
void shuffle(const trace::Replay& replay, const HistoryEntry& last, std::mt19937_64& random, std::vector<Step>& steps) {
  for (std::size_t n = steps.size(); n > 1; --n) std::swap(steps[n - 1], steps[random() % n]);
  std::ranges::stable_partition(steps, [&](Step step) {
    const InstanceView* instance = instance_of(replay, step);
    return instance != nullptr && instance->id == last.instance;
  });
}

}  // namespace

std::optional<Step> choose_step(const trace::Replay& replay, std::mt19937_64* random) {
  const std::vector<HistoryEntry>& history = replay.history();
  const auto found = std::find_if(history.rbegin(), history.rend(),
                                  [](const HistoryEntry& entry) { return entry.thread.has_value(); });
  const HistoryEntry last = found == history.rend() ? HistoryEntry{} : *found;
  std::vector<Step> steps = replay.enabled_steps();
  random != nullptr ? shuffle(replay, last, *random, steps) : put_in_order(replay, last, steps);
  const auto alive = std::ranges::find_if(steps, [&](Step step) { return replay.fate_of(step) == Fate::kAlive; });
  return alive == steps.end() ? std::nullopt : std::optional(*alive);
}

}  // namespace ravel
