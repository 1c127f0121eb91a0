#include "models/graph/graph.hpp"

#include <algorithm>

namespace ravel::graph {
namespace {

constexpr std::uint32_t kMaxNodes = 1 << 20;

}  // namespace

Graph::Graph(Trail& trail, bool own_write_lifts_atomicity)
    : trail_(trail), own_write_lifts_atomicity_(own_write_lifts_atomicity), nodes_(kMaxNodes) {}

bool Graph::includes(NodeId view, NodeId part, int depth) const {
  if (view == part || part == 0) return true;
  if (view < part || depth == 0) return false;
  const auto [a, b] = nodes_[view].before;
  return includes(a, part, depth - 1) || includes(b, part, depth - 1);
}

NodeId Graph::join_distinct(NodeId a, NodeId b) {
  if (a < b) std::swap(a, b);
  return includes(a, b) ? a : nodes_.push({.before = {a, b}});
}

NodeId Graph::add(const Node& access) {
  Cell& cell = *access.cell;
  if (cell.last_write == 0) {
    const NodeId initial = nodes_.push({.kind = Node::Kind::kWrite, .cell = &cell, .written = cell.slot.datum.lazy});
    trail_.save(cell.last_write) = nodes_[initial].sibling = initial;
    trail_.save(cell.placed) = 1;
  }
  const NodeId id = nodes_.push(access);
  NodeId& latest = cell.usage[access.thread].latest;
  nodes_[id].sibling = id;
  nodes_[id].own_previous = latest;
  if (latest != 0) trail_.save(nodes_[latest].own_next) = id;
  trail_.save(latest) = id;
  return id;
}

// Observed-by reaches every part of an access. A thread's own write comes before its read only by a view.
[[gnu::always_inline]] inline void Graph::walk_back(NodeId id, const auto& enters) const {
  const auto visit = [&](NodeId other) __attribute__((always_inline)) {
    // The parts of a write have one place in the order.
    while (other != 0 && enters(other)) {
      open_.push_back(other);
      if (!nodes_[other].is_write()) break;
      other = nodes_[other].sibling;
    }
  };
  for (open_.assign(1, id); !open_.empty();) {
    const NodeId at = open_.back();
    const Node& node = nodes_[at];
    open_.pop_back();
    visit(node.before[0]);
    visit(node.before[1]);
    if (node.kind == Node::Kind::kJoin) continue;
    NodeId part = at;
    do {
      const NodeId from = nodes_[part].from;
      if (node.is_write() || nodes_[from].thread != node.thread) visit(from);
      for (NodeId read = node.is_write() ? nodes_[from].readers : 0; read != 0; read = nodes_[read].readers)
        visit(read);
      part = nodes_[part].sibling;
    } while (part != at);
  }
}

NodeId Graph::first_part(NodeId access) const {
  NodeId first = access;
  for (NodeId part = nodes_[access].sibling; part != 0 && part != access; part = nodes_[part].sibling)
    first = std::min(first, part);
  return first;
}

void Graph::note_edge(NodeId from, NodeId to) {
  to = first_part(to);
  if (to == 0 || nodes_[from].thread == kNoThread || from <= to) return;
  back_edges_.resize(back_edge_count_);
  back_edges_.emplace_back(from, to);
  ++trail_.save(back_edge_count_);
}

void Graph::add_edge(NodeId from, NodeId to) {
  NodeId& added = trail_.save(nodes_[to].before[1]);
  added = nodes_.push({.before = {added, from}});
  back_edges_.resize(back_edge_count_);
  back_edges_.emplace_back(added, to);
  ++trail_.save(back_edge_count_);
}

// A path from `oldest` or later can pass through an older node only by a back edge.
void Graph::mark_ancestors(NodeId id, NodeId oldest) const {
  if (++stamp_ == 0) {
    for (NodeId other = 0; other < nodes_.size(); ++other) nodes_[other].visited = 0;
    stamp_ = 1;
  }
  oldest = first_part(oldest);
  for (NodeId before = 0; std::exchange(before, oldest) != oldest;) {
    for (std::uint32_t n = back_edge_count_; n-- > 0;) {
      if (back_edges_[n].first >= oldest) oldest = std::min(oldest, back_edges_[n].second);
    }
  }
  walk_back(id,
            [&](NodeId other) { return other >= oldest && std::exchange(nodes_[other].visited, stamp_) != stamp_; });
}

bool Graph::is_followed(NodeId id, ThreadId thread, NodeId view) {
  const auto enters = [&](NodeId other) {
    ThreadMask& followers = nodes_[other].followers;
    return (followers & bit(thread)) == 0 && (trail_.save(followers) |= bit(thread)) != 0;
  };
  if ((nodes_[id].followers & bit(thread)) == 0 && view != 0 && enters(view)) walk_back(view, enters);
  return (nodes_[id].followers & bit(thread)) != 0;
}

Graph::Writes Graph::options(NodeId access) const {
  const Node& node = nodes_[access];
  // Coherence keeps it between its thread's nearest settled accesses of the cell.
  NodeId earlier = node.own_previous;
  while (earlier != 0 && nodes_[earlier].is_pending()) earlier = nodes_[earlier].own_previous;
  NodeId later = node.own_next;
  while (later != 0 && nodes_[later].is_pending()) later = nodes_[later].own_next;
  const NodeId oldest = nodes_[earlier].is_write() ? earlier : nodes_[earlier].from;
  const NodeId newest = later != 0 ? nodes_[later].from : node.cell->last_write;

  Writes writes;
  const bool is_alone = newest == oldest || nodes_[newest].from == 0;
  if (!is_alone) {
    // The first write is the last resort, so it need not be looked for.
    NodeId first = newest;
    for (NodeId write = newest; write != oldest && nodes_[write].from != 0; write = nodes_[write].from)
      first = std::min(first, write);
    mark_ancestors(access, first);
  }
  for (NodeId write = newest; write != 0; write = nodes_[write].from) {
    if (node.is_write() || nodes_[write].ordinal >= node.ordinal) writes.push_back(write);
    if (is_alone || write == oldest || is_marked(write)) break;
  }
  return writes;
}

void Graph::link(NodeId access, NodeId option) {
  Node& node = nodes_[access];
  Node& other = nodes_[option];
  Cell& cell = *node.cell;
  node.from = option;
  if (node.is_write()) {
    node.next_write = other.next_write;
    node.ordinal = trail_.save(cell.placed)++;
    trail_.save(node.next_write != 0 ? nodes_[node.next_write].from : cell.last_write) = access;
    trail_.save(other.next_write) = access;
    ++trail_.save(cell.usage[node.thread].placed);
  } else {
    node.readers = std::exchange(trail_.save(other.readers), access);
  }
}

bool Graph::settle_last(NodeId access) {
  const Node& node = nodes_[access];
  link(access, node.cell->last_write);
  return node.paired == 0 || nodes_[node.paired].from == node.from || pairs_are_atomic(*node.cell);
}

bool Graph::settle(NodeId access, NodeId option, bool may_have_successors) {
  const Node& node = trail_.save(nodes_[access]);
  const Cell& cell = *node.cell;
  note_edge(option, access);
  note_edge(access, nodes_[option].next_write);
  for (NodeId read = node.is_write() ? nodes_[option].readers : 0; read != 0; read = nodes_[read].readers)
    note_edge(read, access);
  link(access, option);
  if ((node.is_write() || may_have_successors) && !pairs_are_atomic(cell)) return false;
  if (!may_have_successors && node.sibling == access) return true;
  NodeId part = access;
  do {
    mark_ancestors(part, part);
    if (is_marked(part)) return false;
    part = nodes_[part].sibling;
  } while (part != access);
  return true;
}

bool Graph::pairs_are_atomic(const Cell& cell) const {
  for (NodeId write = cell.last_write; write != 0; write = nodes_[write].from) {
    const Node& node = nodes_[write];
    const NodeId source = nodes_[node.paired].from;
    bool has_own = false;
    bool has_other = false;
    for (NodeId between = node.from; source != 0 && between != source; between = nodes_[between].from) {
      (nodes_[between].thread == node.thread ? has_own : has_other) = true;
    }
    if (has_other && !(has_own && own_write_lifts_atomicity_)) return false;
  }
  return true;
}

}  // namespace ravel::graph
