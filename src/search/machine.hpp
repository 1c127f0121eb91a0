// An abstract microarchitecture as a Model: a state is the id of each thread's state, and then storage's.
#pragma once

#include <span>

#include "model.hpp"
#include "thread_table.hpp"

namespace ravel::search {

class Machine {
 public:
  // A StorageResponse, with its state interned.
  struct Response {
    static constexpr Id kRefused = kFirstSpecialId;

    Word question = ~Word{0};  // The ids of the state and the request that this answers.
    Id state = kRefused;
    std::uint32_t overwritten_for = 0;
    Word value = 0;
    Footprint overwritten;
  };

  // Storage has far more states than a thread, so each worker remembers only its recent responses.
  struct Scratch {
    Scratch(Arena& worker_arena, bool is_large)
        : arena(worker_arena), responses(arena.make<Response>(is_large ? 8192 : 64)) {}

    Arena& arena;
    std::span<Response> responses;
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
  void take(Expansion& from, std::size_t thread, const Move& move);
  void take_storage_transitions(Expansion& from);
  void deliver(Expansion& from, Id* next, const Response& response);
  const Response& ask_storage(Id state, Id request, Scratch& scratch);
  Response intern(Id state, const StorageResponse& response, Arena& arena);

  const Program& program_;
  const StorageSubsystem& storage_;
  const bool only_conflicts_interact_;
  Interner<RequestNode> requests_;
  Interner<PlainNode> storage_states_;
  std::vector<std::unique_ptr<ThreadTable>> threads_;
};

static_assert(Model<Machine>);

}  // namespace ravel::search
