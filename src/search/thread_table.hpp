// One thread's states and transitions, as far as the search has needed them.
//
// The thread subsystem's rules run once for each (state, transition, reply). Afterwards the answer is a pointer chase.
#pragma once

#include <forward_list>

#include "ravel/thread_subsystem.hpp"
#include "src/search/interner.hpp"
#include "src/search/model.hpp"

namespace ravel::search {

// A transition leads to a state's id, or ends its trace.
constexpr Id id_of(Fate fate) { return kFirstSpecialId + static_cast<Id>(fate); }
constexpr Fate fate_of(Id id) { return id < kFirstSpecialId ? Fate::kAlive : static_cast<Fate>(id - kFirstSpecialId); }

// Where a stimulus has been found to lead. Two workers may both add the same answer, which does no harm.
template <typename Result>
class Answers {
 public:
  template <typename Compute>
  Result find_or_add(Word stimulus, Arena& arena, Compute compute) const {
    for (const Answer* answer = newest_.load(std::memory_order_acquire); answer != nullptr; answer = answer->next) {
      if (answer->stimulus == stimulus) return answer->result;
    }
    return add(stimulus, compute(), arena);
  }

 private:
  [[gnu::noinline]] Result add(Word stimulus, Result result, Arena& arena) const {
    Answer& answer = arena.make<Answer>(1).front();
    answer = {stimulus, newest_.load(std::memory_order_acquire), result};
    while (!newest_.compare_exchange_weak(answer.next, &answer, std::memory_order_acq_rel)) {
    }
    return result;
  }

  struct Answer {
    Word stimulus;
    const Answer* next;
    Result result;
  };
  mutable std::atomic<const Answer*> newest_ = nullptr;
};

// A request, and a number that stands for it in caches.
struct RequestNode {
  std::span<const Word> words;
  StorageRequest request;
};

struct Move {
  static constexpr Id kNoRequest = kFirstSpecialId;

  std::uint32_t name = 0;
  Id request = kNoRequest;
  Answers<Id> after_reply;
};

// A ThreadSummary, made permanent.
struct ThreadNode {
  std::span<const Move> moves;
  std::span<const FutureAccess> future;
  std::span<const Footprint> watched;
  bool has_priority = false;
  bool commutes = false;
  bool finished = false;
  bool is_parked = false;
  bool early_writes = false;
  mutable std::atomic<Id> future_name = kFirstSpecialId;  // Given when a large search first asks.
  const ThreadFault* fault = nullptr;
  Answers<Id> after_notice;
  std::span<const Word> observed;
  std::span<const Word> words;
  TransitionSet speculative = 0;
};

class ThreadTable {
 public:
  ThreadTable(const ThreadSubsystem& thread, Interner<RequestNode>& requests, CountedMemory& memory)
      : thread_(thread), requests_(requests), states_(memory), memory_(memory) {}

  const ThreadSubsystem& subsystem() const { return thread_; }
  Id size() const { return states_.size(); }
  std::uint64_t words() const { return states_.words(); }
  const ThreadNode& operator[](Id id) const { return states_[id]; }

  Id start(Arena& arena);
  Id resume(StateView state, Arena& arena);

  Id take(const ThreadNode& from, const Move& move, Word reply, Arena& arena) {
    return move.after_reply.find_or_add(reply, arena, [&] { return compute_take(from, move, reply, arena); });
  }

  // States with the same name here have the same transitions and future, as far as persistent sets can tell.
  Id name_future(const ThreadNode& node, Arena& arena) {
    const Id name = node.future_name.load(std::memory_order_relaxed);
    return name != kFirstSpecialId ? name : intern_future(node, arena);
  }

  // Equal notices have equal names.
  Id notice(const ThreadNode& from, const Notice& notice, Word name, Arena& arena) {
    return from.after_notice.find_or_add(name, arena, [&] { return compute_notice(from, notice, arena); });
  }

 private:
  class Sink;

  Id intern_future(const ThreadNode& node, Arena& arena);
  Id compute_take(const ThreadNode& from, const Move& move, Word reply, Arena& arena);
  Id compute_notice(const ThreadNode& from, const Notice& notice, Arena& arena);

  const ThreadSubsystem& thread_;
  Interner<RequestNode>& requests_;
  Interner<ThreadNode> states_;
  CountedMemory& memory_;
  std::mutex mutex_;  // Guards the rest.
  std::optional<Interner<PlainNode>> futures_;
  std::forward_list<ThreadFault> faults_;
};

}  // namespace ravel::search
