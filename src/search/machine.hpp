// An abstract microarchitecture as a Model: a state is the id of each thread's state, and then storage's.
#pragma once

#include <functional>
#include <span>

#include "ravel/subsystems.hpp"
#include "ravel/trace.hpp"
#include "src/search/model.hpp"
#include "src/search/storage_table.hpp"
#include "src/search/thread_table.hpp"

namespace ravel::search {

// A state to start from, in place of the initial ones.
struct Origin {
  std::vector<std::vector<Word>> threads;
  std::vector<Word> storage;
};

// Says whether a state in which every thread has finished or parked is a hang, or nothing if it cannot tell. It is
// called concurrently.
using HangCheck = std::function<std::optional<bool>(const Origin&)>;

class Machine {
  // The persistent set of some threads' futures. Far fewer futures than states differ.
  struct RecentChoice {
    Word futures = 0;
    TransitionSet chosen = 0;
  };

 public:
  struct Scratch {
    Scratch(Arena& worker_arena, bool is_large)
        : arena(worker_arena),
          responses(arena.make<StorageTable::Recent>(is_large ? 4096 : 32)),
          choices(arena.make<RecentChoice>(is_large ? 65'536 : 0)) {}

    Arena& arena;
    std::span<StorageTable::Recent> responses;
    std::span<RecentChoice> choices;
    std::vector<Step>* steps =
        nullptr;  // If set, gets the step to each successor, and to each of several initial states.
  };

  Machine(const Program& program, const Subsystems& system, CountedMemory& memory, const Origin* origin = nullptr,
          HangCheck is_hang = {});

  std::size_t width() const { return threads_.size() + 1; }
  Id count_ids(std::size_t component) const;
  std::uint64_t work() const;
  void append_initial(Scratch& scratch, StateList& successors, Tally& tally);
  bool append_successors(const Id* state, Scratch& scratch, StateList& successors, Tally& tally);
  void append_outcome(const Id* state, StateBuffer& outcome) const;

  // What the threads of a state come to together. Priority comes before a fault.
  struct Survey {
    std::size_t urgent;  // The first thread with priority, or else their number.
    bool finished = true;
    bool has_stopped = true;             // Each has finished or parked.
    const ThreadFault* fault = nullptr;  // If it is real.
  };
  [[gnu::always_inline]] Survey survey(const Id* state, const ThreadNode** nodes) const {
    Survey found = {threads_.size()};
    bool early_writes = false;
    for (std::size_t thread = 0; thread < threads_.size(); ++thread) {
      const ThreadNode& node = *(nodes[thread] = &(*threads_[thread])[state[thread]]);
      if (node.has_priority) found.urgent = std::min(found.urgent, thread);
      found.finished &= node.finished;
      found.has_stopped &= node.finished || node.is_parked;
      early_writes |= node.early_writes;
      if (found.fault == nullptr) found.fault = node.fault;
    }
    if (early_writes) found.fault = nullptr;
    return found;
  }

  // For following one transition at a time.
  ThreadTable& thread(std::size_t id) { return *threads_[id]; }
  StorageTable& storage() { return storage_; }
  const StorageRequest& request(Id id) const { return requests_[id].request; }
  // `unchanged` has storage's state, and is the one response to a move with no request.
  StorageTable::Responses respond(const StorageTable::Response& unchanged, const Move& move, Scratch& scratch) {
    if (move.request == Move::kNoRequest) return {&unchanged, 1};
    return storage_.accept(unchanged.state, move.request, scratch.responses, scratch.arena);
  }
  // Changes the state by a response to a thread's move, or with no move by one of storage's own transitions.
  Fate follow(Id* state, std::size_t thread, const Move* move, const StorageTable::Response& response, Arena& arena);

 private:
  // A state being expanded.
  struct Expansion {
    const Id* state;
    const ThreadNode* const* nodes;
    Scratch& scratch;
    StateList& successors;
    Tally& tally;
    bool has_moved = false;
  };

  TransitionSet choose_transitions(const Expansion& from) const;
  TransitionSet find_persistent_set(const Expansion& from) const;
  std::optional<bool> hangs(const Expansion& from) const;
  void take(Expansion& from, std::size_t thread, const Move& move);
  void add_successor(Expansion& from, std::size_t thread, const Move* move, const StorageTable::Response& response);
  Fate follow(Id* state, const ThreadNode* const* nodes, std::size_t thread, const Move* move,
              const StorageTable::Response& response, Arena& arena);

  const Program& program_;
  const Origin* origin_;
  HangCheck is_hang_;
  Interner<RequestNode> requests_;
  StorageTable storage_;
  std::vector<std::unique_ptr<ThreadTable>> threads_;
};

static_assert(Model<Machine>);

inline Step step_of(std::size_t thread, const Move* move, const StorageTable::Response& response) {
  if (move == nullptr) return {Step::Kind::kStorage, 0, 0, response.ordinal};
  return {Step::Kind::kThread, static_cast<std::uint8_t>(thread), move->name, response.ordinal};
}

}  // namespace ravel::search
