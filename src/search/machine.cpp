#include "src/search/machine.hpp"

#include <stdexcept>

#include "src/search/persistent_set.hpp"

namespace ravel::search {
namespace {

constexpr TransitionSet kAllTransitions = ~TransitionSet{0};

[[gnu::always_inline]] inline bool cares_about(const ThreadNode& node, const Notice& notice) {
  for (const Footprint watched : node.watched) {
    if (watched.overlaps(notice.footprint)) return true;
  }
  return notice.kind != Notice::Kind::kOverwritten;
}

}  // namespace

Machine::Machine(const Program& program, const Subsystems& system, CountedMemory& memory, const Origin* origin,
                 HangCheck is_hang)
    : program_(program),
      origin_(origin),
      is_hang_(std::move(is_hang)),
      requests_(memory),
      storage_(*system.storage, requests_, memory) {
  for (const auto& thread : system.threads)
    threads_.push_back(std::make_unique<ThreadTable>(*thread, requests_, memory));
}

Id Machine::count_ids(std::size_t component) const {
  return component < threads_.size() ? threads_[component]->size() : storage_.size();
}

// The rules take time in proportion to the size of a state.
std::uint64_t Machine::work() const {
  std::uint64_t work = storage_.words() / 2;
  for (const auto& thread : threads_) work += 2 * thread->words();
  return work;
}

void Machine::append_initial(Scratch& scratch, StateList& successors, Tally& tally) {
  SystemState state{};
  for (std::size_t thread = 0; thread < threads_.size(); ++thread) {
    state[thread] = origin_ != nullptr ? threads_[thread]->resume(origin_->threads[thread], scratch.arena)
                                       : threads_[thread]->start(scratch.arena);
    if (fate_of(state[thread]) != Fate::kAlive) return tally.count(fate_of(state[thread]));
  }
  if (origin_ != nullptr) {
    successors.push(state.data())[threads_.size()] = storage_.intern(origin_->storage, scratch.arena);
    return;
  }
  const StorageTable::Responses choices = storage_.start(scratch.arena);
  for (const StorageTable::Response& initial : choices) {
    successors.push(state.data())[threads_.size()] = initial.state;
    if (scratch.steps != nullptr && choices.size() > 1)
      scratch.steps->push_back({Step::Kind::kStorage, 0, 0, initial.ordinal});
  }
}

bool Machine::append_successors(const Id* state, Scratch& scratch, StateList& successors, Tally& tally) {
  std::array<const ThreadNode*, kMaxThreads> nodes;
  Expansion from = {state, nodes.data(), scratch, successors, tally};
  const std::size_t count = threads_.size();
  const auto [urgent, finished, has_stopped, fault] = survey(state, nodes.data());
  const auto note_stall = [&, found = successors.size(), pruned = tally.pruned] {
    tally.stalls += successors.size() == found && tally.pruned != pruned ? 1 : 0;
    return false;
  };
  if (urgent < count) {
    for (const Move& move : from.nodes[urgent]->moves) take(from, urgent, move);
    return note_stall();
  }
  if (fault != nullptr) {
    tally.count(*fault);
    return false;
  }

  const bool drains = program_.shared_code ? finished : has_stopped;  // A litmus test's hang is judged after that.
  TransitionSet chosen = choose_transitions(from);
  for (std::size_t thread = 0; thread < count; ++thread) {
    for (const Move& move : from.nodes[thread]->moves) {
      if ((chosen & 1) != 0) take(from, thread, move);
      chosen = std::rotr(chosen, 1);
    }
  }
  for (const StorageTable::Response& response : storage_.step(state[count], drains, scratch.arena))
    add_successor(from, 0, nullptr, response);
  if (from.has_moved) return note_stall();
  if (finished && storage_.subsystem().is_quiescent(storage_[state[count]])) return true;
  static const ThreadFault kHang(InputError({}, "a thread spins for ever"), FaultKind::kFailure);
  const std::optional<bool> is_hang = is_hang_ && has_stopped && !finished ? hangs(from) : false;
  is_hang == true ? tally.count(kHang) : tally.count(is_hang ? Fate::kDeadEnd : Fate::kRunLength);
  return false;
}

std::optional<bool> Machine::hangs(const Expansion& from) const {
  const StateView storage = storage_[from.state[threads_.size()]];
  Origin state = {.storage = {storage.begin(), storage.end()}};
  for (const ThreadNode* node : std::span(from.nodes, threads_.size()))
    state.threads.emplace_back(node->words.begin(), node->words.end());
  return is_hang_(state);
}

void Machine::append_outcome(const Id* state, StateBuffer& outcome) const {
  const StateView memory = storage_[state[threads_.size()]];
  std::array<std::uint16_t, kMaxThreads> taken{};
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
  for (const ThreadNode* node : std::span(from.nodes, threads_.size())) {
    if (!node->commutes) return kAllTransitions;
    if (node->moves.empty()) continue;
    futures[active] = {node->future.data(), node->future.size(), total, static_cast<unsigned>(node->moves.size())};
    total += futures[active++].count;
  }
  return total > 64 ? kAllTransitions : smallest_persistent_set(std::span(futures).first(active));
}

[[gnu::always_inline]] inline void Machine::take(Expansion& from, std::size_t thread, const Move& move) {
  const StorageTable::Response unchanged = {.state = from.state[threads_.size()]};
  for (const StorageTable::Response& response : respond(unchanged, move, from.scratch))
    add_successor(from, thread, &move, response);
}

// Threads have the notices first. `nodes` are those of the state, which saves looking them up.
[[gnu::always_inline]] inline Fate Machine::follow(Id* state, const ThreadNode* const* nodes, std::size_t thread,
                                                   const Move* move, const StorageTable::Response& response,
                                                   Arena& arena) {
  state[threads_.size()] = response.state;
  Word noticed = 0;
  const auto node_of = [&](std::size_t id) -> const ThreadNode& {
    return nodes != nullptr && (noticed & bit(id)) == 0 ? *nodes[id] : (*threads_[id])[state[id]];
  };
  for (const auto& [notice, name] : response.notices) {
    for (ThreadMask rest = notice.threads & bits_below(threads_.size()); rest != 0; rest &= rest - 1) {
      const auto id = static_cast<std::size_t>(std::countr_zero(rest));
      const ThreadNode& node = node_of(id);
      if (!cares_about(node, notice)) continue;
      state[id] = threads_[id]->notice(node, notice, name, arena);
      if (fate_of(state[id]) != Fate::kAlive) return fate_of(state[id]);
      noticed |= bit(id);
    }
  }
  if (move == nullptr) return Fate::kAlive;
  const ThreadNode& node = node_of(thread);
  if ((noticed & bit(thread)) != 0) {
    // Being overwritten leaves the thread's transitions as they were.
    const auto same_move = std::ranges::find(node.moves, move->name, &Move::name);
    if (same_move == node.moves.end()) throw std::logic_error("a notice has disabled the transition that caused it");
    move = &*same_move;
  }
  state[thread] = threads_[thread]->take(node, *move, response.reply, arena);
  return fate_of(state[thread]);
}

Fate Machine::follow(Id* state, std::size_t thread, const Move* move, const StorageTable::Response& response,
                     Arena& arena) {
  return follow(state, nullptr, thread, move, response, arena);
}

[[gnu::always_inline]] inline void Machine::add_successor(Expansion& from, std::size_t thread, const Move* move,
                                                          const StorageTable::Response& response) {
  from.has_moved = true;
  ++from.tally.transitions;
  const Fate fate = follow(from.successors.push(from.state), from.nodes, thread, move, response, from.scratch.arena);
  if (fate != Fate::kAlive) {
    from.tally.count(fate);
    from.successors.pop();
  } else if (from.scratch.steps != nullptr) {
    from.scratch.steps->push_back(step_of(thread, move, response));
  }
}

}  // namespace ravel::search
