// The values that follow from a candidate's rf. One is unknown if it needs a read whose source is not chosen yet, or
// needs itself.
#pragma once

#include <optional>
#include <vector>

#include "models/cat/engine/candidate.hpp"
#include "ravel/explore.hpp"

namespace ravel::cat {

class Solver {
 public:
  Solver(const Program& program, const Candidate& candidate) : program_(program), candidate_(candidate) {}

  void start();               // The candidate has new events.
  void refresh() { ++now_; }  // It has new choices.

  // Whether every path may be the one that its thread takes. Sets `is_certain` to false if that is not known.
  bool conditions_may_hold(bool& is_certain);
  // Of a complete candidate. Returns false if some value is unknown.
  bool find_outcome(Outcome& outcome);

  std::optional<Word> value_of(ThreadId thread, TermId term);
  std::optional<Word> value_read(ThreadId thread, ActionId action);
  std::optional<Word> value_written(EventId write);  // Only the bytes of its location.

 private:
  struct Known {
    std::uint64_t at = 0;
    std::optional<Word> value;
  };

  std::optional<Word> final_value(Footprint footprint);

  const Program& program_;
  const Candidate& candidate_;
  std::uint64_t now_ = 0;
  std::vector<std::size_t> first_terms_;
  std::vector<Known> known_;
  std::vector<Word> initial_values_;
};

}  // namespace ravel::cat
