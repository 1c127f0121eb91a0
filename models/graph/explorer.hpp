// One worker's depth-first search over a machine's choices.
#pragma once

#include <functional>
#include <random>
#include <set>

#include "models/graph/machine.hpp"
#include "src/core/spins.hpp"

namespace ravel::graph {

// Of a choice's ways, those from `taken` up to `ways` are left.
struct Ways {
  std::uint32_t taken = 0;
  std::uint32_t ways = 0;
};

// A part of the search: the choices that lead to its first execution, each with the ways that belong to the part.
using Part = std::vector<Ways>;

struct Harvest {
  std::set<Outcome> outcomes;
  std::map<Outcome, Execution> witnesses;
  std::optional<Violation> violation;
  // Of a process: the phases that come next, each with the first execution that leads to it, in the order of those.
  std::vector<std::pair<std::size_t, Part>> next_phases;
  Spins spins;  // Of a litmus test.
  Cuts cuts;
  Statistics statistics;
};

class Explorer final : Chooser {
 public:
  Explorer(const Program& program, const Phase* phase, const ThreadPolicy& policy, const ExploreOptions& options,
           Knowledge& knowledge);

  // Searches a part, up to its first violation, or until it has done about `quota` work. Calls `poll` now and then, and
  // stops if that returns false. Returns whether some of the part is left. Throws InputError.
  bool search(const Part& part, std::uint64_t quota, const std::function<bool()>& poll);
  // Tries random executions, up to a violation, until it has done `patience` work without learning anything or four
  // times that in all. `poll` is as above.
  void scout(std::uint64_t seed, std::uint64_t patience, const std::function<bool()>& poll);
  // Builds a part's first execution.
  void replay(const Part& part);
  // Gives up what is left, in at most `count` parts and in order.
  std::vector<Part> split(std::size_t count);
  // Steps and instructions, which cost about the same.
  std::uint64_t work() const { return harvest_.statistics.transitions + machine_.instructions(); }

  Machine& machine() { return machine_; }
  Harvest& harvest() { return harvest_; }

 private:
  struct Choice : Ways {
    std::size_t first_of_step = 0;
    Machine::Mark before_step;
    std::size_t first_way = 0;
  };

  std::size_t choose(std::size_t ways) override;
  Progress take_step();
  bool backtrack();
  void conclude();
  void conclude_phase(const Changes& changes);
  Violation violation_of(ThreadId thread);

  const Program& program_;
  const Phase* const phase_;
  absl::flat_hash_set<std::size_t> next_phases_;
  const ExploreOptions& options_;
  Machine machine_;
  std::vector<Choice> choices_;
  std::size_t next_ = 0;
  std::size_t first_of_step_ = 0;
  Machine::Mark before_step_;
  Harvest harvest_;
  std::optional<std::mt19937_64> random_;
};

}  // namespace ravel::graph
