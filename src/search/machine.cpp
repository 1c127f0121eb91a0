#include "machine.hpp"

#include <stdexcept>

#include "persistent_set.hpp"

namespace ravel::search {
namespace {

constexpr TransitionSet kAllTransitions = ~TransitionSet{0};

bool cares_about(const ThreadNode& node, const Notice& notice) {
  return notice.kind == Notice::Kind::kAnswer ||
         std::ranges::any_of(node.watched, [&](Footprint watched) { return watched.overlaps(notice.footprint); });
}

}  // namespace

Machine::Machine(const Program& program, std::span<const ThreadSubsystem* const> threads,
                 const StorageSubsystem& storage, CountedMemory& memory)
    : program_(program), requests_(memory), storage_(storage, requests_, memory) {
  for (const ThreadSubsystem* thread : threads)
    threads_.push_back(std::make_unique<ThreadTable>(*thread, requests_, memory));
}

Id Machine::count_ids(std::size_t component) const {
  return component < threads_.size() ? threads_[component]->size() : storage_.size();
}

void Machine::append_initial(Scratch& scratch, StateList& successors, Tally& tally) {
  SystemState state{};
  for (std::size_t thread = 0; thread < threads_.size(); ++thread) {
    state[thread] = threads_[thread]->start(scratch.arena);
    if (fate_of(state[thread]) != Fate::kAlive) return tally.count(fate_of(state[thread]));
  }
  for (const StorageTable::Response& initial : storage_.start(scratch.arena)) {
    successors.push(state.data())[threads_.size()] = initial.state;
  }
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
  for (const StorageTable::Response& response : storage_.step(state[count], finished, scratch.arena))
    deliver(from, response);
  if (from.has_moved) return false;
  if (finished && storage_.subsystem().is_quiescent(storage_[state[count]])) return true;
  tally.count(Fate::kDeadEnd);
  return false;
}

void Machine::append_outcome(const Id* state, StateBuffer& outcome) const {
  const StateView memory = storage_[state[threads_.size()]];
  std::array<std::size_t, kMaxThreads> taken{};
  for (const Observable& observable : program_.observables) {
    const ThreadId thread = observable.thread;
    outcome.push_back(observable.kind == Observable::Kind::kMemory
                          ? storage_.subsystem().final_value(memory, observable.memory)
                          : (*threads_[thread])[state[thread]].observed[taken[thread]++]);
  }
}

// Numbers all threads' transitions in a row.
TransitionSet Machine::choose_transitions(const Expansion& from) const {
  if (!storage_.only_conflicts_interact()) return kAllTransitions;
  const std::span<RecentChoice> recent = from.scratch.choices;
  if (recent.empty()) return find_persistent_set(from);
  const std::size_t width = 63 / threads_.size();
  Word futures = 1;
  for (std::size_t thread = 0; thread < threads_.size(); ++thread) {
    const Word future = threads_[thread]->name_future(*from.nodes[thread], from.scratch.arena);
    if (future >> width != 0) return find_persistent_set(from);
    futures = futures << width | future;
  }
  RecentChoice& choice = recent[mix(futures) & (recent.size() - 1)];
  if (choice.futures != futures) choice = {futures, find_persistent_set(from)};
  return choice.chosen;
}

TransitionSet Machine::find_persistent_set(const Expansion& from) const {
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
  Arena& arena = from.scratch.arena;
  const StorageTable::Response unchanged = {.state = from.state[threads_.size()]};
  const StorageTable::Responses responses =
      move.request == Move::kNoRequest ? std::span(&unchanged, 1)
                                       : storage_.accept(unchanged.state, move.request, from.scratch.responses, arena);
  ThreadTable& table = *threads_[thread];
  for (const StorageTable::Response& response : responses) {
    Id* const next = deliver(from, response);
    if (next == nullptr) continue;
    if (next[thread] == from.state[thread]) {
      next[thread] = table.take(*from.nodes[thread], move, response.reply, arena);
    } else {
      // Being overwritten leaves the thread's transitions as they were.
      const ThreadNode& noticed = table[next[thread]];
      const auto same_move = std::ranges::find(noticed.moves, move.name, &Move::name);
      if (same_move == noticed.moves.end())
        throw std::logic_error("a notice has disabled the transition that caused it");
      next[thread] = table.take(noticed, *same_move, response.reply, arena);
    }
    if (fate_of(next[thread]) == Fate::kAlive) continue;
    from.tally.count(fate_of(next[thread]));
    from.successors.pop();
  }
}

// Appends the successor in which storage has responded and threads have had its notices, unless the trace ends there.
Id* Machine::deliver(Expansion& from, const StorageTable::Response& response) {
  from.has_moved = true;
  ++from.tally.transitions;
  Id* const next = from.successors.push(from.state);
  next[threads_.size()] = response.state;
  for (const auto& [notice, name] : response.notices) {
    for (std::uint32_t rest = notice.threads & (bit(threads_.size()) - 1); rest != 0; rest &= rest - 1) {
      const auto thread = static_cast<std::size_t>(std::countr_zero(rest));
      const ThreadNode& node =
          next[thread] == from.state[thread] ? *from.nodes[thread] : (*threads_[thread])[next[thread]];
      if (!cares_about(node, notice)) continue;
      next[thread] = threads_[thread]->notice(node, notice, name, from.scratch.arena);
      if (fate_of(next[thread]) == Fate::kAlive) continue;
      from.tally.count(fate_of(next[thread]));
      from.successors.pop();
      return nullptr;
    }
  }
  return next;
}

}  // namespace ravel::search
