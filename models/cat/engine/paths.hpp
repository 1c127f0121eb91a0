// Every path of every thread, under the same loop policy as the operational models.
#pragma once

#include <map>
#include <vector>

#include "loops.hpp"
#include "path_builder.hpp"
#include "ravel/faults.hpp"

namespace ravel::cat {

class Paths {
 public:
  Paths(const Program& program, OptionalEvents wanted, flat::LoopPolicy loops);

  const std::vector<Path>& of(ThreadId thread) const { return paths_[thread]; }
  std::set<Word> possible_words(Address instruction) { return values_.of(cache_line_of(instruction)); }
  // There were too many paths, or too many values for an address, and some are left out.
  bool are_cut() const { return are_cut_; }
  bool dropped_iterations() const { return dropped_iterations_; }

 private:
  void explore(ThreadId thread);
  // Returns false if it meets a branch target that `code` has not allowed for.
  bool follow(ThreadId thread, const flat::Code* code, flat::BranchTargets& targets, Forks& forks);
  const Instruction* find(Address address) const;
  const Instruction& decode(const Instruction& original, std::uint32_t word);

  const Program& program_;
  OptionalEvents wanted_;
  flat::LoopPolicy loops_;
  PossibleValues values_;
  std::vector<std::vector<Path>> paths_;
  std::map<std::pair<Address, std::uint32_t>, Instruction> decoded_;
  bool are_cut_ = false;
  bool dropped_iterations_ = false;
};

}  // namespace ravel::cat
