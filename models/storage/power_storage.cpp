#include "models/storage/power_storage.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace ravel {
namespace {

struct Write {
  Footprint footprint;
  Word value;
  WriteSet fenced_before;  // The group A of each barrier that was at its thread when it was accepted.
  Word thread;
};

struct View {
  WriteSet seen = 0;    // Has reached the thread, or is hidden there by coherence-later writes.
  WriteSet fenced = 0;  // The group A of each barrier that has reached the thread.
  // What was seen at the reserved address when a load-reserve last read it, and the writes hidden by those.
  WriteSet reserved = 0;
};

// Writes are by aligned word, and within a word in an order that extends coherence.
struct State : WritesAndViews<Write, View> {
  WriteSet fixed = 0;  // Have reached their coherence points: nothing new can come before them.

  using WritesAndViews::WritesAndViews;
  explicit State(StateView words) : WritesAndViews(words.subspan(1)), fixed(words[0]) {}

  // Closes a set under "coherence-before" and "fenced before".
  WriteSet with_predecessors(WriteSet set) const {
    for (WriteSet open = set; open != 0;) {
      WriteSet found = 0;
      for (const std::size_t n : Members(open))
        found |= writes[n].fenced_before | (overlapping(writes[n].footprint) & (bit(n) - 1));
      open = found & ~set;
      set |= found;
    }
    return set;
  }

  // The bytes of a write that no later write of the set covers.
  ByteSet visible_bytes(std::size_t write, WriteSet set) const {
    const Footprint footprint = writes[write].footprint;
    ByteSet bytes = all_bytes(footprint);
    for (const std::size_t later : Members(set >> write >> 1))
      bytes &= ~shared_bytes(footprint, writes[write + 1 + later].footprint);
    return bytes;
  }

  WriteSet with_hidden(WriteSet set) const {
    for (const std::size_t n : Members(~set & (bit(writes.size()) - 1))) set |= visible_bytes(n, set) == 0 ? bit(n) : 0;
    return set;
  }

  // A write cannot reach a thread before the barriers that were before it, nor they before their group A.
  void propagate(std::size_t write, View& to) const {
    to.fenced |= writes[write].fenced_before;
    to.seen = with_hidden(to.seen | bit(write) | writes[write].fenced_before);
  }

  void insert(std::size_t at, const StorageRequest& request) {
    for (Write& write : writes) write.fenced_before = after_insertion(write.fenced_before, at);
    for (View& view : views) {
      for (WriteSet* set : {&view.seen, &view.fenced, &view.reserved}) *set = after_insertion(*set, at);
    }
    fixed = after_insertion(fixed, at);
    writes.insert(writes.begin() + static_cast<std::ptrdiff_t>(at),
                  {request.footprint, request.value, views[request.thread].fenced, request.thread});
    views[request.thread].seen |= bit(at);
    for (View& view : views) {
      view.seen = with_hidden(view.seen);
      view.reserved = with_hidden(view.reserved);
    }
  }

  using Notices = boost::container::small_vector<Notice, 8>;

  void notice(WriteSet arrived, WriteSet seen_before, ThreadId thread, Notices& notices) const {
    for (const std::size_t n : Members(arrived)) {
      for (const std::size_t byte : Members(visible_bytes(n, seen_before))) {
        const Footprint next = {writes[n].footprint.address + byte, 1};
        if (byte > 0 && !notices.empty() && notices.back().threads == bit(thread) &&
            notices.back().footprint.end() == next.address) {
          ++notices.back().footprint.size;
        } else {
          notices.push_back({.threads = bit(thread), .footprint = next});
        }
      }
    }
  }

  void respond(ResponseSink& responses, const Notices& notices = {}, Word reply = 0) const {
    send(responses, {fixed}, reply, {notices.data(), notices.size()});
  }
};

// Answers the read as things stand, and after each further write of those in `candidates` has reached its thread.
void answer_read(const State& state, const StorageRequest& read, View view, WriteSet candidates,
                 const MemoryImages& images, ResponseSink& responses) {
  for (const std::size_t write : Members(candidates & ~view.seen)) {
    View later = view;
    state.propagate(write, later);
    answer_read(state, read, later, candidates & (bit(write) - 1), images, responses);
  }
  const WriteSet seen_before = state.views[read.thread].seen;
  State::Notices notices;
  state.notice(view.seen & ~seen_before, seen_before, read.thread, notices);
  if (read.access.atomicity == Atomicity::kExclusive) {
    const WriteSet here = state.overlapping(read.footprint);
    view.reserved = (view.reserved & ~here) | (view.seen & here);
  }
  if (responses.listener != nullptr && view.seen != seen_before) {
    responses.listener->label("after propagating " +
                              state.spell(view.seen & ~seen_before, responses.listener->names()));
  }
  State next = state;
  next.views[read.thread] = view;
  next.respond(responses, notices, state.value_of(read.footprint, view.seen, images));
}

// A store-conditional reaches its coherence point at once, with only its own thread's writes since the one reserved.
bool can_succeed(const State& state, const StorageRequest& write, WriteSet before) {
  return std::ranges::all_of(state.writes, [&, n = std::size_t{0}](const Write& other) mutable {
    return !has(before & ~state.views[write.thread].reserved, n++) || other.thread == write.thread;
  });
}

// Tries each place in coherence that is after what the thread has seen, and makes no cycle with the barriers.
void accept_write(const State& state, const StorageRequest& write, ResponseSink& responses) {
  if (state.writes.size() == PowerStorage::kMaxWrites) {
    throw InputError(
        {}, fmt::format("the 'power' model holds at most {} writes in one execution", PowerStorage::kMaxWrites));
  }
  const View& own = state.views[write.thread];
  const WriteSet rivals = state.overlapping(write.footprint);
  const bool is_conditional = write.access.atomicity == Atomicity::kExclusive;
  const auto word_of = [](const Write& other) { return word_address(other.footprint.address); };
  const auto word = std::ranges::equal_range(state.writes, word_address(write.footprint.address), {}, word_of);
  for (auto place = word.begin(); place <= word.end(); ++place) {
    const auto at = static_cast<std::size_t>(place - state.writes.begin());
    const WriteSet before = rivals & (bit(at) - 1);
    const WriteSet predecessors = state.with_predecessors(before | own.fenced);
    if ((rivals & ~before & (own.seen | state.fixed | predecessors)) != 0) continue;
    if (is_conditional && !can_succeed(state, write, before)) continue;

    State next = state;
    if (is_conditional) next.fixed |= predecessors;
    next.insert(at, write);
    if (is_conditional) next.fixed |= bit(at);
    if (is_conditional) next.views[write.thread].reserved = 0;
    if (StorageListener* listener = responses.listener) {
      if (before != rivals) listener->label("coherence-before " + state.spell(rivals & ~before, listener->names()));
      for (const Write& ordered : next.writes) listener->order_last(ordered.footprint, ordered.value);
    }
    next.respond(responses);
  }
}

// Group A is all that has reached the barrier's thread, whoever wrote it. That makes barriers cumulative.
void accept_barrier(State& state, const StorageRequest& barrier, ResponseSink& responses) {
  const WriteSet group_a = state.views[barrier.thread].seen;
  state.views[barrier.thread].fenced = group_a;
  State::Notices notices;
  if (barrier.barrier.write_read) {
    state.fixed |= state.with_predecessors(group_a);
    for (ThreadId thread = 0; thread < state.views.size(); ++thread) {
      View& view = state.views[thread];
      state.notice(group_a & ~view.seen, view.seen, thread, notices);
      view.seen = state.with_hidden(view.seen | group_a);
      view.fenced |= group_a;
    }
  }
  state.respond(responses, notices);
}

}  // namespace

void PowerStorage::start(ResponseSink& initial_states) const { State(threads_).respond(initial_states); }

void PowerStorage::accept(StateView words, const StorageRequest& request, ResponseSink& responses) const {
  State state(words);
  switch (request.kind) {
    case StorageRequest::Kind::kRead:
      return answer_read(state, request, state.views[request.thread], state.overlapping(request.footprint), images_,
                         responses);
    case StorageRequest::Kind::kWrite: return accept_write(state, request, responses);
    case StorageRequest::Kind::kBarrier: return accept_barrier(state, request, responses);
  }
}

StorageView PowerStorage::describe(StateView words, const Names& names) const {
  const State state(words);
  StorageView storage;
  for (std::size_t thread = 0; thread < threads_; ++thread) {
    const WriteSet seen = state.views[thread].seen;
    StoragePart pending = {StoragePart::Kind::kQueue, fmt::format("yet to reach thread {}", thread), bit(thread)};
    for (const std::size_t n : Members(state.all() & ~seen)) pending.entries.push_back(state.spell(bit(n), names));
    storage.parts.insert(storage.parts.end(), {pending, memory_of(thread, state, seen, names)});
  }
  StoragePart& coherence = storage.parts.emplace_back(StoragePart{StoragePart::Kind::kQueue, "coherence order"});
  for (std::size_t n = 0; n < state.writes.size(); ++n) coherence.entries.push_back(state.spell(bit(n), names));
  return storage;
}

Word PowerStorage::final_value(StateView words, Footprint footprint) const {
  const State state(words);
  return state.value_of(footprint, state.overlapping(footprint), images_);
}

}  // namespace ravel
