// Goes through a program's candidate executions depth first: a path for each thread, then for each location its
// coherence order and its reads' sources, one choice at a time.
#pragma once

#include <atomic>

#include "models/cat/engine/paths.hpp"
#include "models/cat/engine/solver.hpp"

namespace ravel::cat {

class Walk {
 public:
  Walk(const Program& program, const Paths& paths, const ExploreOptions& options);
  virtual ~Walk() = default;

  // Walks that share `tickets` share the work: each takes the next subtree that no other has.
  void run(std::atomic<std::uint64_t>* tickets = nullptr);

  const Cuts& cuts() const { return cuts_; }
  const Statistics& statistics() const { return statistics_; }

 protected:
  // The candidate has new events and no choices. Returns whether all of co is to be chosen, and not just the final
  // writes. May add orientations.
  virtual bool begin() = 0;
  // Whether to go on from a partial candidate.
  virtual bool admits() = 0;
  // A complete candidate, in which no condition of a path is known to fail.
  virtual void visit(bool conditions_are_certain) = 0;

  const Program& program() const { return program_; }
  Candidate& candidate() { return candidate_; }
  Solver& solver() { return solver_; }
  Evaluator& evaluator() { return evaluator_; }
  const UserLimits& limits() const { return limits_; }
  Cuts& found_cuts() { return cuts_; }
  void orient(NodeId pairs);
  void stop() { has_stopped_ = true; }
  // A path that did not get to its end, if there is one. A spin comes first, and then a fault.
  const Path* unfinished_path() const;

 private:
  struct Decision {
    enum class Kind : std::uint8_t { kPlace, kSource, kOrient };

    Kind kind = Kind::kPlace;
    std::uint32_t subject = 0;  // A location, a read or an orientation.
    std::size_t ways = 0;
    double leaves = 0;  // At most this many complete candidates lie below it.
  };

  void walk_choices();
  void list_decisions(bool chooses_co);
  void decide(std::size_t depth, bool has_new_values);
  void branch(const Decision& decision, std::size_t depth);
  bool claims();
  void poll();

  const Program& program_;
  const Paths& paths_;
  const UserLimits limits_;
  Candidate candidate_;
  Solver solver_;
  Evaluator evaluator_;
  std::vector<Decision> decisions_;
  Cuts cuts_;
  Statistics statistics_;
  bool has_stopped_ = false;

  std::atomic<std::uint64_t>* tickets_ = nullptr;
  double combinations_ = 1;       // Of paths.
  std::size_t shared_depth_ = 0;  // Of the subtrees that are shared out, if whole combinations are not.
  std::uint64_t subtrees_ = 0;
  std::uint64_t ticket_ = 0;
};

}  // namespace ravel::cat
