#include "models/cat/engine/find_patches.hpp"

#include <absl/container/flat_hash_map.h>

#include "models/cat/engine/paths.hpp"
#include "ravel/faults.hpp"

namespace ravel::cat {

Patches find_patches(const Program& program, const ExploreOptions& options) {
  if (program.decoder == nullptr) return {};
  // Idle iterations store nothing. Random traces have no loop bound, so storage checks for a store that this misses.
  constexpr unsigned kRepeatsIfUnbounded = 16;
  ExploreOptions bounded = options;
  bounded.reductions.idle_iterations = true;
  if (options.unroll == kNoLoopBound) bounded.unroll = kRepeatsIfUnbounded;
  Paths paths(program, {.fetches = true}, bounded);
  ThreadMask cut_threads = 0;
  Patches patches;
  absl::flat_hash_map<Address, ThreadMask> fetchers;
  for (ThreadId thread = 0; thread < program.threads.size(); ++thread) {
    for (const Path& path : paths.of(thread)) {
      if (path.ending != Path::Ending::kFinished) cut_threads |= bit(thread);
      for (const Action& action : path.actions) {
        if (!action.sets[kInstructions]) continue;
        if (action.reads()) fetchers[action.footprint.address] |= bit(thread);
        for (Address at = action.footprint.address; action.writes() && at < action.footprint.end(); ++at) {
          patches[cache_line_of(at).address].stores.insert(action.instruction->address);
        }
      }
    }
  }
  for (auto& [address, patch] : patches) {
    patch.fetchers = fetchers[address] | cut_threads;
    for (const Word word : paths.possible_words(address)) patch.words.insert(static_cast<std::uint32_t>(word));
  }
  if (paths.cuts().any()) {
    throw InputError({},
                     std::string("the ways in which the test might change its code are too many to list") +
                         (paths.cuts().run_length ? "; store fewer different instructions" : " in the time allowed"));
  }
  return patches;
}

}  // namespace ravel::cat
