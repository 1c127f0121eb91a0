// The events of one path of each thread, and as much of rf and co as has been chosen.
//
// Memory is cut wherever some access begins or ends. Each piece is a location, and an access is an event for each
// location that it covers, so mixed sizes need no mode of their own (Alglave et al., "Armed Cats", TOPLAS 2021).
#pragma once

#include <boost/container/small_vector.hpp>
#include <span>
#include <vector>

#include "models/cat/circuit/evaluator.hpp"
#include "models/cat/engine/path.hpp"

namespace ravel::cat {

constexpr EventId kUndecided = ~EventId{0};
constexpr std::uint32_t kNowhere = ~std::uint32_t{0};

struct CandidateEvent {
  const Action* action = nullptr;  // Null for an initial write.
  ThreadId thread = 0;
  std::uint32_t location = kNowhere;
  EventId source = kUndecided;  // Of a read.
};

// Its initial write is the event with its own number.
struct Location {
  Footprint footprint;
  // Coherence is chosen from the last write backwards: the last `placed` are in their final order.
  boost::container::small_vector<EventId, 6> writes;
  std::size_t placed = 0;
  bool is_observed = false;  // Only then is its last write in FW.
  boost::container::small_vector<EventId, 6> reads;

  std::size_t unplaced() const { return writes.size() - placed; }
};

// Two events that the model wants ordered one way or the other.
struct Orientation {
  EventId from = 0;
  EventId to = 0;
  bool is_decided = false;
};

struct EventRange {
  EventId begin = 0;
  EventId end = 0;
};

struct Candidate : Valuation {
  // Returns false if that makes more than kMaxEvents.
  bool assemble(std::span<const Path* const> chosen);

  void fill(Primitive primitive, Word* bits) const override;

  // The primitives that may be non-empty.
  PrimitiveSet present() const;
  EventRange events_of(ThreadId thread, ActionId action) const {
    const std::size_t index = first_actions_[thread] + action;
    return {first_events_[index], first_events_[index + 1]};
  }
  // A read never takes its value from its own instruction.
  bool may_read(EventId read, EventId write) const {
    return events[read].thread != events[write].thread ||
           events[read].action->instance != events[write].action->instance;
  }

  std::vector<const Path*> paths;
  std::vector<Location> locations;
  std::vector<CandidateEvent> events;  // The initial writes, then each thread's in program order.
  std::vector<Orientation> orientations;

 private:
  void find_locations();
  void fill_set(Primitive primitive, Word* bits) const;
  void fill_classes(Word* bits, const auto& are_together) const;
  void fill_program_order(Word* bits) const;
  void fill_links(Primitive relation, Word* bits) const;
  void fill_rf(Word* bits, bool at_most) const;
  void fill_co(const Location& location, Word* bits, bool at_most, bool only_ends) const;

  Shape<> shape_;
  std::vector<Address> cuts_;
  std::vector<std::size_t> first_actions_;  // For each thread, in `first_events_`.
  std::vector<EventId> first_events_;
};

}  // namespace ravel::cat
