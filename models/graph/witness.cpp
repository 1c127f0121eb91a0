// A complete graph as the library's Execution, with an order of events that departs little from program order.
#include <algorithm>
#include <map>

#include "models/graph/machine.hpp"
#include "ravel/set_names.hpp"

namespace ravel::graph {
namespace {

constexpr std::size_t kMostScheduled = 4000;  // Accesses.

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

// A bad access comes with the end of its memory's life.
std::vector<Machine::Access> Machine::accesses_to_show() const {
  std::vector<Access> accesses = accesses_;
  for (const Hart& hart : threads_) {
    const Fault& fault = hart.fault;
    const State& state = hart.state;
    if ((state.status == Status::kJoining || state.status == Status::kAsleep) && state.awaited_word != 0) {
      accesses.push_back({state.at->instruction,
                          {.op = Op::kLoad, .size = 8},
                          hart.id,
                          state.executed,
                          state.frame,
                          state.awaited_word});
    }
    if (phase_ == nullptr || hart.state.status != Status::kFaulted || !fault.access) continue;
    const auto covers = [&](const Access& ending) {
      return Footprint{ending.address, ending.value.value}.overlaps(*fault.access);
    };
    const auto ending = std::ranges::find_if(endings_ | std::views::reverse, covers);
    if (ending == endings_.rend()) continue;
    Access& shown = accesses.emplace_back(*ending);
    shown.address = fault.access->address;
    shown.op.size = static_cast<std::uint8_t>(fault.access->size);
    const auto is_fault = [&](const Access& access) {
      return access.thread == hart.id && access.instruction == fault.instruction && access.frame == hart.state.frame;
    };
    if (std::ranges::any_of(accesses_, is_fault)) continue;
    const MicroOp op = {.op = fault.is_write ? Op::kStore : Op::kLoad, .size = shown.op.size};
    accesses.push_back({fault.instruction, op, hart.id, hart.state.executed, hart.state.frame, fault.access->address});
  }
  std::ranges::stable_sort(accesses, {},
                           [](const Access& access) { return std::pair(access.thread, access.instance); });
  return accesses;
}

SourceSpan Machine::span_of(ThreadId thread) const {
  const Hart& hart = threads_[thread];
  const SourceSpan span = (hart.state.status == Status::kFaulted ? *hart.fault.instruction : place(thread)).span;
  return phase_ != nullptr ? phase_->system.place_of(span.offset, calls_in(hart.state.frame)).span : span;
}

Execution Machine::execution(std::span<const Event> later) {
  Execution execution;
  std::map<NodeId, std::size_t> event_of;
  for (NodeId id = 1; id < graph_.nodes().size(); ++id) {
    const Node& node = graph_[id];
    if (!node.is_write() || node.thread != kNoThread) continue;
    event_of[id] = execution.events.size();
    execution.events.push_back(
        {.kind = Event::Kind::kWrite, .footprint = node.cell->footprint, .value = node.written.value});
  }
  const auto add_later_before = [&](ThreadId thread) {
    for (; !later.empty() && later.front().thread < thread; later = later.subspan(1))
      execution.events.emplace_back(later.front()).instance = ~0U;
  };
  std::vector<std::pair<NodeId, std::size_t>> endings;
  std::vector<std::size_t> bad_accesses;
  for (const Access& access : accesses_to_show()) {
    add_later_before(access.thread);
    const Hart& hart = threads_[access.thread];
    if (phase_ != nullptr && access.op.access.frees) endings.emplace_back(access.begin, execution.events.size());
    if (hart.state.status == Status::kFaulted && hart.fault.instruction == access.instruction && hart.fault.access &&
        hart.fault.access->address == access.address)
      bad_accesses.assign(1, execution.events.size());
    const MicroOp& op = access.op;
    for (NodeId id = access.begin; id < access.end; ++id) {
      if (graph_[id].thread == access.thread) event_of[id] = execution.events.size();
    }
    Event& event = execution.events.emplace_back(Event{Event::Kind::kOther, access.thread, access.instance,
                                                       access.instruction->address, access.instruction->span});
    if (phase_ != nullptr) {
      process::Place place = phase_->system.place_of(event.span.offset, calls_in(access.frame));
      event.span = place.span;
      event.name = std::move(place.function);
    }
    if (op.op == Op::kName) {
      event.name = kSetNames[op.immediate];
      continue;
    }
    event.kind = op.op == Op::kLoad ? Event::Kind::kRead : Event::Kind::kWrite;
    event.footprint = {access.address, op.size};
    event.value = zero_extend(thunks_.value_of(access.value).value_or(0), 8U * op.size);
    event.access = op.access;
  }
  add_later_before(kNoThread);

  // Its cost grows with the square of their number, and real libraries can make very many.
  const bool has_schedule = phase_ == nullptr || event_of.size() <= kMostScheduled;
  std::set<Edge> edges;
  std::vector<std::vector<std::size_t>> before(execution.events.size());
  for (const auto& [id, event] : event_of) {
    const Node& node = graph_[id];
    if (node.thread == kNoThread) continue;
    edges.insert({event_of[node.from], event, node.is_write() ? "co" : "rf"});
    if (node.paired != 0) edges.insert({event_of[node.paired], event, "rmw"});
    const NodeId overwriter = graph_[node.from].next_write;
    if (!node.is_write() && overwriter != 0) edges.insert({event, event_of[overwriter], "fr"});
    if (!has_schedule) continue;
    graph_.mark_ancestors(id);
    for (const auto& [other, earlier] : event_of) {
      if (graph_.is_marked(other) && earlier != event) before[event].push_back(earlier);
    }
  }
  // The bad access is shown after the end of the life, and that after what its own thread has kept before it.
  for (const auto& [node, ending] : endings) {
    const Event& end = execution.events[ending];
    graph_.mark_ancestors(node);
    for (const auto& [other, earlier] : event_of) {
      if (graph_.is_marked(other) && execution.events[earlier].thread == end.thread)
        edges.insert({earlier, ending, "life"});
    }
    for (const std::size_t bad : bad_accesses) {
      if (execution.events[bad].thread != end.thread) edges.insert({ending, bad, "life"});
    }
  }
  execution.edges.assign(edges.begin(), edges.end());
  if (has_schedule) execution.schedule = schedule_of(execution.events, before);
  return execution;
}

}  // namespace ravel::graph
