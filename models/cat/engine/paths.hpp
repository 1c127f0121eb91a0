// Every path of every thread, under the same loop policy as the operational models. If that parks, some paths spin.
#pragma once

#include <absl/container/node_hash_map.h>

#include <vector>

#include "models/cat/engine/path_builder.hpp"
#include "models/thread/loops.hpp"
#include "src/core/access.hpp"
#include "src/core/user_limits.hpp"

namespace ravel::cat {

class Paths {
 public:
  Paths(const Program& program, OptionalEvents wanted, const ExploreOptions& options);

  const std::vector<Path>& of(ThreadId thread) const { return paths_[thread]; }
  std::set<Word> possible_words(Address instruction) { return values_.of(cache_line_of(instruction)); }
  // Why some are left out. Too many paths, or too many values for an address, count as the run's length.
  const Cuts& cuts() const { return cuts_; }
  bool dropped_iterations() const { return dropped_iterations_; }

 private:
  void explore(ThreadId thread);
  // Returns false if it meets a branch target that `code` has not allowed for.
  bool follow(ThreadId thread, const flat::Code* code, flat::BranchTargets& targets, Forks& forks);
  const Instruction& decode(const Instruction& original, std::uint32_t word);

  const Program& program_;
  OptionalEvents wanted_;
  const LoopPolicy loop_policy_;
  const UserLimits limits_;
  PossibleValues values_;
  std::vector<std::vector<Path>> paths_;
  absl::node_hash_map<std::pair<Address, std::uint32_t>, Instruction> decoded_;
  Cuts cuts_;
  bool dropped_iterations_ = false;
};

}  // namespace ravel::cat
