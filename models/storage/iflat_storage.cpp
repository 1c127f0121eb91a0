#include "models/storage/iflat_storage.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "models/storage/state_words.hpp"
#include "ravel/faults.hpp"

namespace ravel {
namespace {

constexpr std::size_t kMaxWritesToLine = 63;  // That some cache may still hold.

// What a fetch queue has for a line, if not the reply to its decode.
constexpr Word kNotQueued = ~Word{0};
constexpr Word kRequested = ~Word{1};

std::string icache_name(ThreadId thread) { return fmt::format("instruction cache of thread {}", thread); }
std::string queue_name(ThreadId thread) { return fmt::format("fetch queue of thread {}", thread); }
constexpr const char* kPendingName = "pending instruction cache invalidations";

}  // namespace

struct IFlatStorage::CodeWrite {
  Word word;
  Address store;
};

// An IC that has yet to reach some threads.
struct IFlatStorage::PendingIc {
  Word thread;
  Footprint lines;  // Empty for all.
  Word threads_left;

  bool covers(Address line) const { return lines.size == 0 || lines.address == line; }
  auto key() const { return std::pair(thread, lines.address); }
};

// One instruction that may change.
struct IFlatStorage::Line {
  struct PerThread {
    Word cached = 0;  // Bit n is write n. With DIC, the writes since the thread's last ISB.
    Word queued = kNotQueued;
  };

  Address address = 0;
  ThreadMask fetchers = 0;
  boost::container::small_vector<CodeWrite, 4> writes;  // In coherence order.
  std::size_t clean = 0;                                // Memory holds this one, and the data cache those after it.
  boost::container::small_vector<PerThread, 4> threads;

  Word fillable() const { return bit(writes.size()) - bit(clean); }

  void invalidate(ThreadId thread) {
    threads[thread].cached = 0;
    refetch(thread);
  }
  void refetch(ThreadId thread) {
    if (threads[thread].queued != kNotQueued) threads[thread].queued = kRequested;
  }
};

struct IFlatStorage::State {
  StateBuffer memory;  // As data accesses see it.
  boost::container::small_vector<PendingIc, 2> pending;
  boost::container::small_vector<Line, 3> lines;
};

IFlatStorage::IFlatStorage(const Program& program, Patches patches, bool is_lazy)
    : program_(program),
      images_(program),
      patches_(std::move(patches)),
      is_lazy_(is_lazy || program.cache_type.dic),
      has_queues_(!is_lazy_ && !patches_.empty()) {}

IFlatStorage::State IFlatStorage::load(StateView words) const {
  State state;
  take_list(words, state.memory);
  take_list(words, state.pending);
  for (const auto& [address, patch] : patches_) {
    Line& line = state.lines.emplace_back(Line{address, patch.fetchers});
    line.clean = words.front();
    words = words.subspan(1);
    take_list(words, line.writes);
    take_list(words, line.threads);
  }
  return state;
}

// Takes the eager transitions, and forgets the writes that nothing can fetch again.
void IFlatStorage::respond(State state, ResponseSink& responses, Word reply, std::span<const Notice> notices) const {
  StateBuffer words;
  append_list(words, state.memory);
  append_list(words, state.pending);
  for (Line& line : state.lines) {
    if (program_.cache_type.idc) line.clean = line.writes.size() - 1;
    Word needed = line.fillable();
    for (ThreadId thread = 0; thread < line.threads.size(); ++thread) {
      if (is_lazy_ && (line.fetchers & bit(thread)) != 0) line.threads[thread].cached |= line.fillable();
      needed |= line.threads[thread].cached;
    }
    const int forgotten = std::countr_zero(needed);
    line.writes.erase(line.writes.begin(), line.writes.begin() + forgotten);
    for (Line::PerThread& thread : line.threads) thread.cached >>= forgotten;
    words.push_back(line.clean - static_cast<std::size_t>(forgotten));
    append_list(words, line.writes);
    append_list(words, line.threads);
  }
  responses.add({view(words), reply, notices});
}

void IFlatStorage::start(ResponseSink& initial_states) const {
  State state;
  for (const auto& [address, patch] : patches_) {
    Line& line = state.lines.emplace_back(Line{address, patch.fetchers});
    line.writes.push_back({images_.read({}, cache_line_of(address)), 0});
    line.threads.resize(program_.threads.size());
  }
  respond(std::move(state), initial_states);
}

bool IFlatStorage::sees(BarrierKind barrier) const {
  return barrier.instruction_sync && (has_queues_ || (program_.cache_type.dic && !patches_.empty()));
}

// "Propagate memory write".
void IFlatStorage::propagate_write(State& state, const StorageRequest& request) const {
  images_.write(state.memory, request.footprint, request.value);
  for (Address at = request.footprint.address; request.origins != 0 && at < request.footprint.end(); ++at) {
    if (patches_.contains(cache_line_of(at).address)) continue;
    throw InputError({}, "a loop changes the code after more repeats than ravel has allowed for; use --unroll");
  }
  for (Line& line : state.lines) {
    const Footprint footprint = cache_line_of(line.address);
    const Word word = images_.read(view(state.memory), footprint);
    if (!request.footprint.overlaps(footprint) || word == line.writes.back().word) continue;
    if (line.writes.size() == kMaxWritesToLine) {
      throw InputError({},
                       fmt::format("an instruction is changed over {} times with no DC and IC", kMaxWritesToLine - 1));
    }
    line.writes.push_back({word, request.origins});
  }
}

// "Fetch instruction", with its variants for conditional branches and for unpredictable behaviour.
std::vector<Word> IFlatStorage::fetchable(const Line& line, ThreadId thread) const {
  std::set<std::uint32_t> words;
  Address latest_store = 0;
  for (std::size_t n = 0; n < line.writes.size(); ++n) {
    if ((line.threads[thread].cached & bit(n)) == 0) continue;
    words.insert(static_cast<std::uint32_t>(line.writes[n].word));
    latest_store = line.writes[n].store;
  }
  const Decoder& decoder = *program_.decoder;
  std::set<Word> choices(words.begin(), words.end());
  if (words.size() > 1 &&
      !std::ranges::all_of(words, [&](auto word) { return decoder.is_concurrently_modifiable(word); })) {
    for (const std::uint32_t condition : words) {
      for (const std::uint32_t target : words) {
        const std::optional<std::uint32_t> mixed = decoder.mix_branches(condition, target);
        if (!mixed) return {kUnpredictableFetch | latest_store};
        choices.insert(*mixed);
      }
    }
  }
  if (program_.cache_type.dic) return {line.writes.back().word};
  return {choices.begin(), choices.end()};
}

// "Decode instruction".
void IFlatStorage::decode(const State& state, const StorageRequest& request, ResponseSink& responses) const {
  State next = state;
  Line& line = *std::ranges::find(next.lines, request.footprint.address, &Line::address);
  const Word queued = std::exchange(line.threads[request.thread].queued, kNotQueued);
  if (has_queues_ && (queued == kNotQueued || queued == kRequested)) return;
  for (const Word fetched : has_queues_ ? std::vector{queued} : fetchable(line, request.thread)) {
    if (StorageListener* listener = responses.listener) listener->label(show(line, fetched, listener->names()));
    respond(next, responses, fetched);
  }
}

// "Commit ISB".
void IFlatStorage::commit_isb(State& state, ThreadId thread) const {
  for (Line& line : state.lines) program_.cache_type.dic ? line.invalidate(thread) : line.refetch(thread);
}

void IFlatStorage::accept(StateView words, const StorageRequest& request, ResponseSink& responses) const {
  using enum StorageRequest::Cache;
  State state = load(words);
  if (request.kind == StorageRequest::Kind::kRead) {
    return responses.add({.reply = images_.read(view(state.memory), request.footprint)});
  }
  if (request.kind == StorageRequest::Kind::kWrite) {
    propagate_write(state, request);
    const Notice overwritten = {.threads = other_threads(request.thread), .footprint = request.footprint};
    return respond(std::move(state), responses, 0, {&overwritten, 1});
  }

  PendingIc ic = {request.thread, request.footprint, 0};
  Word is_complete = 1;
  switch (request.cache) {
    case kNone: commit_isb(state, request.thread); break;
    case kDecode: return decode(state, request, responses);
    case kClean:  // "Perform DC".
      for (Line& line : state.lines)
        line.clean = line.address == request.footprint.address ? line.writes.size() - 1 : line.clean;
      break;
    case kBeginInvalidation:
      for (Line& line : state.lines) {
        if (!ic.covers(line.address) || program_.cache_type.dic) continue;
        for (ThreadId thread = 0; is_lazy_ && thread < line.threads.size(); ++thread) line.invalidate(thread);
        if (!is_lazy_) ic.threads_left |= line.fetchers;
      }
      if (ic.threads_left != 0)
        state.pending.insert(std::ranges::upper_bound(state.pending, ic.key(), {}, &PendingIc::key), ic);
      is_complete = is_lazy_ ? 1 : 0;
      break;
    case kCompleteInvalidation:
      if (std::ranges::binary_search(state.pending, ic.key(), {}, &PendingIc::key)) return;
  }
  respond(std::move(state), responses, is_complete);
}

// "Fetch request", "Update instruction cache" and "Fetch instruction".
void IFlatStorage::step_thread(const State& state, std::size_t number, ThreadId thread, ResponseSink& responses) const {
  const Line& line = state.lines[number];
  const auto offer = [&](const char* name, const std::string& part, Word subject, Line::PerThread after) {
    if (StorageListener* listener = responses.listener) {
      listener->label(fmt::format("{}: {}", name, show(line, subject, listener->names())), part);
    }
    State next = state;
    next.lines[number].threads[thread] = after;
    respond(std::move(next), responses);
  };
  const auto [cached, queued] = line.threads[thread];
  if (queued == kNotQueued) offer("fetch request", queue_name(thread), kRequested, {cached, kRequested});
  for (std::size_t n = line.clean; n < line.writes.size(); ++n) {
    if ((cached & bit(n)) != 0) continue;
    offer("update instruction cache", icache_name(thread), line.writes[n].word, {cached | bit(n), queued});
  }
  if (queued != kRequested) return;
  for (const Word fetched : fetchable(line, thread))
    offer("fetch instruction", queue_name(thread), fetched, {cached, fetched});
}

void IFlatStorage::step(StateView words, bool threads_finished, ResponseSink& responses) const {
  if (!has_queues_ || threads_finished) return;
  const State state = load(words);
  for (ThreadId thread = 0; thread < program_.threads.size(); ++thread) {
    for (std::size_t line = 0; line < state.lines.size(); ++line) {
      if ((state.lines[line].fetchers & bit(thread)) != 0) step_thread(state, line, thread, responses);
    }
    for (std::size_t n = 0; n < state.pending.size(); ++n) {
      if ((state.pending[n].threads_left & bit(thread)) == 0) continue;
      if (responses.listener != nullptr)
        responses.listener->label(fmt::format("propagate IC to thread {}", thread), kPendingName, n);
      State next = state;
      for (Line& line : next.lines) {
        if (next.pending[n].covers(line.address)) line.invalidate(thread);
      }
      next.pending[n].threads_left &= ~bit(thread);
      if (next.pending[n].threads_left == 0) next.pending.erase(next.pending.begin() + static_cast<std::ptrdiff_t>(n));
      respond(std::move(next), responses);
    }
  }
}

Word IFlatStorage::final_value(StateView words, Footprint footprint) const {
  return images_.read(view(load(words).memory), footprint);
}

std::string IFlatStorage::show(const Line& line, Word fetched, const Names& names) const {
  std::string place = names.location(cache_line_of(line.address));
  if (fetched == kRequested) return place;
  if ((fetched & kUnpredictableFetch) != 0) return place + " is unpredictable";
  const auto word = static_cast<std::uint32_t>(fetched);
  return place + "=" + names.instruction_word(word, program_.decoder->disassemble(word, line.address));
}

StorageView IFlatStorage::describe(StateView words, const Names& names) const {
  using enum StoragePart::Kind;
  const State state = load(words);
  StorageView storage;
  for (ThreadId thread = 0; thread < program_.threads.size(); ++thread) {
    StoragePart queue{kQueue, queue_name(thread), bit(thread)};
    StoragePart cache{kCache, icache_name(thread), bit(thread)};
    for (const Line& line : state.lines) {
      const auto [cached, queued] = line.threads[thread];
      if (queued != kNotQueued) queue.entries.push_back(show(line, queued, names));
      for (std::size_t n = 0; n < line.writes.size(); ++n) {
        if ((cached & bit(n)) != 0) cache.entries.push_back(show(line, line.writes[n].word, names));
      }
    }
    if (!program_.cache_type.dic) storage.parts.insert(storage.parts.end(), {queue, cache});
  }
  StoragePart pending{kQueue, kPendingName};
  for (const PendingIc& ic : state.pending) {
    pending.entries.push_back(fmt::format("thread {}'s IC of {}, to reach {}", ic.thread,
                                          ic.lines.size == 0 ? "all lines" : names.location(ic.lines),
                                          name_threads(ic.threads_left)));
  }
  StoragePart data_cache{kCache, "data cache"};
  StoragePart memory = images_.describe(view(state.memory), names);
  for (const Line& line : state.lines) {
    const std::string prefix = names.location(cache_line_of(line.address)) + "=";
    std::erase_if(memory.entries, [&](const std::string& entry) { return entry.starts_with(prefix); });
    for (std::size_t n = line.clean; n < line.writes.size(); ++n) {
      (n == line.clean ? memory : data_cache).entries.push_back(show(line, line.writes[n].word, names));
    }
  }
  storage.parts.insert(storage.parts.end(), {pending, data_cache, memory});
  return storage;
}

}  // namespace ravel
