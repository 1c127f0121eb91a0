// An abstract microarchitecture as a Model: a state is the id of each thread's state, and then storage's.
#pragma once

#include <span>

#include "model.hpp"
#include "storage_table.hpp"
#include "thread_table.hpp"

namespace ravel::search {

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
          choices(arena.make<RecentChoice>(is_large ? 16'384 : 0)) {}

    Arena& arena;
    std::span<StorageTable::Recent> responses;
    std::span<RecentChoice> choices;
  };

  Machine(const Program& program, std::span<const ThreadSubsystem* const> threads, const StorageSubsystem& storage,
          CountedMemory& memory);

  std::size_t width() const { return threads_.size() + 1; }
  Id count_ids(std::size_t component) const;
  void append_initial(Scratch& scratch, StateList& successors, Tally& tally);
  bool append_successors(const Id* state, Scratch& scratch, StateList& successors, Tally& tally);
  void append_outcome(const Id* state, StateBuffer& outcome) const;

 private:
  // A state being expanded.
  struct Expansion {
    const Id* state;
    std::array<const ThreadNode*, kMaxThreads> nodes;
    Scratch& scratch;
    StateList& successors;
    Tally& tally;
    bool has_moved = false;
  };

  TransitionSet choose_transitions(const Expansion& from) const;
  TransitionSet find_persistent_set(const Expansion& from) const;
  void take(Expansion& from, std::size_t thread, const Move& move);
  Id* deliver(Expansion& from, const StorageTable::Response& response);

  const Program& program_;
  Interner<RequestNode> requests_;
  StorageTable storage_;
  std::vector<std::unique_ptr<ThreadTable>> threads_;
};

static_assert(Model<Machine>);

}  // namespace ravel::search
