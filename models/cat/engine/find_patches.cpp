#include "find_patches.hpp"

#include "paths.hpp"
#include "ravel/faults.hpp"

namespace ravel::cat {

Patches find_patches(const Program& program, const ExploreOptions& options) {
  if (program.decoder == nullptr) return {};
  // Idle iterations store nothing. Stepping has no loop bound, and nor would this then.
  constexpr unsigned kMostRepeats = 8;
  Paths paths(program, {.fetches = true}, {std::min(options.unroll, kMostRepeats), true});
  Patches patches;
  std::map<Address, std::uint32_t> fetchers;
  for (ThreadId thread = 0; thread < program.threads.size(); ++thread) {
    for (const Path& path : paths.of(thread)) {
      for (const Action& action : path.actions) {
        if (!action.sets[kInstructions]) continue;
        if (action.reads()) fetchers[action.footprint.address] |= 1U << thread;
        for (Address at = action.footprint.address; action.writes() && at < action.footprint.end(); ++at) {
          patches[cache_line_of(at).address].stores.insert(action.instruction->address);
        }
      }
    }
  }
  std::erase_if(patches, [&](const auto& entry) { return !fetchers.contains(entry.first); });
  for (auto& [address, patch] : patches) {
    patch.fetchers = fetchers[address];
    for (const Word word : paths.possible_words(address)) patch.words.insert(static_cast<std::uint32_t>(word));
  }
  if (paths.are_cut())
    throw InputError({}, "the test can change its code in too many ways; store fewer different words");
  return patches;
}

}  // namespace ravel::cat
