#include "models/cat/engine/candidate.hpp"

#include <algorithm>

namespace ravel::cat {

void Candidate::find_locations() {
  // Twice the address, plus one for a beginning, so that at one address the ends sort first.
  cuts_.clear();
  for (const Path* path : paths) {
    for (const Action& action : path->actions) {
      const std::uint64_t piece = action.is_bytewise ? 1 : action.footprint.size;
      for (Address at = action.footprint.address; at < action.footprint.end(); at += piece) {
        cuts_.insert(cuts_.end(), {2 * at + 1, 2 * (at + piece)});
      }
    }
  }
  std::ranges::sort(cuts_);
  locations.clear();
  int open = 0;
  for (std::size_t n = 0; n + 1 < cuts_.size(); ++n) {
    open += cuts_[n] % 2 == 1 ? 1 : -1;
    const Address from = cuts_[n] / 2;
    const Address to = cuts_[n + 1] / 2;
    if (open > 0 && from < to) locations.emplace_back().footprint = {from, to - from};
  }
}

bool Candidate::assemble(std::span<const Path* const> chosen) {
  paths.assign(chosen.begin(), chosen.end());
  find_locations();
  events.clear();
  orientations.clear();
  first_actions_.clear();
  first_events_.clear();
  for (std::uint32_t n = 0; n < locations.size(); ++n) events.push_back({.thread = kNowhere, .location = n});
  for (ThreadId thread = 0; thread < paths.size(); ++thread) {
    first_actions_.push_back(first_events_.size());
    for (const Action& action : paths[thread]->actions) {
      first_events_.push_back(static_cast<EventId>(events.size()));
      if (action.footprint.size == 0 && !action.is_unused) events.push_back({&action, thread});
      if (action.footprint.size == 0) continue;
      auto at = std::ranges::lower_bound(locations, action.footprint.address, {},
                                         [](const Location& location) { return location.footprint.address; });
      for (; at != locations.end() && at->footprint.address < action.footprint.end(); ++at) {
        if (action.reads()) at->reads.push_back(static_cast<EventId>(events.size()));
        if (action.writes()) at->writes.push_back(static_cast<EventId>(events.size()));
        events.push_back({&action, thread, static_cast<std::uint32_t>(at - locations.begin())});
      }
    }
  }
  first_events_.push_back(static_cast<EventId>(events.size()));
  shape_ = {events.size()};
  return events.size() <= kMaxEvents;
}

PrimitiveSet Candidate::present() const {
  static const PrimitiveSet kAlways = [] {
    PrimitiveSet set = ~PrimitiveSet() << kRf;
    for (const Primitive p : {kEvents, kReads, kWrites, kInitialWrites, kPo, kLoc, kInternal, kSameInstance,
                              kSameInstruction, kSameAccess}) {
      set.set(p);
    }
    return set;
  }();
  PrimitiveSet set = kAlways;
  for (const Path* path : paths) set |= path->present;
  return set;
}

void Candidate::fill_set(Primitive primitive, Word* bits) const {
  if (primitive == kEvents) return Shape<>::add_range(bits, 0, events.size());
  if (primitive == kWrites || primitive == kInitialWrites) Shape<>::add_range(bits, 0, locations.size());
  for (std::size_t event = locations.size(); event < events.size(); ++event) {
    if (events[event].action->sets[primitive]) Shape<>::add(bits, event);
  }
}

// An equivalence on the threads' events whose classes are runs of consecutive ones.
void Candidate::fill_classes(Word* bits, const auto& are_together) const {
  for (std::size_t begin = locations.size(), end = begin; begin < events.size(); begin = end) {
    const CandidateEvent& first = events[begin];
    while (++end < events.size() && events[end].thread == first.thread && are_together(first, events[end])) {
    }
    for (std::size_t event = begin; event < end; ++event) Shape<>::add_range(shape_.row(bits, event), begin, end);
  }
}

void Candidate::fill_program_order(Word* bits) const {
  std::size_t later = events.size();
  std::size_t end = later;
  for (std::size_t event = events.size(); event-- > locations.size();) {
    if (event + 1 < events.size() && events[event + 1].thread != events[event].thread) later = end = event + 1;
    if (event + 1 < end && events[event + 1].action->step != events[event].action->step) later = event + 1;
    Shape<>::add_range(shape_.row(bits, event), later, end);
  }
}

void Candidate::fill_links(Primitive relation, Word* bits) const {
  for (ThreadId thread = 0; thread < paths.size(); ++thread) {
    for (const Link& link : paths[thread]->links) {
      if (link.relation != relation) continue;
      const EventRange from = events_of(thread, link.from);
      const EventRange to = events_of(thread, link.to);
      const bool pairs_pieces = relation == kRmw || relation == kAmo;
      for (EventId n = 0; from.begin + n < from.end; ++n) {
        Word* const row = shape_.row(bits, from.begin + n);
        pairs_pieces ? Shape<>::add(row, to.begin + n) : Shape<>::add_range(row, to.begin, to.end);
      }
    }
  }
}

void Candidate::fill_rf(Word* bits, bool at_most) const {
  for (EventId initial = 0; initial < locations.size(); ++initial) {
    for (const EventId read : locations[initial].reads) {
      if (events[read].source != kUndecided) {
        shape_.add(bits, events[read].source, read);
      } else if (at_most) {
        shape_.add(bits, initial, read);
        for (const EventId write : locations[initial].writes) shape_.add(bits, write, read);
      }
    }
  }
}

// With `only_ends`, just the edges from the initial write and to the final one.
void Candidate::fill_co(const Location& location, Word* bits, bool at_most, bool only_ends) const {
  const auto& writes = location.writes;
  const std::size_t unplaced = location.unplaced();
  const std::size_t first_target = only_ends && location.placed > 0 ? writes.size() - 1 : at_most ? 0 : unplaced;
  for (std::size_t to = 0; to < writes.size(); ++to) {
    shape_.add(bits, events[writes[to]].location, writes[to]);
    for (std::size_t from = 0; to >= first_target && from < std::max(to, unplaced); ++from) {
      if (from != to) shape_.add(bits, writes[from], writes[to]);
    }
  }
}

void Candidate::fill(Primitive primitive, Word* bits) const {
  using Member = const CandidateEvent&;
  const bool at_most = is_chosen(primitive) && (primitive - kRf) % 2 == 1;
  switch (at_most ? primitive - 1 : +primitive) {
    case kPo: return fill_program_order(bits);
    case kInternal: return fill_classes(bits, [](Member, Member) { return true; });
    case kSameInstance:
      return fill_classes(bits, [](Member a, Member b) { return a.action->instance == b.action->instance; });
    case kSameInstruction:
      for (std::size_t a = locations.size(); a < events.size(); ++a) {
        for (std::size_t b = locations.size(); b < events.size(); ++b) {
          if (events[a].action->instruction == events[b].action->instruction) shape_.add(bits, a, b);
        }
      }
      return;
    case kSameAccess:
      for (EventId event = 0; event < events.size(); ++event) {
        const Action* const action = events[event].action;
        if (action != nullptr && !action->reads() && !action->writes()) continue;
        shape_.add(bits, event, event);
        if (action == nullptr || action->is_bytewise) continue;
        for (EventId other = events_of(events[event].thread, action->whole).begin; other < event; ++other) {
          if (events[other].action->whole != action->whole) continue;
          shape_.add(bits, event, other);
          shape_.add(bits, other, event);
        }
      }
      return;
    case kLoc:
      for (EventId event = 0; event < events.size(); ++event) {
        if (events[event].location != kNowhere) shape_.add(bits, events[event].location, event);
      }
      for (std::size_t event = locations.size(); event < events.size(); ++event) {
        const std::uint32_t initial = events[event].location;
        if (initial != kNowhere) shape_.unite(shape_.row(bits, event), shape_.row(bits, initial));
      }
      return;
    case kRf: return fill_rf(bits, at_most);
    case kCo:
    case kCo0:
      for (const Location& location : locations) fill_co(location, bits, at_most, primitive >= kCo0);
      return;
    case kOriented:
      for (const Orientation& pair : orientations) {
        if (pair.is_decided || at_most) shape_.add(bits, pair.from, pair.to);
        if (!pair.is_decided && at_most) shape_.add(bits, pair.to, pair.from);
      }
      return;
    case kFinalWrites:
      for (EventId initial = 0; initial < locations.size(); ++initial) {
        const Location& location = locations[initial];
        if (!location.is_observed) continue;
        if (location.writes.empty()) Shape<>::add(bits, initial);
        for (const EventId write : location.writes) {
          if (location.placed > 0 ? write == location.writes.back() : at_most) Shape<>::add(bits, write);
        }
      }
      return;
    default: return is_set(primitive) ? fill_set(primitive, bits) : fill_links(primitive, bits);
  }
}

}  // namespace ravel::cat
