// Tells a hang from a wait and from a dead end, in a state where every thread seems to spin or to be stuck.
//
// Each thread is run alone, with no speculation. If none can finish or fault, and none changes what another reads, then
// running them together gives nothing more. A thread that cannot even spin has made a promise that it cannot keep, so
// the state is a dead end and says nothing about the program.
#pragma once

#include <mutex>

#include "src/search/machine.hpp"

namespace ravel::search {

// If nothing is set, the state leads somewhere.
struct Prospect {
  Word spinning = 0;  // In a hang, the threads that have not finished.
  bool is_dead_end = false;
  bool is_unknown = false;     // There was too much to look at.
  bool may_spin_here = false;  // And that leaves open whether `spins_here` holds.
  bool spins_here = false;     // Each of those threads comes back to the very state that it is in.
};

Prospect prospect_of(Machine& machine, Machine::Scratch& scratch, const SystemState& state);

// Takes up the states of a search whose threads park, under rules in which they spin. Safe to call concurrently.
class HangJudge {
 public:
  HangJudge(const Program& program, const Subsystems& spinning_rules);

  Prospect judge(const Origin& state);

 private:
  std::mutex mutex_;
  CountedMemory memory_;
  Arena arena_;
  Machine machine_;
  Machine::Scratch scratch_;
};

}  // namespace ravel::search
