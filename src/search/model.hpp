// What the search needs of a model: states that are a few ids, and their successors.
#pragma once

#include <concepts>
#include <optional>
#include <tuple>
#include <vector>

#include "ravel/explore.hpp"
#include "ravel/thread_subsystem.hpp"
#include "src/search/arena.hpp"
#include "src/search/state_codec.hpp"

namespace ravel::search {

// States of one width, end to end.
class StateList {
 public:
  explicit StateList(std::size_t width) : width_(width) {}

  std::size_t size() const { return size_; }
  bool empty() const { return size_ == 0; }
  const Id* operator[](std::size_t n) const { return &ids_[n * width_]; }
  void clear() { size_ = 0; }
  void pop() { --size_; }

  // Returns the copy. As for copy_state(), `state` is in a SystemState or a StateList.
  Id* push(const Id* state) {
    if (ids_.size() < size_ * width_ + kMaxComponents) ids_.resize(2 * ids_.size() + 4 * kMaxComponents);
    return copy_state(&ids_[size_++ * width_], state, width_);
  }

  // Moves every other state to a new list, so that both get a share of the oldest and largest subtrees.
  StateList split() {
    StateList given(width_);
    StateList kept(width_);
    for (std::size_t n = 0; n < size_; ++n) (n % 2 == 0 ? given : kept).push((*this)[n]);
    *this = std::move(kept);
    return given;
  }

 private:
  std::size_t width_;
  std::size_t size_ = 0;
  std::vector<Id> ids_;
};

struct ThreadFault : InputError {
  ThreadFault(const InputError& error, FaultKind fault_kind) : InputError(error), kind(fault_kind) {}

  bool is_violation() const { return kind >= FaultKind::kFailure; }

  FaultKind kind;
};

// What one worker has found, apart from states and outcomes.
struct Tally {
  std::uint64_t transitions = 0;
  std::uint64_t dead_ends = 0;
  std::uint64_t pruned = 0;
  std::uint64_t stalls = 0;
  Cuts cuts;
  const ThreadFault* fault = nullptr;

  void count(Fate fate) {
    dead_ends += fate == Fate::kDeadEnd ? 1 : 0;
    pruned += fate == Fate::kPruned ? 1 : 0;
    cuts.loop_bound |= fate == Fate::kLoopBound;
    cuts.run_length |= fate == Fate::kRunLength;
  }

  // Keeps the first in the input, so that the report does not depend on who got where first.
  void count(const ThreadFault& found) {
    const auto rank = [](const ThreadFault& error) {
      return std::tuple(error.kind != FaultKind::kOutOfThreads, error.span().offset, std::string_view(error.what()));
    };
    if (fault == nullptr || rank(found) < rank(*fault)) fault = &found;
  }

  void add(const Tally& other) {
    transitions += other.transitions;
    dead_ends += other.dead_ends;
    pruned += other.pruned;
    stalls += other.stalls;
    cuts.loop_bound |= other.cuts.loop_bound;
    cuts.run_length |= other.cuts.run_length;
    if (other.fault != nullptr) count(*other.fault);
  }
};

// Workers share one model, so every operation must be safe to call concurrently, each with its own Scratch.
template <typename M>
concept Model = std::constructible_from<typename M::Scratch, Arena&, bool> &&  // The flag: the search is large.
                requires(M& model, typename M::Scratch& scratch, const Id* state, StateList& successors, Tally& tally,
                         StateBuffer& outcome, std::size_t component) {
                  { model.width() } -> std::same_as<std::size_t>;  // At most kMaxComponents.
                  { model.count_ids(component) } -> std::same_as<Id>;
                  { model.work() } -> std::same_as<std::uint64_t>;  // On those ids, as so many states.
                  model.append_initial(scratch, successors, tally);
                  // The same successors on every run. Returns true, and appends none, if the state is final.
                  { model.append_successors(state, scratch, successors, tally) } -> std::same_as<bool>;
                  model.append_outcome(state, outcome);
                };

}  // namespace ravel::search
