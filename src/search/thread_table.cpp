#include "src/search/thread_table.hpp"

#include <cstring>

namespace ravel::search {
namespace {

Id intern_request(Interner<RequestNode>& requests, const StorageRequest& request, Arena& arena) {
  static_assert(sizeof request.access + sizeof request.barrier <= 3 * sizeof(Word));
  const Word small_fields = static_cast<Word>(request.cache) << 56 | Word{request.thread} << 40 |
                            Word{request.tag} << 24 | Word{request.bytes} << 16 | request.footprint.size << 8 |
                            static_cast<Word>(request.kind);
  std::array<Word, 7> words = {small_fields, request.footprint.address, request.value, 0, 0, 0, request.origins};
  std::memcpy(&words[3], &request.access, sizeof request.access);
  std::memcpy(reinterpret_cast<char*>(&words[3]) + sizeof request.access, &request.barrier, sizeof request.barrier);
  const Key key(words);
  if (const std::optional<Id> known = requests.find(key)) return *known;
  RequestNode& node = arena.make<RequestNode>(1).front();
  node = {arena.copy(words), request};
  return requests.add(key, node);
}

}  // namespace

class ThreadTable::Sink final : public ThreadStateSink {
 public:
  Sink(ThreadTable& table, Arena& arena) : table_(table), arena_(arena) {}

  Id result(Fate fate) const { return fate == Fate::kAlive ? *id_ : id_of(fate); }

  bool recognise(StateView state) override {
    id_ = table_.states_.find(key_.emplace(state));
    return id_.has_value();
  }

  void summarise(const ThreadSummary& summary) override {
    ThreadNode& node = arena_.make<ThreadNode>(1).front();
    const std::span<Move> moves = arena_.make<Move>(summary.transitions.size());
    for (std::size_t n = 0; n < moves.size(); ++n) {
      const ThreadTransition& transition = summary.transitions[n];
      moves[n].name = transition.name;
      if (transition.request) moves[n].request = intern_request(table_.requests_, *transition.request, arena_);
    }
    node.moves = moves;
    node.future = arena_.copy(summary.future);
    node.watched = arena_.copy(summary.watched);
    node.has_priority = summary.has_priority;
    node.speculative = summary.speculative;
    node.commutes = summary.commutes;
    node.is_parked = summary.is_parked;
    node.finished = summary.finished;
    node.early_writes = summary.early_writes;
    if (summary.fault) {
      const std::scoped_lock lock(table_.mutex_);
      node.fault = &table_.faults_.emplace_front(*summary.fault, summary.fault_kind);
    }
    node.observed = arena_.copy(summary.observed);
    node.words = arena_.copy(key_->words);
    id_ = table_.states_.add(*key_, node);
  }

 private:
  ThreadTable& table_;
  Arena& arena_;
  std::optional<Key> key_;
  std::optional<Id> id_;
};

Id ThreadTable::start(Arena& arena) {
  Sink sink(*this, arena);
  return sink.result(thread_.start(sink));
}

Id ThreadTable::resume(StateView state, Arena& arena) {
  Sink sink(*this, arena);
  return sink.result(thread_.resume(state, sink));
}

Id ThreadTable::intern_future(const ThreadNode& node, Arena& arena) {
  StateBuffer words = {node.commutes ? node.moves.size() : ~Word{0}};
  for (const FutureAccess& access : node.future) {
    words.insert(words.end(),
                 {access.footprint.address, access.footprint.size, access.is_write ? 1U : 0U, access.first});
  }
  const std::scoped_lock lock(mutex_);
  if (!futures_) futures_.emplace(memory_);
  return node.future_name = futures_->intern(view(words), arena);
}

Id ThreadTable::compute_take(const ThreadNode& from, const Move& move, Word reply, Arena& arena) {
  Sink sink(*this, arena);
  return sink.result(thread_.take(from.words, move.name, reply, sink));
}

Id ThreadTable::compute_notice(const ThreadNode& from, const Notice& notice, Arena& arena) {
  Sink sink(*this, arena);
  return sink.result(thread_.notice(from.words, notice, sink));
}

}  // namespace ravel::search
