// Flat's outcomes, found by building each execution graph once. For long programs this is far quicker than
// interleaving the rules' transitions. machine.hpp is the place to start reading.
//
// The search is made again and again until a pass learns nothing. A pass goes in rounds, in each of which some of its
// parts get a fixed quota of work. A part sees only what was known when the pass began. So the answer, the witnesses
// and the work done are the same on any machine and for any number of workers, and the search can pause between rounds.
#pragma once

#include <mutex>

#include "models/graph/explorer.hpp"
#include "ravel/workers.hpp"
#include "src/core/user_limits.hpp"

namespace ravel::graph {

class GraphSearch {
 public:
  // With `must_be_complete`, it stops at the first cut.
  GraphSearch(const Program& program, const ThreadPolicy& policy, ExploreOptions options, Workers workers,
              bool must_be_complete = false);
  // Of one phase of a process. What an earlier phase has taught is a good start.
  GraphSearch(const Phase& phase, const ThreadPolicy& policy, ExploreOptions options, Workers workers,
              bool must_be_complete, Knowledge known);

  // Goes on until it is over, or has done about this much more work. Returns whether it is over. Throws InputError, or
  // BeyondGraphs if the program needs the rules themselves.
  bool advance(std::uint64_t work = ~std::uint64_t{0});
  // What it has found so far. Throws NoExecution.
  Exploration result() const;

  // For a phase, once its search is over.
  const Harvest& harvest() const { return harvest_; }
  const Knowledge& knowledge() const { return known_; }
  std::uint64_t work() const { return work_; }
  // One of the harvest's executions, and what it prints.
  std::pair<Execution, std::string> replay(const Part& part) const;

 private:
  struct Share;

  bool scout(Knowledge& knowledge, std::uint64_t patience);
  void run_round();
  void run(Share& share, const std::function<bool()>& is_needed);
  void gather(Share& share);

  const Program& program_;
  const Phase* phase_ = nullptr;
  const ThreadPolicy policy_;
  const ExploreOptions options_;
  const UserLimits limits_;
  const Workers workers_;
  const bool must_be_complete_;
  const Clock::time_point start_ = Clock::now();

  Knowledge known_;
  std::vector<Part> open_ = {{}};  // In the order in which one worker alone would search them.
  Harvest harvest_;
  std::uint64_t work_ = 0;
  std::uint64_t pass_began_at_ = 0;
  std::uint64_t next_scout_at_ = 4'000'000;

  std::mutex mutex_;  // Guards the rest.
  std::optional<Knowledge> learnt_;
  bool must_repeat_ = false;
};

}  // namespace ravel::graph
