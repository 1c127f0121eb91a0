#include "models/cat/engine/witness.hpp"

#include <absl/container/flat_hash_set.h>

#include <algorithm>
#include <set>

namespace ravel::cat {
namespace {

constexpr std::size_t kLeftOut = ~std::size_t{0};

class Converter {
 public:
  Converter(const Candidate& candidate, Solver& solver)
      : candidate_(candidate), solver_(solver), as_read_(candidate.events.size(), kLeftOut), as_write_(as_read_) {}

  Execution convert(std::vector<Edge>& edges) {
    absl::flat_hash_set<const Action*> named;
    for (const Edge& edge : edges)
      named.insert({candidate_.events[edge.from].action, candidate_.events[edge.to].action});
    for (EventId event = 0; event < candidate_.events.size(); ++event) {
      const Action* const action = candidate_.events[event].action;
      if (action == nullptr) {
        add_initial_write(event, edges);
      } else if (event > 0 && candidate_.events[event - 1].action == action) {
        as_read_[event] = as_read_[event - 1];
        as_write_[event] = as_write_[event - 1];
      } else if (named.contains(action) || is_shown(candidate_.events[event])) {
        add_action(event);
      }
    }
    add_dependencies();
    add_communication();
    for (Edge& edge : edges) edge = {as_read_[edge.from], as_read_[edge.to], edge.relation};
    execution_.edges.assign(edges_.begin(), edges_.end());
    return std::move(execution_);
  }

 private:
  bool is_shown(const CandidateEvent& event) const {
    const PrimitiveSet& sets = event.action->sets;
    if (sets[kImplicit]) return !candidate_.locations[event.location].writes.empty();
    return !sets[kRegisterReads] && !sets[kRegisterWrites] && !sets[kBranches];
  }

  std::size_t add(Event event) {
    execution_.events.push_back(std::move(event));
    return execution_.events.size() - 1;
  }

  void add_initial_write(EventId event, const std::vector<Edge>& edges) {
    const Location& location = candidate_.locations[event];
    const auto shown = [&](EventId read) { return is_shown(candidate_.events[read]); };
    if (location.writes.empty() && std::ranges::none_of(location.reads, shown) &&
        std::ranges::none_of(edges, [&](const Edge& edge) { return edge.from == event || edge.to == event; })) {
      return;
    }
    as_read_[event] = as_write_[event] = add({.kind = Event::Kind::kWrite,
                                              .footprint = location.footprint,
                                              .value = solver_.value_written(event).value_or(0)});
  }

  void add_action(EventId id) {
    const ThreadId thread = candidate_.events[id].thread;
    const Action& action = *candidate_.events[id].action;
    Event event = {.thread = thread,
                   .instance = action.instance,
                   .instruction = action.instruction->address,
                   .span = action.instruction->span,
                   .footprint = action.footprint,
                   .access = action.access};
    for (std::size_t n = 0; n < std::size(kSetNames); ++n) {
      if (action.sets[kNamed + n]) event.name = kSetNames[n];
    }
    if (action.reads()) {
      event.kind = action.sets[kImplicit] ? Event::Kind::kFetch : Event::Kind::kRead;
      const auto number = static_cast<ActionId>(&action - candidate_.paths[thread]->actions.data());
      event.value = solver_.value_read(thread, number).value_or(0);
    }
    if (!action.writes() || action.reads()) as_read_[id] = as_write_[id] = add(event);
    if (!action.writes()) return;
    event.kind = Event::Kind::kWrite;
    event.value = zero_extend(solver_.value_of(thread, action.written).value_or(0),
                              8 * static_cast<unsigned>(action.footprint.size));
    as_write_[id] = add(event);
    if (action.reads()) relate(as_read_[id], as_write_[id], "rmw");
    if (!action.reads()) as_read_[id] = as_write_[id];
  }

  void relate(std::size_t from, std::size_t to, const char* relation) {
    if (from != kLeftOut && to != kLeftOut && from != to) edges_.insert({from, to, relation});
  }

  void add_dependencies() {
    for (ThreadId thread = 0; thread < candidate_.paths.size(); ++thread) {
      for (const Link& link : candidate_.paths[thread]->links) {
        if (link.relation != kRmw && (link.relation < kAddr || link.relation > kCtrl)) continue;
        const std::size_t from = as_read_[candidate_.events_of(thread, link.from).begin];
        const EventId to = candidate_.events_of(thread, link.to).begin;
        const std::string_view name =
            std::ranges::find(kPrimitiveNames, link.relation, &PrimitiveName::primitive)->name;
        relate(from, link.relation == kAddr ? as_read_[to] : as_write_[to], name.data());
      }
    }
  }

  void add_communication() {
    for (EventId initial = 0; initial < candidate_.locations.size(); ++initial) {
      const Location& location = candidate_.locations[initial];
      EventId previous = initial;
      for (const EventId write : location.writes) {
        relate(as_write_[previous], as_write_[write], "co");
        for (const EventId read : location.reads) {
          if (candidate_.events[read].source == previous) relate(as_read_[read], as_write_[write], "fr");
        }
        previous = write;
      }
      for (const EventId read : location.reads) relate(as_write_[candidate_.events[read].source], as_read_[read], "rf");
    }
  }

  const Candidate& candidate_;
  Solver& solver_;
  // For each of the candidate's events, the execution's. They differ for one that both reads and writes.
  std::vector<std::size_t> as_read_;
  std::vector<std::size_t> as_write_;
  Execution execution_;
  std::set<Edge> edges_;
};

}  // namespace

Execution execution_of(const Candidate& candidate, Solver& solver, std::vector<Edge>& edges) {
  return Converter(candidate, solver).convert(edges);
}

}  // namespace ravel::cat
