// Tells when taking one of the library's locks and giving it back changes nothing, so that polling under it is idle.
//
// That holds while threads only ever wait for the lock. It fails once one tries it, reads it or overwrites its holder.
#include "models/graph/machine.hpp"

namespace ravel::graph {

// Iterations that borrowed the lock have been taken to be idle, and might even look like a hang.
void Machine::learn_use(const Cell& cell, bool CellFacts::*use) {
  is_spoilt_ |= !std::exchange(cell.facts->*use, true) && cell.facts->is_probed_lock();
}

// Waiting for a lock is a loop, and one that is worth knowing before any thread has had to wait there.
void Machine::await_lock(Frame& frame, const Cell& cell) {
  ++frame.hart.state.tally.locks;
  if (!knowledge_.loops.contains(frame.instruction.address)) learn_head(frame.instruction.address);
  learn_use(cell, &CellFacts::is_awaited);
}

bool Machine::takes_lock(NodeId write) const { return graph_[graph_[write].paired].awaits_lock; }

// Whether its thread has given the lock back since. Others that met it only waited, and could as well have come later.
bool Machine::borrows_lock(NodeId write) {
  const Node& take = graph_[write];
  if (!takes_lock(write) || take.cell->facts->is_probed || take.is_pending()) return false;
  const Node& give = graph_[take.own_next];
  if (!give.is_write() || take.next_write != (give.is_pending() ? 0 : take.own_next)) return false;
  const std::optional<Word> value = thunks_.value_of(give.written);
  return value && value == thunks_.value_of(graph_[take.from].written);
}

}  // namespace ravel::graph
