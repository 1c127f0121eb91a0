// Applies the loop policy with no analysis of the code beforehand.
//
// Here an idle iteration is one that changes no shared value and nothing that is read later. The thread stops there,
// and is spinning for ever if nothing that it read is ever changed. The same goes for several iterations that end as
// they began, and for a lock that is taken and given back unseen.
#include <bit>

#include "models/graph/machine.hpp"

namespace ravel::graph {

void Machine::add_loop(Address head, LoopFacts& facts) {
  Site& site = site_at(head);
  site.loop = &facts;
  site.loop_number = loops_.size();
  loops_.push_back(&facts);
  for (Hart& hart : threads_) {
    hart.iterations.emplace_back();
    hart.anchors.emplace_back();
  }
}

// Real libraries have hundreds of loops, and each that is checked slows every thread. So one is checked only once it
// has depended on other threads, or has come round with the same registers. Iterations that are not count as one.
bool Machine::may_be_waiting(Hart& hart) {
  constexpr std::uint32_t kJustNow = 4;  // Instructions.
  const State& state = hart.state;
  const bool is_known = state.at->loop != nullptr;
  Site::Visit& visit = state.at->visit;
  if (visit.saved_at != now_) trail_.save(visit).saved_at = now_;
  const Tally& tally = state.tally;
  const std::uint32_t events = tally.accesses + tally.spurious_failures + tally.choices + tally.clock_reads;
  const std::uint32_t tests = tally.memory_tests + tally.spurious_failures + tally.choices + tally.clock_reads;
  const bool has_events = std::exchange(visit.events, events) != events;
  const bool has_tests = std::exchange(visit.tests, tests) != tests;
  if (std::exchange(visit.call, frames_[state.frame].id) != frames_[state.frame].id) {
    visit.count = 0;
    return is_known || (state.tested_at != 0 && state.executed - state.tested_at < kJustNow);
  }
  if (has_events && (has_tests || is_known)) return visit.count = 0, true;
  ++visit.count;
  if (!std::has_single_bit(visit.count) && !std::has_single_bit(visit.count - 1)) return false;
  if (is_known || visit.count < 64) return is_known;
  Word hash = 0;
  for (const Slot& slot : hart.registers) hash = std::rotl(hash, 7) * 31 + slot.datum.lazy.value;
  return std::exchange(visit.registers, hash) == hash;
}

// In a litmus test, loops that are not known yet go unchecked, so there is no use in going on.
void Machine::learn_head(Address address) {
  const auto [facts, is_new] = knowledge_.loops.try_emplace(address);
  if (phase_ != nullptr) {
    if (is_new) add_loop(address, facts->second);
    has_missed_ |= is_new;
    return;
  }
  is_spoilt_ = true;
  is_dead_end_ |= ++site_at(address).unchecked_repeats > 1;
}

void Machine::learn_live(Hart& hart, Slot& slot, SlotName name) {
  for (std::size_t n = 0; n < loops_.size(); ++n) {
    if (hart.iterations[n].began_at <= slot.known_at || loops_[n]->live.contains(name)) continue;
    loops_[n]->live.insert(name);
    has_missed_ |= loops_[n]->assumed_dead.contains(name);
  }
  slot.known_at = now_;
}

// An atomic that writes what it read changes nothing, as whatever reads it could read its source instead.
Machine::Effects Machine::effects_since(const Hart& hart, NodeId first) {
  Effects effects;
  const Cell* first_cell = nullptr;
  for (NodeId id = first; id < graph_.nodes().size(); ++id) {
    const Node& node = graph_[id];
    if (node.thread != hart.id) continue;
    effects.may_outlive |= effects.reads && node.cell != first_cell && node.cell->facts->is_ended;
    if (first_cell == nullptr) first_cell = node.cell;
    if (node.is_write() && (borrows_lock(id) || (node.own_previous >= first && borrows_lock(node.own_previous)))) {
      effects.borrows_lock = true;
    } else if (node.is_write()) {
      if (node.paired == 0 && only_rewrites(node)) continue;
      const NodeId source = graph_[node.paired].from;
      const std::optional<Word> value = thunks_.value_of(node.written);
      effects.changes_memory |= source == 0 || !value || value != thunks_.value_of(graph_[source].written);
    } else {
      const Node& previous = graph_[node.own_previous];
      effects.reads = true;
      effects.reads_news |= node.is_pending() || node.from != (previous.is_write() ? node.own_previous : previous.from);
    }
  }
  return effects;
}

Machine::Difference Machine::difference_since(Hart& hart, const Iteration& iteration, LoopFacts& facts, bool assumes) {
  Difference difference = Difference::kNone;
  for (const Change& change : std::span(changes_).subspan(iteration.first_change)) {
    // Only a slot's first change in the iteration shows what it held before.
    if (change.thread != hart.id || change.old.written_at >= iteration.began_at) continue;
    const Datum& old = change.old.datum;
    const Datum& now = change.slot->datum;
    const std::optional<Word> value = thunks_.value_of(now.lazy);
    const bool same_value = value && value == thunks_.value_of(old.lazy);
    if (same_value && graph_.includes(now.view.strong, old.view.strong) &&
        graph_.includes(now.view.pick, old.view.pick))
      continue;
    if (facts.live.contains(change.name) || outlasts_phase(hart, change.name)) {
      if (!same_value) return Difference::kValues;
      difference = Difference::kViews;
    } else if (assumes) {
      facts.assumed_dead.insert(change.name);
    }
  }
  return difference;
}

void Machine::reach_head(Hart& hart, bool goes_back) {
  State& state = hart.state;
  Iteration& iteration = trail_.save(hart.iterations[state.at->loop_number]);
  Iteration next = {++now_, changes_.size(), graph_.nodes().size(), frames_[state.frame].id, state.tally};
  next.latest_access = state.latest_access;
  // A loop whose own head is reached with a lock held is idle only from one call of the library to the next.
  const bool is_same_call = iteration.frame == next.frame;
  const bool is_poll = state.at->loop->is_poll;
  Effects effects;
  bool has_effect = true;
  if (iteration.began_at != 0 && (is_same_call || is_poll || iteration.tally.locks != state.tally.locks)) {
    effects = effects_since(hart, iteration.first_node);
    has_effect = effects.changes_memory || state.tally.endings > iteration.tally.endings;
    if (const Iteration* const since = has_effect ? nullptr : idle_since(hart, effects, next)) {
      // Time does not stand still, so a loop that looks at the clock is idle only if even a long time changes nothing.
      next.follows_wait_for_time = state.tally.clock_reads != since->tally.clock_reads;
      state.is_impatient = next.follows_wait_for_time && !iteration.follows_wait_for_time;
      if (!state.is_impatient) {
        difference_since(hart, *since, *state.at->loop, true);
        return spin(hart, *since);
      }
    }
    if (goes_back && is_same_call) count_repeat(state, iteration, effects, next);
    if (pins_polls_ && goes_back && !has_effect && effects.reads && !effects.reads_news && !effects.borrows_lock &&
        state.tally.choices != iteration.tally.choices)
      learn_polls(hart, iteration.first_node);
  }
  const bool is_plain = !effects.borrows_lock && !effects.may_outlive &&
                        state.tally.clock_reads == iteration.tally.clock_reads &&
                        state.tally.spurious_failures == iteration.tally.spurious_failures;
  if (is_poll) reach_poll(hart, !has_effect && is_plain ? &iteration : nullptr, effects);
  iteration = next;
  state.latest_head_at = now_;
}

// The iteration that began as the next one will, if any is known. The last one has changed no shared value.
const Machine::Iteration* Machine::idle_since(Hart& hart, const Effects& effects, Iteration& next) {
  const Site& head = *hart.state.at;
  const Iteration& last = hart.iterations[head.loop_number];
  // One iteration may free a value of a dependency, or be the one that comes too late. Another can do no more.
  const Difference difference = std::max(difference_since(hart, last, *head.loop, false),
                                         effects.may_outlive ? Difference::kViews : Difference::kNone);
  next.follows_change_of_views = difference == Difference::kViews;
  if (difference == Difference::kNone || (next.follows_change_of_views && last.follows_change_of_views)) return &last;

  // Brent's search for a cycle, such as a count of spins that starts again after each yield.
  Iteration& anchor = hart.anchors[head.loop_number];
  if (last.waits > 0 && difference_since(hart, anchor, *head.loop, false) == Difference::kNone) return &anchor;
  next.waits = last.waits + 1;
  if (std::has_single_bit(next.waits)) trail_.save(anchor) = last;
  return nullptr;
}

void Machine::count_repeat(State& state, const Iteration& last, const Effects& effects, Iteration& next) const {
  const bool fails = state.tally.spurious_failures != last.tally.spurious_failures;
  const bool is_stale =
      (effects.reads || fails) && !effects.changes_memory && !effects.borrows_lock && !effects.reads_news;
  const ravel::Iteration done = {.tests_memory = state.tally.memory_tests != last.tally.memory_tests,
                                 .tests_counter = state.tally.counter_tests != last.tally.counter_tests,
                                 .has_choices = fails || state.tally.choices != last.tally.choices,
                                 .is_stale = is_stale && !next.follows_change_of_views,
                                 .only_rereads = effects.reads && !effects.reads_news && phase_ == nullptr};
  next.repeats = last.repeats;
  if (!loop_policy_.may_repeat(done, next.repeats)) state.status = Status::kLoopBound;
}

// Of a spinning thread: a read that a new value would wake. A lock that it borrows may be taken by others too.
bool Machine::is_watched(const Hart& hart, NodeId access) {
  const Node& node = graph_[access];
  return node.thread == hart.id && !node.is_write() && !node.is_pending() &&
         (graph_[node.own_next].paired != access || !borrows_lock(node.own_next));
}

// A store-exclusive does not fail for ever with no cause.
void Machine::spin(Hart& hart, const Iteration& iteration) {
  State& state = hart.state;
  state.status = Status::kSpinning;
  const bool has_repeated = iteration.latest_access != 0 && graph_[iteration.latest_access].is_repeated;
  state.spins_from = has_repeated ? iteration.latest_access : iteration.first_node;
  is_dead_end_ = state.tally.spurious_failures != iteration.tally.spurious_failures || !would_spin_on(hart);
  for (NodeId id = state.spins_from; !is_dead_end_ && id < graph_.nodes().size(); ++id) {
    if (!is_watched(hart, id)) continue;
    const Node& node = graph_[id];
    knowledge_.waits.emplace(node.instruction, thunks_.value_of(graph_[node.from].written).value_or(0));
  }
}

// An iteration is not dropped while one of its reads may yet turn out to follow a free.
bool Machine::would_spin_on(const Hart& hart) {
  for (NodeId id = hart.state.first_pending; id != 0; id = graph_[id].next_pending) {
    if (graph_[id].cell->facts->is_freed) return true;
  }
  for (NodeId id = hart.state.spins_from; id < graph_.nodes().size(); ++id) {
    if (!is_watched(hart, id)) continue;
    const Node& node = graph_[id];
    const std::optional<Word> value = thunks_.value_of(graph_[node.from].written);
    for (NodeId write = graph_[node.from].next_write; value && write != 0; write = graph_[write].next_write) {
      if (thunks_.value_of(graph_[write].written).value_or(*value) != value) return false;
    }
  }
  return true;
}

}  // namespace ravel::graph
