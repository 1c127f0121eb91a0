// The candidate execution of a trace (Pulte et al., POPL 2018, section 8). All relations are worked out byte by byte.
#include <absl/container/flat_hash_map.h>
#include <absl/container/node_hash_map.h>

#include <algorithm>
#include <set>

#include "ravel/bytes.hpp"
#include "ravel/set_names.hpp"
#include "src/explore/trace/journal.hpp"

namespace ravel::trace {
namespace {

// A branch orders everything after it, which would be quadratic in a compiled program's long runs.
constexpr std::size_t kMaxControlReach = 32;
constexpr std::size_t kMaxDependencies = 32;
constexpr std::size_t kNever = ~std::size_t{0};

using Reads = std::set<std::size_t>;  // The events that a value depends on.

void merge_into(Reads& reads, const Reads& more) {
  reads.insert(more.begin(), more.end());
  while (reads.size() > kMaxDependencies) reads.erase(reads.begin());
}

// At each fork, the side where most has been performed.
std::vector<const InstanceView*> most_advanced_path(const std::vector<InstanceView>& tree) {
  std::vector<std::size_t> performed(tree.size());
  for (std::size_t n = tree.size(); n-- > 0;) {
    performed[n] += static_cast<std::size_t>(std::ranges::count(tree[n].accesses, true, &AccessView::performed));
    if (tree[n].parent) performed[*tree[n].parent] += performed[n];
  }
  std::vector<std::optional<std::size_t>> best_child(tree.size());
  for (std::size_t n = 0; n < tree.size(); ++n) {
    if (!tree[n].parent) continue;
    std::optional<std::size_t>& best = best_child[*tree[n].parent];
    if (!best || performed[n] > performed[*best]) best = n;
  }
  std::vector<const InstanceView*> path;
  for (std::size_t root = 0; root < tree.size(); ++root) {
    if (tree[root].parent) continue;
    for (std::optional<std::size_t> at = root; at; at = best_child[*at]) path.push_back(&tree[*at]);
  }
  return path;
}

class ExecutionBuilder {
 public:
  explicit ExecutionBuilder(const Journal& journal) : journal_(journal) {
    for (std::size_t n = 0; n < journal.deeds().size(); ++n) {
      const Deed& deed = journal.deeds()[n];
      latest_deed_[{deed.instance, deed.op, deed.request.footprint.address}] = n;
    }
  }

  void add_thread(ThreadId thread, const std::vector<InstanceView>& in_flight) {
    thread_ = {.id = thread};
    for (const InstanceView& instance : journal_.retired(thread)) add_instance(instance);
    for (const InstanceView* instance : most_advanced_path(in_flight)) add_instance(*instance);
  }

  Execution finish() {
    order_writes();
    for (std::size_t event = 0; event < events_.size(); ++event) {
      if (events_[event].kind == Event::Kind::kRead) link_read(event);
    }
    return with_initial_writes();
  }

 private:
  struct ThreadProgress {
    ThreadId id = 0;
    std::uint32_t instances = 0;
    absl::flat_hash_map<Word, Reads> registers;
    std::map<std::size_t, std::size_t> control;  // For each read that a branch has used, the first event after that.
    std::vector<std::size_t> reserved;           // The reads of the latest load-exclusive.
    absl::flat_hash_map<Address, std::size_t> last_write;
  };

  // An edge from the initial write of a byte.
  struct InitialEdge {
    Address byte;
    std::size_t to;
    const char* relation;
  };

  void add_instance(const InstanceView& instance) {
    const std::size_t first = events_.size();
    std::vector<std::uint8_t> ops;  // Of each new event.
    for (const AccessView& access : instance.accesses) {
      if (!access.footprint || !(access.performed || (access.is_write && access.value))) continue;
      Event& event = add_event(instance, access.is_write ? Event::Kind::kWrite : Event::Kind::kRead, access.op,
                               access.footprint->address);
      event.footprint = *access.footprint;
      event.value = access.value.value_or(0);
      event.access = access.kind;
      ops.push_back(access.op);
      note_own_writes(events_.size() - 1, access.performed);
    }
    pair_up(first);
    if (instance.instruction != nullptr) {
      follow_dependencies(instance.instruction->ops, first, ops);
      add_other_event(instance);
    }
    ++thread_.instances;
  }

  Event& add_event(const InstanceView& instance, Event::Kind kind, std::uint8_t op, Address address) {
    const auto deed = latest_deed_.find({instance.id, op, address});
    deed_of_.push_back(deed == latest_deed_.end() ? kNever : deed->second);
    if (deed != latest_deed_.end()) event_of_[deed->second] = events_.size();
    return events_.emplace_back(Event{kind, thread_.id, thread_.instances, instance.address, instance.span});
  }

  void add_other_event(const InstanceView& instance) {
    const MicroOps& ops = instance.instruction->ops;
    const auto is_event = [](const MicroOp& op) { return op.op >= Op::kBarrier && op.op <= Op::kInvalidateLine; };
    if (std::ranges::none_of(ops, is_event) || !instance.accesses.empty()) return;
    Event& event = add_event(instance, Event::Kind::kOther, 0, 0);
    if (const auto name = std::ranges::find(ops, Op::kName, &MicroOp::op); name != ops.end()) {
      event.name = kSetNames[name->immediate];
    }
  }

  std::size_t sent(std::size_t event) const {
    return deed_of_[event] == kNever ? kNever : journal_.deeds()[deed_of_[event]].sent;
  }

  // A read is forwarded the nearest po-previous write of a byte, unless that was in storage before it.
  void note_own_writes(std::size_t event, bool performed) {
    const Footprint footprint = events_[event].footprint;
    for (Address byte = footprint.address; byte < footprint.end(); ++byte) {
      const auto last = thread_.last_write.find(byte);
      if (events_[event].kind == Event::Kind::kWrite) {
        if (last != thread_.last_write.end() && subsumed_.contains(last->second)) subsumed_[last->second] = event;
        thread_.last_write[byte] = event;
      } else if (last != thread_.last_write.end() && (sent(last->second) > sent(event) || sent(event) == kNever)) {
        forwarded_[{event, byte}] = last->second;
      }
    }
    if (events_[event].kind == Event::Kind::kWrite && performed && sent(event) == kNever) subsumed_[event] = event;
  }

  void pair_up(std::size_t first) {
    std::vector<std::size_t> reads;
    std::size_t writes = 0;
    for (std::size_t event = first; event < events_.size(); ++event) {
      const Atomicity atomicity = events_[event].access.atomicity;
      if (atomicity == Atomicity::kPlain) continue;
      if (events_[event].kind == Event::Kind::kRead) {
        reads.push_back(event);
        if (atomicity == Atomicity::kExclusive) thread_.reserved = reads;
        continue;
      }
      const std::vector<std::size_t>& paired = atomicity == Atomicity::kAtomic ? reads : thread_.reserved;
      if (writes < paired.size()) edges_.insert({paired[writes++], event, "rmw"});
    }
  }

  void follow_dependencies(const MicroOps& ops, std::size_t first, const std::vector<std::uint8_t>& ops_of_events) {
    const auto link = [&](const Reads& reads, std::size_t to, const char* relation) {
      for (const std::size_t read : reads) {
        if (read < first) edges_.insert({read, to, relation});
      }
    };
    std::erase_if(thread_.control, [&](const auto& branch) { return first - branch.second > kMaxControlReach; });
    std::vector<Reads> values(ops.size());
    for (std::size_t n = 0; n < ops.size(); ++n) {
      const MicroOp& op = ops[n];
      if (op.op == Op::kReadRegister) values[n] = thread_.registers[op.immediate];
      if (op.op != Op::kLoad && op.op != Op::kStore) {
        // D6: a CAS's result is its read's, whichever input it waits for.
        const std::size_t inputs = op.op == Op::kEither ? 1 : op.input_count;
        for (std::size_t input = 0; input < inputs; ++input) merge_into(values[n], values[op.inputs[input]]);
      }
      for (std::size_t event = first; event < events_.size(); ++event) {
        if (ops_of_events[event - first] != n) continue;
        link(values[op.inputs[0]], event, "addr");
        if (op.op == Op::kStore) link(values[op.inputs[1]], event, "data");
        if (op.op == Op::kLoad) values[n].insert(event);
        for (const auto& branch : thread_.control) link({branch.first}, event, "ctrl");
      }
    }
    for (std::size_t n = 0; n < ops.size(); ++n) {
      if (ops[n].op == Op::kWriteRegister) thread_.registers[ops[n].immediate] = values[n];
      if (!is_branch(ops[n].op)) continue;
      for (const std::size_t read : values[n]) thread_.control.try_emplace(read, events_.size());
    }
  }

  void order_writes() {
    std::map<std::size_t, std::pair<std::size_t, std::size_t>> ranks;  // By event.
    for (std::size_t n = 0; n < journal_.coherence().size(); ++n) {
      const auto event = event_of_.find(journal_.coherence()[n]);
      if (event != event_of_.end()) ranks[event->second] = {n, event->second};
    }
    // A subsumed write comes just before the one that replaced it.
    // NOLINTNEXTLINE(modernize-loop-convert): clang 16 cannot compile libstdc++ 12's reverse view.
    for (auto write = subsumed_.rbegin(); write != subsumed_.rend(); ++write) {
      if (ranks.contains(write->second)) ranks[write->first] = {ranks[write->second].first, write->first};
    }
    std::vector<std::pair<std::size_t, std::size_t>> in_order;
    in_order.reserve(ranks.size());
    for (const auto& entry : ranks) in_order.push_back(entry.second);
    std::ranges::sort(in_order);
    for (const auto& [rank, write] : in_order) {
      const Footprint footprint = events_[write].footprint;
      for (Address byte = footprint.address; byte < footprint.end(); ++byte) {
        std::vector<std::size_t>& order = coherence_[byte];
        link_from(order.empty() ? kNever : order.back(), byte, write, "co");
        order.push_back(write);
      }
    }
  }

  std::size_t source_of(std::size_t read, Address byte) const {
    if (const auto own = forwarded_.find({read, byte}); own != forwarded_.end()) return own->second;
    if (deed_of_[read] == kNever) return kNever;
    const auto event = event_of_.find(journal_.deeds()[deed_of_[read]].sources[byte - events_[read].footprint.address]);
    return event == event_of_.end() ? kNever : event->second;
  }

  void link_read(std::size_t read) {
    Event& event = events_[read];
    event.value = 0;
    for (Address byte = event.footprint.address; byte < event.footprint.end(); ++byte) {
      const std::size_t write = source_of(read, byte);
      link_from(write, byte, read, "rf");
      const Word value = write == kNever ? journal_.initial_byte(byte)
                                         : renumber(events_[write].value, events_[write].footprint.address, byte);
      event.value = overlay(event.footprint, event.value, {byte, 1}, value);

      const std::vector<std::size_t>& order = coherence_[byte];
      auto next = write == kNever ? order.begin() : std::ranges::find(order, write);
      if (write != kNever && next != order.end()) ++next;
      if (next != order.end()) edges_.insert({read, *next, "fr"});
    }
  }

  void link_from(std::size_t write, Address byte, std::size_t to, const char* relation) {
    if (write == kNever) {
      initial_edges_.push_back({byte, to, relation});
    } else {
      edges_.insert({write, to, relation});
    }
  }

  // One for each run of accesses that overlap, within an aligned word.
  std::vector<Event> initial_writes() const {
    std::set<std::pair<Address, Address>> accessed;
    for (const InitialEdge& edge : initial_edges_) {
      const Footprint footprint = events_[edge.to].footprint;
      const Address word = edge.byte - edge.byte % 8;
      accessed.emplace(std::max(footprint.address, word), std::min(footprint.end(), word + 8));
    }
    std::vector<Event> writes;
    for (const auto& [begin, end] : accessed) {
      if (writes.empty() || writes.back().footprint.end() <= begin) {
        writes.push_back({.kind = Event::Kind::kWrite, .footprint = {begin, 0}});
      }
      Event& write = writes.back();
      for (; write.footprint.end() < end; ++write.footprint.size) {
        write.value |= Word{journal_.initial_byte(write.footprint.end())} << 8 * write.footprint.size;
      }
    }
    return writes;
  }

  Execution with_initial_writes() const {
    Execution execution = {.events = initial_writes()};
    const std::size_t shift = execution.events.size();
    std::set<Edge> edges;
    for (const InitialEdge& edge : initial_edges_) {
      const auto write = std::ranges::upper_bound(execution.events, edge.byte, {},
                                                  [](const Event& event) { return event.footprint.end(); });
      edges.insert({static_cast<std::size_t>(write - execution.events.begin()), edge.to + shift, edge.relation});
    }
    for (const Edge& edge : edges_) edges.insert({edge.from + shift, edge.to + shift, edge.relation});
    execution.edges.assign(edges.begin(), edges.end());
    execution.events.insert(execution.events.end(), events_.begin(), events_.end());
    for (const auto& [deed, event] : event_of_) execution.schedule.push_back(event + shift);
    return execution;
  }

  const Journal& journal_;
  absl::flat_hash_map<std::tuple<std::size_t, std::uint8_t, Address>, std::size_t> latest_deed_;
  ThreadProgress thread_;
  std::vector<Event> events_;  // Without the initial writes, here and below.
  std::vector<std::size_t> deed_of_;
  std::map<std::size_t, std::size_t> event_of_;
  absl::flat_hash_map<std::pair<std::size_t, Address>, std::size_t> forwarded_;
  std::map<std::size_t, std::size_t> subsumed_;
  absl::node_hash_map<Address, std::vector<std::size_t>> coherence_;
  std::set<Edge> edges_;
  std::vector<InitialEdge> initial_edges_;
};

}  // namespace

Execution execution_of(const Journal& journal, std::span<const ThreadView> in_flight) {
  ExecutionBuilder builder(journal);
  for (ThreadId thread = 0; thread < in_flight.size(); ++thread)
    builder.add_thread(thread, in_flight[thread].instances);
  return builder.finish();
}

}  // namespace ravel::trace
