#include "machine.hpp"

#include "persistent_set.hpp"

namespace ravel::search {
namespace {

constexpr TransitionSet kAllTransitions = ~TransitionSet{0};

StateView view(const StateBuffer& buffer) { return {buffer.data(), buffer.size()}; }

bool is_watching(const ThreadNode& node, Footprint footprint) {
  return std::ranges::any_of(node.watched, [&](Footprint watched) { return watched.overlaps(footprint); });
}

}  // namespace

Machine::Machine(const Program& program, std::span<const ThreadSubsystem* const> threads,
                 const StorageSubsystem& storage, CountedMemory& memory)
    : program_(program),
      storage_(storage),
      only_conflicts_interact_(storage.only_conflicts_interact()),
      requests_(memory),
      storage_states_(memory) {
  for (const ThreadSubsystem* thread : threads)
    threads_.push_back(std::make_unique<ThreadTable>(*thread, requests_, memory));
}

Id Machine::count_ids(std::size_t component) const {
  return component < threads_.size() ? threads_[component]->size() : storage_states_.size();
}

void Machine::append_initial(Scratch& scratch, StateList& successors, Tally& tally) {
  SystemState state{};
  for (std::size_t thread = 0; thread < threads_.size(); ++thread) {
    state[thread] = threads_[thread]->start(scratch.arena);
    if (fate_of(state[thread]) != Fate::kAlive) return tally.count(fate_of(state[thread]));
  }
  state[threads_.size()] = storage_states_.intern(view(storage_.initial_state()), scratch.arena);
  successors.push(state.data());
}

bool Machine::append_successors(const Id* state, Scratch& scratch, StateList& successors, Tally& tally) {
  Expansion from{.state = state, .scratch = scratch, .successors = successors, .tally = tally};
  const std::size_t count = threads_.size();
  std::size_t urgent = count;
  bool finished = true;
  bool early_writes = false;
  const InputError* fault = nullptr;
  for (std::size_t thread = 0; thread < count; ++thread) {
    const ThreadNode& node = *(from.nodes[thread] = &(*threads_[thread])[state[thread]]);
    if (node.has_priority) urgent = std::min(urgent, thread);
    finished &= node.finished;
    early_writes |= node.early_writes;
    if (fault == nullptr) fault = node.fault;
  }
  if (urgent < count) {
    for (const Move& move : from.nodes[urgent]->moves) take(from, urgent, move);
    return false;
  }
  if (fault != nullptr && !early_writes) {
    tally.count(*fault);
    return false;
  }

  TransitionSet chosen = choose_transitions(from);
  for (std::size_t thread = 0; thread < count; ++thread) {
    for (const Move& move : from.nodes[thread]->moves) {
      if ((chosen & 1) != 0) take(from, thread, move);
      chosen = std::rotr(chosen, 1);
    }
  }
  if (!only_conflicts_interact_) take_storage_transitions(from);
  if (!from.has_moved && !finished) tally.count(Fate::kDeadEnd);
  return !from.has_moved && finished;
}

void Machine::append_outcome(const Id* state, StateBuffer& outcome) const {
  const StateView memory = storage_states_[state[threads_.size()]].words;
  std::array<std::size_t, kMaxThreads> taken{};
  for (const Observable& observable : program_.observables) {
    const ThreadId thread = observable.thread;
    outcome.push_back(observable.kind == Observable::Kind::kMemory
                          ? storage_.final_value(memory, observable.memory)
                          : (*threads_[thread])[state[thread]].observed[taken[thread]++]);
  }
}

// Numbers all threads' transitions in a row.
TransitionSet Machine::choose_transitions(const Expansion& from) const {
  if (!only_conflicts_interact_) return kAllTransitions;
  std::array<ThreadFuture, kMaxThreads> futures;
  std::size_t active = 0;
  unsigned total = 0;
  for (const ThreadNode* node : std::span(from.nodes).first(threads_.size())) {
    if (!node->commutes) return kAllTransitions;
    if (node->moves.empty()) continue;
    futures[active] = {node->future, total, static_cast<unsigned>(node->moves.size())};
    total += futures[active++].count;
  }
  return total > 64 ? kAllTransitions : smallest_persistent_set(std::span(futures).first(active));
}

void Machine::take(Expansion& from, std::size_t thread, const Move& move) {
  const Id storage = from.state[threads_.size()];
  const Response unchanged = {.state = storage};
  const Response& response =
      move.request == Move::kNoRequest ? unchanged : ask_storage(storage, move.request, from.scratch);
  if (response.state == Response::kRefused) return;
  from.has_moved = true;
  ++from.tally.transitions;
  const Id after = threads_[thread]->take(*from.nodes[thread], move, response.value, from.scratch.arena);
  if (fate_of(after) != Fate::kAlive) return from.tally.count(fate_of(after));
  Id* const next = from.successors.push(from.state);
  next[thread] = after;
  deliver(from, next, response);
}

void Machine::take_storage_transitions(Expansion& from) {
  const Id storage = from.state[threads_.size()];
  const StateView words = storage_states_[storage].words;
  for (unsigned transition = storage_.count_transitions(words); transition-- > 0;) {
    from.has_moved = true;
    ++from.tally.transitions;
    deliver(from, from.successors.push(from.state),
            intern(storage, storage_.take(words, transition), from.scratch.arena));
  }
}

// Completes the newest successor, or takes it back if its trace ends here.
void Machine::deliver(Expansion& from, Id* next, const Response& response) {
  next[threads_.size()] = response.state;
  for (std::uint32_t rest = response.overwritten_for & ((1U << threads_.size()) - 1); rest != 0; rest &= rest - 1) {
    const auto thread = static_cast<std::size_t>(std::countr_zero(rest));
    const ThreadNode& node =
        next[thread] == from.state[thread] ? *from.nodes[thread] : (*threads_[thread])[next[thread]];
    if (!is_watching(node, response.overwritten)) continue;
    next[thread] = threads_[thread]->overwrite(node, response.overwritten, from.scratch.arena);
    if (fate_of(next[thread]) == Fate::kAlive) continue;
    from.tally.count(fate_of(next[thread]));
    return from.successors.pop();
  }
}

const Machine::Response& Machine::ask_storage(Id state, Id request, Scratch& scratch) {
  const Word question = Word{state} << 32 | request;
  Response& cached = scratch.responses[mix(question) & (scratch.responses.size() - 1)];
  if (cached.question == question) return cached;
  const std::optional<StorageResponse> response =
      storage_.accept(storage_states_[state].words, requests_[request].request);
  cached = response ? intern(state, *response, scratch.arena) : Response{};
  cached.question = question;
  return cached;
}

Machine::Response Machine::intern(Id state, const StorageResponse& response, Arena& arena) {
  return {.state = response.state ? storage_states_.intern(view(*response.state), arena) : state,
          .overwritten_for = response.overwritten_for,
          .value = response.value,
          .overwritten = response.overwritten};
}

}  // namespace ravel::search
