// Flowing's queues and POP's events, and their transitions, in words.
#include <fmt/core.h>

#include <algorithm>
#include <bit>

#include "models/storage/propagating_storage.hpp"
#include "ravel/topology.hpp"

namespace ravel {
namespace {

std::string event_text(const pop::Event& event, const Names& names) {
  if (event.kind == pop::Event::Kind::kFullBarrier) return fmt::format("full barrier of thread {}", event.thread);
  if (event.kind == pop::Event::Kind::kStoreBarrier) return fmt::format("store barrier of thread {}", event.thread);
  const auto value = event.is_write() ? std::optional(event.value) : std::nullopt;
  const bool is_token = !event.is_write() && !event.is_open_read();
  return fmt::format("{}{} of thread {}", is_token ? "satisfied " : "",
                     names.access(event.is_write(), event.footprint(), value), event.thread);
}

std::string place_name(pop::ThreadSet at, bool is_queue) {
  return (is_queue ? "queue of " : "propagated to ") + name_threads(at);
}

// The order is transitively closed, so an event has more before it than any of those has.
std::vector<std::size_t> events_at(const pop::EventOrder& order, pop::ThreadSet at) {
  std::vector<std::size_t> events;
  for (std::size_t event = 0; event < order.size(); ++event) {
    if (order[event].at == at) events.push_back(event);
  }
  std::ranges::stable_sort(events, {}, [&](std::size_t event) { return std::popcount(order[event].before); });
  return events;
}

void label_at(const pop::EventOrder& order, std::size_t event, bool is_queue, std::string words,
              StorageListener& listener) {
  const std::vector<std::size_t> events = events_at(order, order[event].at);
  listener.label(std::move(words), place_name(order[event].at, is_queue),
                 static_cast<std::size_t>(std::ranges::find(events, event) - events.begin()));
}

}  // namespace

StorageView PropagatingStorage::describe(StateView state, const Names& names) const {
  const pop::EventOrder order(state);
  std::vector<pop::ThreadSet> places = queues(order.topology());
  const bool has_queues = !places.empty();
  for (std::size_t event = 0; event < order.size(); ++event) {
    if (std::ranges::find(places, order[event].at) == places.end()) places.push_back(order[event].at);
  }
  std::ranges::sort(places, {}, [](pop::ThreadSet at) { return std::pair(std::popcount(at), at); });

  StorageView storage;
  for (const pop::ThreadSet at : places) {
    StoragePart& part =
        storage.parts.emplace_back(StoragePart{StoragePart::Kind::kQueue, place_name(at, has_queues), at});
    for (const std::size_t event : events_at(order, at)) part.entries.push_back(event_text(order[event], names));
  }
  storage.parts.push_back(images_.describe(order.memory(), names));
  return storage;
}

void PropagatingStorage::label_topology(Word topology, ResponseSink& responses) const {
  if (responses.listener == nullptr || count_topologies() == 1) return;
  responses.listener->label("choose the topology " + format_topology(queues(topology)));
}

void PropagatingStorage::label_propagation(const pop::EventOrder& order, std::size_t event, pop::ThreadSet to,
                                           ResponseSink& responses) const {
  if (responses.listener == nullptr) return;
  const bool flows = !queues(order.topology()).empty();
  const std::string what = event_text(order[event], responses.listener->names());
  label_at(order, event, flows,
           flows ? fmt::format("flow {} to the {}", what, place_name(to, true))
                 : fmt::format("propagate {} to {}", what, name_threads(to & ~order[event].at)),
           *responses.listener);
}

void PropagatingStorage::label_satisfaction(const pop::EventOrder& order, std::size_t read,
                                            std::optional<std::size_t> write, Word value,
                                            ResponseSink& responses) const {
  if (responses.listener == nullptr) return;
  const Names& names = responses.listener->names();
  label_at(order, read, !queues(order.topology()).empty(),
           fmt::format("satisfy {} from {}", event_text(order[read], names),
                       write ? event_text(order[*write], names)
                             : "memory, which gives " + names.value(value, order[read].footprint().size)),
           *responses.listener);
}

}  // namespace ravel
