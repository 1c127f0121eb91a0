// An execution graph under construction: the accesses to shared memory, and what is ordered before each.
//
// It is consistent if ordered-before has no cycle, as in Arm's and RISC-V's axiomatic models. A thread's own part of
// that order is kept as views, after Pulte et al., "Promising-ARM/RISC-V", PLDI 2019. Here a view is not a timestamp
// but a node, which stands for all that is ordered before it, so unrelated writes need never be put in any order.
#pragma once

#include <boost/container/small_vector.hpp>

#include "models/graph/knowledge.hpp"
#include "models/graph/trail.hpp"
#include "ravel/micro_op.hpp"
#include "src/core/process/system.hpp"

namespace ravel::graph {

using NodeId = std::uint32_t;
using ThunkId = std::uint32_t;

constexpr ThreadId kNoThread = kMaxThreads;

// A value. If there is a thunk, the value is its result, which waits for some read.
struct Lazy {
  Word value = 0;
  ThunkId thunk = 0;
};

struct View {
  NodeId strong = 0;
  NodeId pick = 0;  // What it also depends on through a guess. That holds back only stores.
};

struct Datum {
  Lazy lazy;
  View view;
  bool is_from_memory = false;  // Shared memory, that is.
  std::uint16_t counts = 0;     // The polls of its thread whose counts it is worked out from.
  ThunkId guessed = 0;          // The condition of the latest guess that it relies on.
};

// A register, or the contents of a private cell.
struct Slot {
  Datum datum;
  View atomic;  // What an acquire that reads it is ordered after as well.
  std::uint64_t written_at = 0;
  std::uint64_t known_at = 0;  // Loop heads reached before this time already know whether it is live.
};

// What a thread has done to a shared cell.
struct Usage {
  NodeId latest = 0;
  std::uint32_t writes = 0;
  std::uint32_t placed = 0;
  // Of its latest write: what a later read is ordered after, and what that read's value depends on.
  NodeId forwarded = 0;
  View atomic;  // The same for an acquire, besides.
  View value;
};

struct Cell {
  Footprint footprint;
  CellFacts* facts = nullptr;
  process::Protection protection = process::Protection::kWrite;  // At the start.
  const Word* record = nullptr;  // In a process: that of its block or stack, if it is in one.
  std::uint32_t is_freed = 0;    // If private. Otherwise it is a matter of which write an access follows.
  Slot slot;                     // If shared, only its initial value.
  NodeId accessed = 0;  // If private: what its accesses so far are ordered after, and so its next write is too.

  // The rest is for a shared cell.
  std::vector<Usage> usage;  // By thread.
  NodeId last_write = 0;     // In coherence order.
  std::uint32_t placed = 0;
  bool is_ended_from_start = false;  // As its facts said, when it was made.
  NodeId frame_ended = 0;            // The latest return from a function in whose frame it was.

  bool is_shared() const { return !usage.empty(); }
};

// A join of two views, or the part of an access that lies in one cell.
struct Node {
  enum class Kind : std::uint8_t { kJoin, kRead, kWrite };

  Kind kind = Kind::kJoin;
  std::uint8_t thread = kNoThread;
  bool awaits_lock = false;
  bool frees = false;
  bool is_repeated = false;    // A read that stands for later tries of its poll too.
  bool may_pair = false;       // A read that is part of an atomic or an exclusive pair.
  bool follows_reads = false;  // A write that is ordered after all earlier reads of its thread.
  std::array<NodeId, 2> before{};

  Cell* cell = nullptr;
  Address instruction = 0;
  Lazy written;
  NodeId sibling = 0;  // The parts of a single-copy atomic access form a ring.
  // A read's source, or a write's coherence predecessor. Until it has one the access is pending.
  NodeId from = 0;
  NodeId next_write = 0;
  NodeId readers = 0;       // Of a write, the first. Of a read, the next of the same write.
  NodeId paired = 0;        // The read of a write's exclusive pair or atomic.
  NodeId own_previous = 0;  // In the same thread and cell.
  NodeId own_next = 0;
  NodeId next_pending = 0;
  // Of a write, how many were placed in its cell before it. A read has turned down that many.
  std::uint32_t ordinal = 0;
  mutable std::uint32_t visited = 0;
  ThreadMask followers = 0;  // Threads whose later reads are known to follow it.

  bool is_write() const { return kind == Kind::kWrite; }
  bool is_pending() const { return from == 0 && thread != kNoThread; }
};

class Graph {
 public:
  using Writes = boost::container::small_vector<NodeId, 16>;

  Graph(Trail& trail, bool own_write_lifts_atomicity);

  Node& operator[](NodeId id) { return nodes_[id]; }
  const Node& operator[](NodeId id) const { return nodes_[id]; }
  Stack<Node>& nodes() { return nodes_; }

  NodeId join(NodeId a, NodeId b) { return a == b || b == 0 ? a : a == 0 ? b : join_distinct(a, b); }
  View join(View a, View b) { return {join(a.strong, b.strong), join(a.pick, b.pick)}; }
  NodeId all_of(View view) { return join(view.strong, view.pick); }
  // May say no when it does.
  bool includes(NodeId view, NodeId part, int depth = 3) const;

  // A pending access, last in its thread's order.
  NodeId add(const Node& access);

  // The writes that a pending read could read, or that a pending write could follow directly. The newest is first.
  Writes options(NodeId access) const;
  // Returns whether the graph is still consistent. `may_have_successors` is false for a thread's newest access.
  bool settle(NodeId access, NodeId option, bool may_have_successors);

  // The same for a new access and its cell's last write, which needs no check but that of an atomic.
  bool settle_last(NodeId access);
  void add_edge(NodeId from, NodeId to);  // To a join.

  // Marks all that is ordered before the node, until the next call. It may leave out nodes older than `oldest`.
  void mark_ancestors(NodeId id, NodeId oldest = 0) const;
  // Whether the node is ordered before `view`, which only ever grows for this thread. It is quick, as it remembers, but
  // may say no when it is.
  bool is_followed(NodeId id, ThreadId thread, NodeId view);
  bool is_marked(NodeId id) const { return nodes_[id].visited == stamp_; }

 private:
  NodeId join_distinct(NodeId a, NodeId b);
  void link(NodeId access, NodeId option);
  bool pairs_are_atomic(const Cell& cell) const;
  void walk_back(NodeId id, const auto& enters) const;
  NodeId first_part(NodeId access) const;
  void note_edge(NodeId from, NodeId to);

  Trail& trail_;
  bool own_write_lifts_atomicity_;
  Stack<Node> nodes_;
  // The few edges that go from a newer node to an older one, as those two.
  std::vector<std::pair<NodeId, NodeId>> back_edges_;
  std::uint32_t back_edge_count_ = 0;
  mutable std::uint32_t stamp_ = 0;
  mutable std::vector<NodeId> open_;
};

}  // namespace ravel::graph
