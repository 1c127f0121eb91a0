#include "models/storage/x86_cc.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace ravel {
namespace {

struct CcWrite {
  Word thread;
  Footprint footprint;
  Word value;
  WriteSet before;  // What happens before it. Complete and transitive once the write is ordered.
};

struct CcView {
  WriteSet observed = 0;  // The queue from a thread to this one is that thread's other writes.
  WriteSet past = 0;      // What happens before the thread's next event, whatever that is.
};

// Writes are by thread, and then in program order.
struct CcState : WritesAndViews<CcWrite, CcView> {
  WriteSet ordered = 0;    // Have their places in their locations' write orders.
  WriteSet lock_past = 0;  // What happens before the next locked instruction.
  Word lock_holder = 0;    // The bit of a thread that is between a locked read and its write.

  using WritesAndViews::WritesAndViews;
  explicit CcState(StateView words)
      : WritesAndViews(words.subspan(3)), ordered(words[0]), lock_past(words[1]), lock_holder(words[2]) {}

  void respond(ResponseSink& responses, Word reply = 0) const {
    send(responses, {ordered, lock_past, lock_holder}, reply);
  }

  WriteSet issued_by(Word thread) const {
    WriteSet set = 0;
    for (const std::size_t n : Members(all())) set |= writes[n].thread == thread ? bit(n) : 0;
    return set;
  }

  WriteSet with_predecessors(WriteSet set) const {
    for (const std::size_t n : Members(set)) set |= writes[n].before;
    return set;
  }

  // Each byte comes from the last of these ordered writes that covers it.
  Word value_of(Footprint footprint, WriteSet set, const MemoryImages& images) const {
    Word value = images.read({}, footprint);
    for (WriteSet rest = set & overlapping(footprint); rest != 0;) {
      for (const std::size_t n : Members(rest)) {
        if ((writes[n].before & rest) != 0) continue;
        value = overlay(footprint, value, writes[n].footprint, writes[n].value);
        rest &= ~bit(n);
      }
    }
    return value;
  }

  std::size_t enqueue(const StorageRequest& request) {
    if (writes.size() == X86Cc::kMaxWrites) {
      throw InputError({},
                       fmt::format("the 'x86-cc' model holds at most {} writes in one execution", X86Cc::kMaxWrites));
    }
    const auto place = std::ranges::upper_bound(writes, Word{request.thread}, {}, &CcWrite::thread);
    const auto at = static_cast<std::size_t>(place - writes.begin());
    const WriteSet before = views[request.thread].past | issued_by(request.thread);
    writes.insert(place, {request.thread, request.footprint, request.value, before});

    const auto make_room = [at](WriteSet& set) { set = after_insertion(set, at); };
    for (CcWrite& write : writes) make_room(write.before);
    for (CcView& view : views) {
      make_room(view.observed);
      make_room(view.past);
    }
    make_room(ordered);
    make_room(lock_past);
    return at;
  }

  // What would happen before the write, if it had its place in the write order by now.
  WriteSet predecessors_of(std::size_t write) const {
    if (has(ordered, write)) return writes[write].before;
    return with_predecessors(writes[write].before | (ordered & overlapping(writes[write].footprint)));
  }

  void order(std::size_t write) {
    writes[write].before = predecessors_of(write);
    ordered |= bit(write);
  }

  // What a read or a fence must come after, whatever it reads.
  WriteSet needed_by(const StorageRequest& request) const {
    const WriteSet own = issued_by(request.thread);
    if (request.kind == StorageRequest::Kind::kBarrier) return with_predecessors(own | lock_past);
    const WriteSet here = overlapping(request.footprint);
    const bool is_locked = request.access.atomicity == Atomicity::kAtomic;
    return with_predecessors(is_locked ? own | lock_past | (here & ordered) : own & here);
  }
};

std::string queue_name(Word from, std::size_t to) { return fmt::format("queue from thread {} to {}", from, to); }

void accept_write(CcState& state, const StorageRequest& request, bool is_lazy, ResponseSink& responses) {
  const std::size_t write = state.enqueue(request);
  const bool is_locked = request.access.atomicity == Atomicity::kAtomic;
  if (is_lazy || is_locked) state.order(write);
  if (is_locked) {
    CcView& own = state.views[request.thread];
    own.observed |= bit(write);
    state.lock_past = own.past = state.with_predecessors(bit(write));
    state.lock_holder = 0;
  }
  state.respond(responses);
}

// Every overlapping write that the thread has observed is read from, or ordered before one that is.
void answer_read(CcState state, const StorageRequest& read, WriteSet observed, const MemoryImages& images,
                 ResponseSink& responses) {
  CcView& own = state.views[read.thread];
  own.observed = observed;
  own.past |= state.with_predecessors(observed & state.overlapping(read.footprint));
  if (read.access.atomicity == Atomicity::kAtomic) state.lock_holder = bit(read.thread);
  state.respond(responses, state.value_of(read.footprint, observed, images));
}

// What a thread has observed after each choice of further writes from `candidates`.
boost::container::small_vector<WriteSet, 8> extensions(const CcState& state, WriteSet observed, WriteSet candidates) {
  boost::container::small_vector<WriteSet, 8> sets = {observed};
  for (const std::size_t write : Members(candidates & ~observed)) {
    const WriteSet brought = state.with_predecessors(bit(write));
    for (std::size_t n = sets.size(); n-- > 0;) {
      const WriteSet larger = sets[n] | brought;
      if (std::ranges::find(sets, larger) == sets.end()) sets.push_back(larger);
    }
  }
  return sets;
}

}  // namespace

void X86Cc::start(ResponseSink& initial_states) const { CcState(threads_).respond(initial_states); }

// Nothing comes between a locked read and its write, and threads run in order, so they need no notices.
void X86Cc::accept(StateView words, const StorageRequest& request, ResponseSink& responses) const {
  CcState state(words);
  if (!includes(bit(request.thread), state.lock_holder)) return;
  if (request.kind == StorageRequest::Kind::kWrite) return accept_write(state, request, is_lazy_, responses);

  CcView& own = state.views[request.thread];
  const WriteSet needed = state.needed_by(request);
  if (!is_lazy_ && !includes(own.observed, needed)) return;
  own.observed |= needed;
  own.past |= needed;
  if (request.kind == StorageRequest::Kind::kBarrier) {
    state.lock_past = own.past;
    return state.respond(responses);
  }
  for (const WriteSet observed : extensions(state, own.observed, is_lazy_ ? state.overlapping(request.footprint) : 0))
    answer_read(state, request, observed, images_, responses);
}

// Dequeues a write. Its thread's earlier writes happen before it, so it is at the head of its queue.
void X86Cc::step(StateView words, bool /*threads_finished*/, ResponseSink& responses) const {
  if (is_lazy_) return;
  const CcState state(words);
  if (state.lock_holder != 0) return;
  for (std::size_t thread = 0; thread < threads_; ++thread) {
    const WriteSet observed = state.views[thread].observed;
    for (const std::size_t write : Members(state.all() & ~observed)) {
      if (!includes(observed, state.predecessors_of(write))) continue;
      if (StorageListener* listener = responses.listener) {
        const CcWrite& head = state.writes[write];
        listener->label(
            fmt::format("thread {} observes {}", thread, listener->names().access(true, head.footprint, head.value)),
            queue_name(head.thread, thread), 0);
        if (!has(state.ordered, write)) listener->order_last(head.footprint, head.value);
      }
      CcState next = state;
      next.order(write);
      next.views[thread].observed |= bit(write);
      next.respond(responses);
    }
  }
}

bool X86Cc::is_quiescent(StateView words) const {
  if (is_lazy_) return true;
  const CcState state(words);
  return std::ranges::all_of(state.views, [&](const CcView& view) { return view.observed == state.all(); });
}

StorageView X86Cc::describe(StateView words, const Names& names) const {
  const CcState state(words);
  StorageView storage;
  for (std::size_t to = 0; to < threads_; ++to) {
    const WriteSet observed = state.views[to].observed;
    for (std::size_t from = 0; from < threads_; ++from) {
      StoragePart queue = {StoragePart::Kind::kQueue, queue_name(from, to), bit(to)};
      for (const std::size_t n : Members(state.issued_by(from) & ~observed))
        queue.entries.push_back(state.spell(bit(n), names));
      if (!queue.entries.empty()) storage.parts.push_back(std::move(queue));
    }
    storage.parts.push_back(memory_of(to, state, observed, names));
  }
  return storage;
}

Word X86Cc::final_value(StateView words, Footprint footprint) const {
  const CcState state(words);
  return state.value_of(footprint, state.all(), images_);
}

}  // namespace ravel
