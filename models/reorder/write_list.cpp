#include "models/reorder/write_list.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace ravel::reorder {
namespace {

struct Write {
  Footprint footprint;
  Word value = 0;
  WriteSet before = 0;  // Earlier in every list that the state stands for. Closed under `before`.
  WriteSet gated = 0;   // Whoever sees this write sees these.
  WriteSet behind = 0;  // And their later writes go after these. Closed under `before`.
  Word is_atomic = 0;   // Nothing may come between it and the previous write to its variable.
};

struct View {
  WriteSet seen = 0;    // With each write, the earlier ones to its variable.
  WriteSet own = 0;     // The thread's writes.
  WriteSet gated = 0;   // Whoever sees the thread's next write sees these.
  WriteSet behind = 0;  // That write goes after these, and so do their later ones. Closed under `before`.
};

// Writes are by address, and each variable's oldest first.
struct List : WritesAndViews<Write, View> {
  using WritesAndViews::WritesAndViews;

  // The writes that overlap a request, which must all be to one variable.
  WriteSet history_of(const StorageRequest& request) const {
    const WriteSet set = overlapping(request.footprint);
    for (const std::size_t n : Members(set)) {
      if (writes[n].footprint == request.footprint) continue;
      if (request.kind == StorageRequest::Kind::kRead && writes[n].footprint.contains(request.footprint)) continue;
      throw InputError({},
                       "the write list holds whole variables, but this program mixes sizes; 'reorder-armv8', "
                       "'pop' and 'power' take that");
    }
    return set;
  }

  WriteSet with_earlier(WriteSet set) const {
    for (const std::size_t n : Members(set)) set |= writes[n].before;
    return set;
  }

  WriteSet with_overwritten(WriteSet set) const {
    for (const std::size_t n : Members(set)) set |= overlapping(writes[n].footprint) & (bit(n) - 1);
    return set;
  }

  void see(View& view, WriteSet set) const {
    for (const std::size_t n : Members(set)) {
      view.gated |= writes[n].gated;
      view.behind |= writes[n].behind;
    }
    view.seen |= with_overwritten(set | view.gated);
  }

  void for_each_set(const auto& change) {
    for (Write& write : writes) {
      for (WriteSet* set : {&write.before, &write.gated, &write.behind}) change(*set);
    }
    for (View& view : views) {
      for (WriteSet* set : {&view.seen, &view.own, &view.gated, &view.behind}) change(*set);
    }
  }

  // `later` are the writes to the same variable that the new one goes before.
  void insert(std::size_t at, const Write& write, WriteSet later, ThreadId thread) {
    writes.insert(writes.begin() + static_cast<std::ptrdiff_t>(at), write);
    for_each_set([at](WriteSet& set) { set = after_insertion(set, at); });
    later = after_insertion(later, at);
    const WriteSet up_to_here = writes[at].before | bit(at);
    for (std::size_t n = 0; n < writes.size(); ++n) {
      if (((writes[n].before | bit(n)) & later) != 0) writes[n].before |= up_to_here;
      if ((writes[n].behind & later) != 0) writes[n].behind |= up_to_here;
    }
    for (View& view : views) {
      if ((view.behind & later) != 0) view.behind |= up_to_here;
      if ((view.seen & later) != 0) view.seen |= bit(at);
    }
    views[thread].own |= bit(at);

    see(views[thread], bit(at));
  }

  // No new write can go before one that every thread has seen, and none can see what it overwrote.
  void forget_the_past() {
    WriteSet common = ~WriteSet{0};
    for (const View& view : views) common &= view.seen;

    for_each_set([common](WriteSet& set) { set &= ~common; });
    for (View& view : views) view.seen |= common;
    for (std::size_t n = writes.size(); n-- > 0;) {
      if (!has(common, n)) continue;
      writes[n].is_atomic = 0;
      if (n + 1 == writes.size() || !has(common, n + 1) || writes[n + 1].footprint != writes[n].footprint) continue;
      writes.erase(writes.begin() + static_cast<std::ptrdiff_t>(n));
      for_each_set([n](WriteSet& set) { set = after_erasure(set, n); });
    }
  }

  // Tells each thread of the writes that it has come to see since `old`, which breaks a reservation.
  void respond(ResponseSink& responses, std::span<const WriteSet> old, Word reply = 0) {
    boost::container::small_vector<Notice, 8> notices;
    for (std::size_t n = 0; n < writes.size(); ++n) {
      ThreadMask threads = 0;
      for (std::size_t thread = 0; thread < old.size(); ++thread)
        threads |= has(views[thread].seen & ~views[thread].own & ~old[thread], n) ? bit(thread) : 0;
      if (threads != 0) notices.push_back({.threads = threads, .footprint = writes[n].footprint});
    }
    forget_the_past();
    send(responses, {}, reply, {notices.data(), notices.size()});
  }

  std::vector<WriteSet> all_seen() const {
    std::vector<WriteSet> sets;
    sets.reserve(views.size());
    for (const View& view : views) sets.push_back(view.seen);
    return sets;
  }
};

// Rule (24): a load reads the latest write that its thread has seen, or any later one.
void accept_load(const List& list, const StorageRequest& load, const MemoryImages& images, ResponseSink& responses) {
  const WriteSet history = list.history_of(load);
  const WriteSet seen = list.views[load.thread].seen;
  const WriteSet oldest = std::bit_floor(history & seen);
  // The newest comes first.
  for (WriteSet write = std::bit_floor(history);; write = (write >> 1) & history) {
    if (const WriteSet missed = write == 0 ? history : history & ~(2 * write - 1);
        missed != 0 && responses.listener != nullptr)
      responses.listener->label("not yet seeing " + list.spell(missed, responses.listener->names()));
    List next = list;
    View& view = next.views[load.thread];
    next.see(view, write);
    next.respond(responses, list.all_seen(), next.value_of(load.footprint, view.seen & history, images));
    if (write == oldest) return;
  }
}

// Rule (25): a store goes after the writes to its variable that its thread has seen, and after those behind a fence.
// The paper also puts it after all its thread's writes, but POWER processors do not (DETOUR1238).
void accept_store(const List& list, const StorageRequest& store, ResponseSink& responses) {
  if (list.writes.size() == WriteList::kMaxWrites) {
    throw InputError({}, fmt::format("the write list holds at most {} writes that some thread can still read",
                                     WriteList::kMaxWrites));
  }
  const WriteSet history = list.history_of(store);
  const View& view = list.views[store.thread];
  const bool is_atomic = store.access.atomicity != Atomicity::kPlain;
  const auto is_lower = [&](const Write& other) { return other.footprint.address < store.footprint.address; };
  const auto first = static_cast<std::size_t>(std::ranges::count_if(list.writes, is_lower));
  const std::size_t earliest = first + std::popcount(history & view.seen);
  // The end of the list comes first.
  for (std::size_t at = is_atomic ? earliest : first + std::popcount(history);; --at) {
    const WriteSet later = history & ~(bit(at) - 1);
    const bool splits_an_update = later != 0 && list.writes[at].is_atomic != 0;
    if (!splits_an_update && (later & view.behind) == 0) {
      List next = list;
      const Write write = {store.footprint, store.value, list.with_earlier(history & ~later) | view.behind,
                           view.gated,      view.behind, Word{is_atomic}};
      next.insert(at, write, later, store.thread);
      if (StorageListener* const listener = responses.listener) {
        if (later != 0) listener->label("in the list before " + list.spell(later, listener->names()));
        for (const std::size_t n : Members(later)) listener->order_last(list.writes[n].footprint, list.writes[n].value);
      }
      std::vector<WriteSet> old = list.all_seen();
      for (WriteSet& seen : old) seen = after_insertion(seen, at) | bit(at);
      next.respond(responses, old);
    }
    if (at == earliest) return;
  }
}

// Rule (26): a fence makes every thread see what its own has seen. A gate for stores alone covers only its own writes.
void accept_barrier(List& list, const StorageRequest& barrier, bool flushes, ResponseSink& responses) {
  const std::vector<WriteSet> old = list.all_seen();
  View& own = list.views[barrier.thread];
  const WriteSet covered = barrier.barrier.read_write ? own.seen : own.own;
  own.gated |= covered;
  own.behind |= list.with_earlier(covered);
  const WriteSet flushed = flushes ? list.with_overwritten(own.gated) : 0;
  for (View& view : list.views) view.seen |= flushed;
  list.respond(responses, old);
}

}  // namespace

WriteList::WriteList(const Program& program, StoreGate gate) : ViewStorage(program), gate_(gate) {
  if (program.architecture == Architecture::kWsl) return;
  const auto is_foreign = [](const MicroOp& op) {
    return op.access.acquire != Strength::kNone || op.access.release != Strength::kNone || op.access.indivisible;
  };
  for (const Thread& thread : program.threads) {
    const auto found = std::ranges::find_if(
        thread.code, [&](const Instruction& instruction) { return std::ranges::any_of(instruction.ops, is_foreign); });
    if (found != thread.code.end())
      throw InputError(found->span, "the write list has no acquires, releases or atomic pairs; use 'reorder-armv8'");
  }
}

void WriteList::start(ResponseSink& initial_states) const { List(threads_).respond(initial_states, {}); }

void WriteList::accept(StateView state, const StorageRequest& request, ResponseSink& responses) const {
  List list(state);
  switch (request.kind) {
    case StorageRequest::Kind::kRead: return accept_load(list, request, images_, responses);
    case StorageRequest::Kind::kWrite: return accept_store(list, request, responses);
    case StorageRequest::Kind::kBarrier:
      return accept_barrier(list, request, request.barrier.write_read || gate_ == StoreGate::kFlushes, responses);
  }
}

StorageView WriteList::describe(StateView state, const Names& names) const {
  const List list(state);
  StorageView storage = {{{StoragePart::Kind::kQueue, "write list"}}};
  for (std::size_t n = 0; n < list.writes.size(); ++n) {
    ThreadMask seen_by = 0;
    for (std::size_t thread = 0; thread < threads_; ++thread)
      seen_by |= has(list.views[thread].seen, n) ? bit(thread) : 0;
    storage.parts[0].entries.push_back(fmt::format("{}, seen by {}", list.spell(bit(n), names), name_threads(seen_by)));
  }
  for (std::size_t thread = 0; thread < threads_; ++thread)
    storage.parts.push_back(memory_of(thread, list, list.views[thread].seen, names));
  return storage;
}

Word WriteList::final_value(StateView state, Footprint footprint) const {
  const List list(state);
  return list.value_of(footprint, list.overlapping(footprint), images_);
}

}  // namespace ravel::reorder
