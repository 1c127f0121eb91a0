#include "models/storage/propagating_storage.hpp"

#include <utility>

namespace ravel {

using pop::Event;
using pop::EventOrder;
using pop::EventSet;
using pop::ThreadSet;

// Finds the ways to satisfy one read, from one write or from memory. An event that has to move takes those before it
// along. Where it would get ahead of another on the way, that other may instead move first.
class PropagatingStorage::Pursuit {
 public:
  Pursuit(const PropagatingStorage& storage, const EventOrder& start, std::size_t read,
          std::optional<std::size_t> write, ResponseSink& responses)
      : storage_(storage), start_(start), read_(read), write_(write), responses_(responses) {}

  void run() const {
    if (!write_) return pursue(start_, {{read_, start_.everywhere()}});
    const ThreadSet meeting = storage_.enclose(start_.topology(), start_[read_].at | start_[*write_].at);
    pursue(start_, {{read_, meeting}, {*write_, meeting}});
  }

 private:
  struct Goal {
    std::size_t event;
    ThreadSet target;
    EventSet overtaken = 0;  // Chosen not to move first.
  };
  using Goals = boost::container::small_vector<Goal, 8>;  // The last is worked on first.

  void pursue(EventOrder order, Goals goals) const {
    while (!goals.empty()) {
      const Goal goal = goals.back();
      const Event& event = order[goal.event];
      // That read has to be satisfied before anything behind it can settle, which is a transition of its own.
      if (!write_ && event.is_open_read() && goal.event != read_) return;
      const bool has_arrived = includes(event.at, goal.target);
      const ThreadSet next = has_arrived ? event.at : storage_.advance(order.topology(), event.at, goal.target);
      const ThreadSet needed = write_ ? next & ~event.at : next;
      if (const std::optional<std::size_t> laggard = first_not_at(order, event.before, needed)) {
        goals.push_back({*laggard, needed});
      } else if (has_arrived) {
        goals.pop_back();
      } else {
        let_rivals_go_first(order, goals, next);
        order.propagate(goal.event, next);
        goals.back().overtaken = 0;
      }
    }
    finish(order);
  }

  static std::optional<std::size_t> first_not_at(const EventOrder& order, EventSet events, ThreadSet threads) {
    for (const std::size_t event : Members(events)) {
      if (!includes(order[event].at, threads)) return event;
    }
    return std::nullopt;
  }

  // Being ahead matters only while an event stays in the order. If it will not, only coherence is left to choose.
  bool is_worth_yielding(const EventOrder& order, std::size_t event, const Event& rival) const {
    if (!write_) return rival.is_write() && rival.footprint().overlaps(order[event].footprint());
    const Event& read = order[read_];
    return event != read_ || read.is_acquire() || pop::open_bytes(read, order[*write_]) != read.bytes;
  }

  void let_rivals_go_first(const EventOrder& order, Goals& goals, ThreadSet next) const {
    const std::size_t event = goals.back().event;
    EventSet pursued = 0;
    for (const Goal& goal : goals) pursued |= bit(goal.event);
    for (const std::size_t rival : Members(order.met_on_arrival(event, next) & ~goals.back().overtaken & ~pursued)) {
      if ((order[rival].before & pursued) != 0 || !is_worth_yielding(order, event, order[rival])) continue;
      goals.back().overtaken |= bit(rival);
      // It gets ahead by reaching the event anywhere, and at least stays clear of it by reaching the event's thread.
      const bool gets_ahead = write_ && !pop::may_pass(order[event], order[rival]);
      ThreadSet tried = 0;
      for (const std::size_t thread : Members(gets_ahead ? order[event].at : bit(order[event].thread))) {
        const ThreadSet target =
            storage_.enclose(order.topology(), static_cast<ThreadSet>(order[rival].at | bit(thread)));
        if (std::exchange(tried, target) == target) continue;
        Goals detour = goals;
        detour.push_back({rival, target});
        pursue(order, std::move(detour));
      }
    }
  }

  void finish(EventOrder& order) const {
    if (write_) {
      storage_.label_satisfaction(start_, read_, write_, 0, responses_);
      if (order.can_satisfy(read_, *write_)) storage_.respond(order, responses_, order.satisfy(read_, *write_));
      return;
    }
    const Event read = order[read_];
    if (!order.settle(storage_.images_)) return;
    for (std::size_t event = 0; event < order.size(); ++event) {
      if (order[event].thread != read.thread || order[event].name != read.name || !order.can_satisfy_from_memory(event))
        continue;
      const Notice answer = order.satisfy_from_memory(event, storage_.images_);
      storage_.label_satisfaction(start_, read_, std::nullopt, answer.value, responses_);
      return storage_.respond(order, responses_, answer);
    }
  }

  const PropagatingStorage& storage_;
  const EventOrder& start_;
  std::size_t read_;
  std::optional<std::size_t> write_;
  ResponseSink& responses_;
};

PropagatingStorage::PropagatingStorage(const Program& program, bool is_lazy)
    : images_(program), everywhere_(static_cast<ThreadSet>(bit(program.threads.size()) - 1)), is_lazy_(is_lazy) {}

void PropagatingStorage::start(ResponseSink& initial_states) const {
  for (Word topology = 0; topology < count_topologies(); ++topology) {
    EventOrder order(topology, everywhere_);
    label_topology(topology, initial_states);
    respond(order, initial_states);
  }
}

void PropagatingStorage::accept(StateView state, const StorageRequest& request, ResponseSink& responses) const {
  EventOrder order(state);
  const Word origins = order.accept(request);
  respond(order, responses, {}, origins);
}

void PropagatingStorage::step(StateView state, bool threads_finished, ResponseSink& responses) const {
  const EventOrder order(state);
  if (!is_lazy_) return step_singly(order, responses);
  threads_finished ? drain(order, responses) : satisfy_reads(order, responses);
}

Word PropagatingStorage::final_value(StateView state, Footprint footprint) const {
  return images_.read(EventOrder(state).memory(), footprint);
}

// The model as published: propagate one event one step, or satisfy one read where it is.
void PropagatingStorage::step_singly(const EventOrder& order, ResponseSink& responses) const {
  for (std::size_t event = 0; event < order.size(); ++event) {
    for (const std::size_t thread : Members(everywhere_ & ~order[event].at)) {
      const ThreadSet next = advance(order.topology(), order[event].at, static_cast<ThreadSet>(bit(thread)));
      bool may_go = true;
      for (const std::size_t older : Members(order[event].before))
        may_go &= includes(order[older].at, next & ~order[event].at);
      if (!may_go) continue;
      EventOrder after = order;
      after.propagate(event, next);
      label_propagation(order, event, next, responses);
      respond(after, responses);
    }
    for (const std::size_t write : Members(order[event].before)) {
      if (!order.can_satisfy(event, write)) continue;
      EventOrder after = order;
      label_satisfaction(order, event, write, 0, responses);
      respond(after, responses, after.satisfy(event, write));
    }
    if (order.can_satisfy_from_memory(event)) {
      EventOrder after = order;
      const Notice answer = after.satisfy_from_memory(event, images_);
      label_satisfaction(order, event, std::nullopt, answer.value, responses);
      respond(after, responses, answer);
    }
  }
}

void PropagatingStorage::satisfy_reads(const EventOrder& order, ResponseSink& responses) const {
  for (std::size_t read = 0; read < order.size(); ++read) {
    if (!order[read].is_open_read()) continue;
    Pursuit(*this, order, read, std::nullopt, responses).run();
    for (std::size_t write = 0; write < order.size(); ++write) {
      if (!order[write].is_write() || pop::open_bytes(order[read], order[write]) == 0 || has(order[write].before, read))
        continue;
      Pursuit(*this, order, read, write, responses).run();
    }
  }
}

// With no read to come, all that is left to choose is the order of overlapping writes.
void PropagatingStorage::drain(const EventOrder& order, ResponseSink& responses) const {
  EventSet choices = 0;
  for (std::size_t event = 0; event < order.size(); ++event) {
    if (order[event].before != 0) continue;
    bool has_rival = false;
    for (std::size_t other = 0; other < order.size() && order[event].is_write(); ++other) {
      has_rival |= other != event && !has(order[other].before, event) &&
                   order[other].footprint().overlaps(order[event].footprint());
    }
    choices = bit(event) | (has_rival ? choices : 0);
    if (!has_rival) break;
  }
  for (const std::size_t event : Members(choices)) {
    EventOrder after = order;
    after.propagate(event, everywhere_);
    label_propagation(order, event, everywhere_, responses);
    respond(after, responses);
  }
}

void PropagatingStorage::respond(EventOrder& order, ResponseSink& responses, const std::optional<Notice>& answer,
                                 Word reply) const {
  if (!order.settle(images_)) return;
  if (responses.listener != nullptr) {
    for (const pop::StoredWrite& write : order.stored()) responses.listener->order_last(write.footprint, write.value);
  }
  StateBuffer words;
  order.save(words);
  responses.add({view(words), reply, answer ? std::span(&*answer, 1) : std::span<const Notice>()});
}

}  // namespace ravel
