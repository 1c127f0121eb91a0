// Tells a hang from a wait and from a dead end, in a state where every thread seems to spin or to be stuck.
//
// Each thread is run alone, in every way that needs no speculation. If none can finish or fault, and none changes what
// another reads, then running them together gives nothing more. A thread that cannot even spin has made a promise that
// it cannot keep, so the state is a dead end and says nothing about the program.
#pragma once

#include "machine.hpp"

namespace ravel::search {

// If neither is set, the state may yet lead somewhere.
struct Prospect {
  Word spinning = 0;  // In a hang, the threads that have not finished.
  bool is_dead_end = false;
};

Prospect prospect_of(Machine& machine, Machine::Scratch& scratch, const SystemState& state);

}  // namespace ravel::search
