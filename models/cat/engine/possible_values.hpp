// More values than a load could ever return, and so more than a term could have. A path needs them only where an
// address or an instruction comes from memory.
#pragma once

#include <map>
#include <set>
#include <vector>

#include "models/cat/engine/path.hpp"

namespace ravel::cat {

class PossibleValues {
 public:
  explicit PossibleValues(const Program& program) : program_(program) {}

  std::set<Word> of(Footprint footprint);
  std::set<Word> of(const Path& path, TermId term);

  bool were_needed() const { return !asked_.empty(); }
  // Some were left out, as there were too many.
  bool have_overflowed() const { return have_overflowed_; }

  // Notes what the path writes to places that have been asked about.
  void learn(const Path& path);
  // Only now can loads return those values, so each round takes a value through just one more load. Returns whether
  // anything was new.
  bool end_round();

 private:
  using Key = std::pair<Address, std::uint64_t>;

  void add(std::set<Word>& values, Word value);

  const Program& program_;
  std::set<Key> asked_;
  std::size_t asked_before_round_ = 0;
  std::map<Key, std::set<Word>> written_;
  std::map<Key, std::set<Word>> learned_;
  bool have_overflowed_ = false;
};

}  // namespace ravel::cat
