// One worker's depth-first search over a machine's choices.
#pragma once

#include <functional>
#include <set>

#include "models/graph/machine.hpp"

namespace ravel::graph {

// The choices that lead to a subtree. Subtrees are searched in the order of these.
using Prefix = std::vector<std::uint32_t>;

// An execution that goes wrong, or that shows the input to be unsupported.
struct Finding {
  Prefix choices;
  std::optional<Violation> violation;
  std::optional<InputError> error;
};

struct Harvest {
  std::set<Outcome> outcomes;
  std::map<Outcome, Execution> witnesses;
  std::optional<Finding> finding;
  Cuts cuts;
  Statistics statistics;
};

class Explorer final : Chooser {
 public:
  Explorer(const Program& program, const ThreadPolicy& policy, const ExploreOptions& options, Knowledge& knowledge);

  // Searches a subtree, up to its first finding. Calls `poll` now and then, and stops if that returns false. Returns
  // whether it got to the end.
  bool search(const Prefix& prefix, const std::function<bool()>& poll);
  // Gives up the largest part of what is left, if anything is.
  std::optional<Prefix> share();
  Prefix position() const;

  const Machine& machine() const { return machine_; }
  Harvest& harvest() { return harvest_; }

 private:
  struct Choice {
    std::uint32_t taken = 0;
    std::uint32_t ways = 0;
    std::size_t first_of_step = 0;
    Machine::Mark before_step;
  };

  std::size_t choose(std::size_t ways) override;
  bool backtrack();
  void conclude();
  void find(ThreadId thread);

  const Program& program_;
  const ExploreOptions& options_;
  Machine machine_;
  const Machine::Mark start_;
  std::vector<Choice> choices_;
  std::size_t next_ = 0;
  std::size_t first_of_step_ = 0;
  Machine::Mark before_step_;
  Harvest harvest_;
};

}  // namespace ravel::graph
