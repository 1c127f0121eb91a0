// A complete graph as the library's Execution, with an order of events that departs little from program order.
#include <algorithm>
#include <map>

#include "models/graph/machine.hpp"
#include "ravel/set_names.hpp"

namespace ravel::graph {
namespace {

// `before[n]` has the events that event n must follow. Stays with one thread, in program order, for as long as it can.
std::vector<std::size_t> schedule_of(const std::vector<Event>& events,
                                     const std::vector<std::vector<std::size_t>>& before) {
  std::map<ThreadId, std::deque<std::size_t>> left;
  std::vector<bool> is_done(events.size());
  for (std::size_t n = 0; n < events.size(); ++n) {
    if (const std::optional<ThreadId> thread = events[n].thread) left[*thread].push_back(n);
    is_done[n] = !events[n].thread;
  }
  std::vector<std::size_t> schedule;
  const auto missing = [&](std::size_t event) {
    return std::ranges::count_if(before[event], [&](std::size_t other) { return !is_done[other]; });
  };
  const auto take = [&](std::size_t event) {
    schedule.push_back(event);
    is_done[event] = true;
  };
  for (bool any_left = true; any_left;) {
    const std::size_t count = schedule.size();
    std::optional<std::size_t> nearest;
    for (auto& [thread, queue] : left) {
      for (; !queue.empty() && (is_done[queue.front()] || missing(queue.front()) == 0); queue.pop_front()) {
        if (!is_done[queue.front()]) take(queue.front());
      }
      if (!queue.empty() && (!nearest || missing(queue.front()) < missing(*nearest))) nearest = queue.front();
    }
    any_left = nearest.has_value();
    if (!nearest || schedule.size() != count) continue;
    // Every thread waits for something, so one such thing goes ahead of its turn.
    std::size_t early = *nearest;
    for (const std::size_t other : before[*nearest]) {
      if (!is_done[other] && missing(other) < missing(early)) early = other;
    }
    take(early);
  }
  return schedule;
}

}  // namespace

Execution Machine::execution() {
  Execution execution;
  std::map<NodeId, std::size_t> event_of;
  for (NodeId id = 1; id < graph_.nodes().size(); ++id) {
    const Node& node = graph_[id];
    if (!node.is_write() || node.thread != kNoThread) continue;
    event_of[id] = execution.events.size();
    execution.events.push_back(
        {.kind = Event::Kind::kWrite, .footprint = node.cell->footprint, .value = node.written.value});
  }
  std::vector<Access> accesses = accesses_;
  std::ranges::stable_sort(accesses, {}, &Access::thread);
  for (const Access& access : accesses) {
    const MicroOp& op = *access.op;
    for (NodeId id = access.begin; id < access.end; ++id) {
      if (graph_[id].thread == access.thread) event_of[id] = execution.events.size();
    }
    Event& event = execution.events.emplace_back(Event{Event::Kind::kOther, access.thread, access.instance,
                                                       access.instruction->address, access.instruction->span});
    if (op.op == Op::kName) {
      event.name = kSetNames[op.immediate];
      continue;
    }
    event.kind = op.op == Op::kLoad ? Event::Kind::kRead : Event::Kind::kWrite;
    event.footprint = {access.address, op.size};
    event.value = zero_extend(thunks_.value_of(access.value).value_or(0), 8U * op.size);
    event.access = op.access;
  }

  std::set<Edge> edges;
  std::vector<std::vector<std::size_t>> before(execution.events.size());
  for (const auto& [id, event] : event_of) {
    const Node& node = graph_[id];
    if (node.thread == kNoThread) continue;
    edges.insert({event_of[node.from], event, node.is_write() ? "co" : "rf"});
    if (node.paired != 0) edges.insert({event_of[node.paired], event, "rmw"});
    const NodeId overwriter = graph_[node.from].next_write;
    if (!node.is_write() && overwriter != 0) edges.insert({event, event_of[overwriter], "fr"});
    graph_.mark_ancestors(id);
    for (const auto& [other, earlier] : event_of) {
      if (graph_.is_marked(other) && earlier != event) before[event].push_back(earlier);
    }
  }
  execution.edges.assign(edges.begin(), edges.end());
  execution.schedule = schedule_of(execution.events, before);
  return execution;
}

}  // namespace ravel::graph
