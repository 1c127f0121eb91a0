#include "microarchitecture.hpp"

#include <memory>

#include "machine.hpp"
#include "search.hpp"

namespace ravel {
namespace {

search::SearchLimits limits_of(const ExploreOptions& options, search::Clock::time_point start) {
  search::SearchLimits limits{
      .max_bytes = options.max_memory, .monitor = options.monitor, .parallel_from = options.parallel_from};
  // Longer than this would overflow the clock, and is no limit to anybody.
  if (options.timeout && *options.timeout < std::chrono::years(100)) {
    limits.deadline = start + std::chrono::duration_cast<search::Clock::duration>(*options.timeout);
  }
  return limits;
}

Exploration search_once(const Program& program, std::span<const ThreadSubsystem* const> threads,
                        const StorageSubsystem& storage, const search::SearchLimits& limits) {
  search::CountedMemory memory;
  search::Machine machine(program, threads, storage, memory);
  search::SearchResult result = search::Search(machine, memory, limits).run();
  if (result.tally.fault != nullptr) throw InputError(*result.tally.fault);

  Statistics statistics = {.states = result.states,
                           .transitions = result.tally.transitions,
                           .storage_states = machine.count_ids(threads.size()),
                           .dead_ends = result.tally.dead_ends,
                           .pruned = result.tally.pruned,
                           .peak_bytes = memory.peak_bytes()};
  for (std::size_t thread = 0; thread < threads.size(); ++thread) statistics.thread_states += machine.count_ids(thread);
  return {std::move(result.outcomes), result.tally.cuts, statistics};
}

}  // namespace

Exploration explore_microarchitecture(const Program& program, const Subsystems& system, const ExploreOptions& options) {
  const search::Clock::time_point start = search::Clock::now();
  std::vector<const ThreadSubsystem*> subsystems;
  for (const auto& thread : system.threads) subsystems.push_back(thread.get());

  Exploration result;
  for (bool learnt = true; learnt;) {
    result = search_once(program, subsystems, *system.storage, limits_of(options, start));
    learnt = false;
    for (const auto& thread : system.threads) {
      if (const auto lessons = thread->lessons()) learnt |= thread->learn(*lessons);
    }
    if (result.cuts.timeout || result.cuts.memory || result.cuts.interrupted) break;
  }
  if (result.outcomes.empty() && !result.cuts.any()) {
    throw InputError({}, "the program has no complete execution: in every one, some thread loops for ever");
  }
  result.statistics.time = search::Clock::now() - start;
  return result;
}

}  // namespace ravel
