// Waits that count their tries, as libraries do before they yield or sleep.
//
// If only the wait uses its count, then it does not matter at which try a new value is seen. So a poll that has failed
// is pinned: it reads the same write again, with no choices, until the wait gives up or becomes idle. Seeing a new
// value after some failed tries is like seeing it at once. That needs two things, which are assumed until they are seen
// to fail:
//
// - What is worked out from the count is used only by tries that are pinned, or that a pinned one follows.
// - A count has one successor and one path through the loop, whichever value the try has failed on.
#include <algorithm>

#include "models/graph/machine.hpp"

namespace ravel::graph {
namespace {

constexpr std::uint32_t kMostTries = 20'000;
constexpr Word kGivesUp = 1;  // In place of a count's successor.
constexpr SlotName kFirstInFrame = kMaxRegisters + 1 + process::kRedZone;

Word mix(Word hash, Word more) { return (std::rotl(hash, 23) ^ more) * 0x9e37'79b9'7f4a'7c15; }

}  // namespace

// A stale iteration that is not idle may be such a try. Each of its loads becomes a head, to know what is live there.
void Machine::learn_polls(const Hart& hart, NodeId first) {
  for (NodeId id = first; id < graph_.nodes().size(); ++id) {
    const Node& node = graph_[id];
    if (node.thread != hart.id || node.is_write() || !is_in_race(node)) continue;
    Site& site = site_at(node.instruction);
    if (site.is_request) continue;
    learn_head(site.address);
    has_missed_ |= !std::exchange(site.loop->is_poll, true);
  }
}

void Machine::distrust(PollFacts& facts) {
  if (!is_spoilt_) has_missed_ |= !std::exchange(facts.count_matters, true) && !facts.count.empty();
}

void Machine::learn_successor(PollFacts& facts, Word count, Word successor) {
  if (!is_spoilt_ && facts.successors.try_emplace(count, successor).first->second != successor) distrust(facts);
}

// Its latest try was its last.
void Machine::close_poll(Hart& hart, std::size_t number) {
  const Poll& poll = hart.polls[number];
  if (poll.is_pinned) return learn_successor(*poll.facts, poll.count, kGivesUp);
  if ((hart.state.used_counts & bit(number)) != 0) distrust(*poll.facts);
}

void Machine::close_polls() {
  for (Hart& hart : threads_) {
    const bool is_between_tries = hart.state.status == Status::kSpinning || hart.state.status >= Status::kLoopBound;
    for (std::size_t number = 0; number < hart.state.polls; ++number) {
      if (!is_between_tries || !hart.polls[number].is_pinned) close_poll(hart, number);
    }
  }
}

// A part of a count is named by its register, or by its place in the frame. Null if it is not a private slot.
Slot* Machine::count_slot(Hart& hart, SlotName part) {
  if (part <= kMaxRegisters) return &hart.registers[part];
  Cell* const cell = memory_.cell_at(hart.registers[stack_pointer_].datum.lazy.value + part - kFirstInFrame);
  return !cell->is_shared() ? &cell->slot : nullptr;
}

// Whether the try has changed nothing that is live but the count. A pinned one shows what the count is made of.
bool Machine::only_counts(Hart& hart, const Iteration& last, PollFacts& facts, bool is_stale) {
  LoopFacts& loop = *hart.state.at->loop;
  const Address stack = hart.registers[stack_pointer_].datum.lazy.value;
  const std::size_t known_parts = facts.count.size();
  bool counts = true;
  for (const Change& change : std::span(changes_).subspan(last.first_change)) {
    if (change.thread != hart.id || change.old.written_at >= last.began_at) continue;
    const std::optional<Word> value = thunks_.value_of(change.slot->datum.lazy);
    if (value && value == thunks_.value_of(change.old.datum.lazy)) continue;
    if (!loop.live.contains(change.name) && !outlasts_phase(hart, change.name)) {
      loop.assumed_dead.insert(change.name);
      continue;
    }
    const bool is_register = change.name < kMaxRegisters;
    const bool can_count = is_register || (process::stack_of(change.name) == hart.state.stack &&
                                           hart.state.stack != 0 && change.name + process::kRedZone >= stack);
    const SlotName part = is_register ? change.name : change.name - stack + kFirstInFrame;
    if (can_count && is_stale && !is_spoilt_) facts.count.insert(part);
    counts &= value && can_count && facts.count.contains(part);
  }
  if (facts.count.size() != known_parts) {
    facts.successors.clear();
    is_spoilt_ = true;
  }
  return counts;
}

// The thread is about to run a load that polls. `last` is the try before, if that changed no shared value.
void Machine::reach_poll(Hart& hart, const Iteration* last, const Effects& effects) {
  State& state = hart.state;
  PollFacts& facts = knowledge_.polls[mix(frames_[state.frame].context, state.at->address)];
  const auto open = std::span(hart.polls).first(state.polls);
  const auto number = static_cast<std::size_t>(std::ranges::find(open, &facts, &Poll::facts) - open.begin());
  if (number == hart.polls.size()) distrust(facts);
  if (facts.count_matters) return;
  Poll& poll = trail_.save(hart.polls[number]);
  const bool is_new = number == state.polls;
  const bool counts_on = !is_new && last != nullptr && last->began_at == poll.began_at &&
                         only_counts(hart, *last, facts, !effects.reads_news);
  Word count = 0;
  bool is_carried = false;
  for (const SlotName part : facts.count) {
    Slot* const slot = count_slot(hart, part);
    if (slot == nullptr) continue;
    count = mix(count, thunks_.value_of(slot->datum.lazy).value_or(0));
    is_carried |= (slot->datum.counts & bit(number)) != 0;
    changes_.push_back({slot, *slot, part, kNoThread});
    slot->datum.counts |= bit(number);
  }
  // If the count has been set afresh, this is another wait.
  const bool has_failed = counts_on && is_carried;
  if (is_new) {
    ++state.polls;
  } else if (!has_failed) {
    close_poll(hart, number);
    if (is_carried && count != poll.count) distrust(facts);
  }
  poll = {.facts = &facts,
          .began_at = now_,
          .count = count,
          .path = state.path,
          .last_count = poll.count,
          .last_path = state.path - poll.path,
          .last_read = has_failed ? poll.last_read : 0,
          .tries = has_failed && poll.is_pinned ? poll.tries + 1 : 0,
          .was_pinned = has_failed && poll.is_pinned,
          .has_used_count = has_failed && (state.used_counts & bit(number)) != 0,
          .moves_count = has_failed && count != poll.count};
  state.used_counts &= ~bit(number);
  state.poll = &poll;
  if (poll.tries > kMostTries) state.status = Status::kLoopBound;
}

// The write that a poll's new read has to take, or 0 if it is free. One that swaps may have written the value back.
NodeId Machine::pin(Hart& hart, NodeId access) {
  Poll& poll = trail_.save(*std::exchange(hart.state.poll, nullptr));
  const Node& read = graph_[access];
  const Node& last = graph_[std::exchange(poll.last_read, access)];
  const Node& previous = graph_[read.own_previous];
  const NodeId source = previous.is_write() ? read.own_previous : previous.from;
  const std::optional<Word> value = last.from != 0 ? thunks_.value_of(graph_[last.from].written) : std::nullopt;
  poll.is_pinned = access != 0 && last.cell == read.cell && !previous.is_pending() && value &&
                   value == thunks_.value_of(graph_[source].written) &&
                   (source == read.cell->last_write || std::ranges::count(graph_.options(access), source) != 0);
  judge_failed_try(poll);
  return poll.is_pinned ? source : 0;
}

void Machine::judge_failed_try(const Poll& poll) {
  if (poll.is_pinned || poll.was_pinned || poll.moves_count)
    learn_successor(*poll.facts, poll.last_count, mix(poll.count, poll.last_path));
  if (poll.has_used_count && !poll.is_pinned && !poll.was_pinned) distrust(*poll.facts);
}

// The read of the try before, if a pinned one would follow nothing more and so can be that one. Otherwise 0.
NodeId Machine::repeat_read(Hart& hart, const Node& read) {
  const NodeId last = hart.state.poll->last_read;
  const auto is_followed = [&](NodeId view) { return graph_.includes(last, view); };
  // Only the thread's latest access can, so an iteration that spins has one such read, and all after it.
  if (last == 0 || last != hart.state.latest_access || read.cell != graph_[last].cell || graph_[last].is_pending() ||
      read.may_pair || !std::ranges::all_of(read.before, is_followed))
    return 0;
  Poll& poll = trail_.save(*std::exchange(hart.state.poll, nullptr));
  poll.is_pinned = true;
  if (!graph_[last].is_repeated) trail_.save(graph_[last]).is_repeated = true;
  judge_failed_try(poll);
  return last;
}

}  // namespace ravel::graph
