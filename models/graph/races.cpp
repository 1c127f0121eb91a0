// Most of a process's shared accesses are in no race, as a lock or a thread's start orders them. Those need no choices.
//
// A read is put off only if some execution has shown a write that came later, and did not have to follow it. That is
// enough. If an execution needs the read to wait for a write, then the search can give the read an older one and still
// build all that the write needs, unless one of those needs meets what the read's thread does next. The first that does
// is such a write itself, for a read that will then be put off. So the search gets to the write, and learns.
#include "models/graph/machine.hpp"

namespace ravel::graph {

// Whether the node comes before all that the thread does from now on. It may say no when it does.
bool Machine::precedes(NodeId node, const Hart& hart) {
  return hart.state.reads_bound_writes && graph_.is_followed(node, hart.id, hart.state.new_reads);
}

// An atomic's read may have to wait for a write that follows it, as only one atomic can take each write's place.
bool Machine::is_in_race(const Node& read) const {
  if (phase_ == nullptr || read.may_pair) return true;
  return (read.cell->facts->racers & bit(read.thread)) != 0 &&
         knowledge_.races.contains({read.instruction, read.cell->footprint.address});
}

// Coherence keeps a thread's earlier reads before the write too, if a later access is.
void Machine::learn_races(const Hart& writer, Cell& cell) {
  for (const Hart& reader : threads_) {
    if (&reader == &writer) continue;
    for (NodeId id = cell.usage[reader.id].latest; id != 0 && !precedes(id, writer); id = graph_[id].own_previous) {
      const Node& read = graph_[id];
      if (read.is_write() && !std::exchange(cell.facts->has_write_race, true)) {
        has_missed_ = true;
        is_spoilt_ |= cell.facts->is_rewritten;
      }
      if (read.is_write() || read.is_pending() || is_in_race(read)) continue;
      cell.facts->racers |= bit(reader.id);
      knowledge_.races.emplace(read.instruction, cell.footprint.address);
      has_missed_ = true;
    }
  }
}

// Whether what depends on a read may as well depend on what that read does. Nothing waits for the read itself.
bool Machine::adds_no_order(const Hart& hart, const Node& read) {
  return phase_ != nullptr && !read.is_pending() && !read.cell->facts->is_ended && !is_in_race(read) &&
         (graph_[read.from].thread == kNoThread || graph_[read.from].thread == hart.id || precedes(read.from, hart));
}

// Whatever reads such a write could read the one before instead, as a cached index's reader does.
bool Machine::only_rewrites(const Node& write) {
  const Node& before = graph_[write.from];
  if (phase_ == nullptr || write.cell->facts->has_write_race || before.thread != write.thread) return false;
  const std::optional<Word> value = thunks_.value_of(write.written);
  const bool is_same = value && value == thunks_.value_of(before.written);
  write.cell->facts->is_rewritten |= is_same;
  return is_same;
}

// If a new access can only go last, it does so within its instruction, and its thread runs on.
bool Machine::settle_at_once(Hart& hart, NodeId access) {
  const Node& node = graph_[access];
  if (hart.state.first_pending != 0 || (node.is_write() ? node.written.thunk != 0 : may_yet_be_written(node)))
    return false;
  const NodeId last = node.cell->last_write;
  const Node& previous = graph_[node.own_previous];
  const bool has_seen_last = (previous.is_write() ? node.own_previous : previous.from) == last;
  if (!has_seen_last && graph_[last].from != 0 && !precedes(last, hart)) return false;
  hart.state.latest_settled = access;
  is_dead_end_ |= !graph_.settle_last(access) || (!note_settled(node) && !is_spoilt_);
  return true;
}

}  // namespace ravel::graph
