// Which step comes next: placing a write in coherence order, running a thread, or giving a read its source.
#include <algorithm>

#include "models/graph/machine.hpp"
#include "ravel/bytes.hpp"

namespace ravel::graph {

Machine::Machine(const Program& program, const Phase* phase, const ThreadPolicy& policy, const ExploreOptions& options,
                 Knowledge& knowledge, Chooser& chooser)
    : program_(program),
      phase_(phase),
      stack_pointer_(phase != nullptr ? phase->system.stack_pointer() : kMaxRegisters),
      red_zone_(program.architecture == Architecture::kX86 ? process::kRedZone : 0),
      idle_count_(phase != nullptr ? phase->system.idle_count() : 0),
      policy_(policy),
      loop_policy_(LoopPolicy::of(program, options)),
      records_accesses_(program.shared_code != nullptr || options.wants_witness),
      pins_polls_(phase != nullptr && options.reductions.idle_iterations),
      knowledge_(knowledge),
      waits_(knowledge.waits),
      chooser_(chooser),
      graph_(trail_, policy.own_write_lifts_atomicity),
      thunks_(trail_, graph_),
      memory_(program, phase != nullptr ? &phase->start.memory : nullptr, knowledge),
      threads_(knowledge.threads.size()),
      frames_(1),
      reservations_(1) {
  for (ThreadId id = 0; id < threads_.size(); ++id) threads_[id].id = id;
  for (auto& [head, facts] : knowledge.loops) {
    facts.assumed_dead = {};
    add_loop(head, facts);
  }
  if (phase != nullptr) resume_process();
  for (ThreadId id = 0; id < program.threads.size(); ++id) {
    Hart& hart = threads_[id];
    const Thread& thread = program.threads[id];
    for (std::size_t n = 0; n < thread.registers.size(); ++n) hart.registers[n].datum.lazy.value = thread.registers[n];
    go_to(hart, thread.text.address, false);
  }
}

Machine::Mark Machine::mark() {
  const auto count = [](const auto& items) { return static_cast<std::uint32_t>(items.size()); };
  ++now_;
  return {trail_.size(),          changes_.size(), accesses_.size(),     graph_.nodes().size(),
          thunks_.stack().size(), count(frames_),  count(reservations_), count(guesses_),
          count(remappings_),     count(endings_), count(printed_),      count(thread_fences_)};
}

void Machine::undo_to(const Mark& mark) {
  trail_.undo_to(mark.trail);
  for (; changes_.size() > mark.changes; changes_.pop_back()) *changes_.back().slot = changes_.back().old;
  accesses_.resize(mark.accesses);
  graph_.nodes().truncate(mark.nodes);
  thunks_.stack().truncate(mark.thunks);
  frames_.resize(mark.frames);
  remappings_.resize(mark.remappings);
  endings_.resize(mark.endings);
  printed_.resize(mark.printed);
  thread_fences_.resize(mark.thread_fences);
  reservations_.resize(mark.reservations);
  guesses_.resize(mark.guesses);
  thunks_.refresh();
  is_dead_end_ = false;
}

// Writes go first and reads last, so that reads find as many writes as possible and are seldom put off.
Progress Machine::step() {
  for (const Hart& hart : threads_) {
    if (const NodeId write = ready_write(hart)) return settle(write);
  }
  if (phase_ != nullptr && lone_thread() != nullptr) return Progress::kComplete;
  // One that has run long by itself may be spinning on what only seems private, so it lets the others go first.
  Hart* slowest = nullptr;
  for (Hart& hart : threads_) {
    if (!can_run(hart)) continue;
    if (hart.state.slices == 0) return run(hart);
    if (slowest == nullptr || hart.state.slices < slowest->state.slices) slowest = &hart;
  }
  return step_read(slowest);
}

// A write that is ordered after a pending read waits for it, unless its own thread needs it sooner.
NodeId Machine::ready_write(const Hart& hart) {
  bool has_pending_read = false;
  for (NodeId id = hart.state.first_pending; id != 0; id = graph_[id].next_pending) {
    const Node& node = graph_[id];
    has_pending_read |= !node.is_write();
    if (!node.is_write()) continue;
    const bool awaits_read =
        (node.follows_reads && has_pending_read) || (node.paired != 0 && graph_[node.paired].is_pending());
    // The next atomic of a run has no use for this one's write until that has a value.
    const bool is_in_run = phase_ != nullptr && graph_[node.own_next].may_pair && node.paired != 0 &&
                           graph_[node.paired].is_pending() && !thunks_.value_of(node.written);
    if ((node.own_next != 0 && !is_in_run) || (!awaits_read && thunks_.value_of(node.written))) return id;
  }
  return 0;
}

bool Machine::is_behind_write(const Node& read) const {
  return graph_[read.own_previous].is_write() && graph_[read.own_previous].is_pending();
}

bool Machine::can_run(Hart& hart) {
  const State& state = hart.state;
  if (state.status != Status::kRunning || (state.drains && state.first_pending != 0)) return false;
  for (NodeId id = state.first_pending; id != 0; id = graph_[id].next_pending) {
    const Node& node = graph_[id];
    if (!node.is_write() && (state.awaits_reads || (node.ordinal < node.cell->placed && !is_behind_write(node))))
      return false;
  }
  return thunks_.value_of(state.awaited).has_value();
}

bool Machine::may_yet_be_written(const Node& read) const {
  if (phase_ != nullptr && process::kHandOvers.holds(read.cell->footprint.address)) return false;
  const std::uint32_t* const most =
      &read.cell->facts->most_writes[phase_ != nullptr ? read.thread * threads_.size() : 0];
  const bool races = is_in_race(read);
  return std::ranges::any_of(threads_, [&](const Hart& hart) {
    const Usage& usage = read.cell->usage[hart.id];
    const State& state = hart.state;
    const ThreadFacts& facts = knowledge_.threads[hart.id];
    const bool may_go_on = state.status == Status::kFinished
                               ? state.lives < facts.most_lives && (facts.creators & ~bit(read.thread)) != 0
                               : state.status <= Status::kAsleep || state.status == Status::kDozing;
    return hart.id != read.thread && usage.placed < std::max(races && may_go_on ? most[hart.id] : 0, usage.writes);
  });
}

bool Machine::is_waiting(const Node& read) {
  return waits_.contains({read.instruction, thunks_.value_of(graph_[read.cell->last_write].written).value_or(0)});
}

// A read that will not be put off goes first, and one that would only spin goes last.
Progress Machine::step_read(Hart* slowest) {
  NodeId best = 0;
  int best_rank = 0;
  bool has_pending = false;
  for (const Hart& hart : threads_) {
    for (NodeId id = hart.state.first_pending; id != 0; id = graph_[id].next_pending) {
      const Node& node = graph_[id];
      has_pending = true;
      if (node.is_write() || is_behind_write(node)) continue;
      const bool may_wait = may_yet_be_written(node);
      const bool has_news = node.ordinal < node.cell->placed;
      if (!has_news && !may_wait) return Progress::kDeadEnd;
      const int rank = !has_news ? 0 : !may_wait ? 3 : best_rank < 2 && !is_waiting(node) ? 2 : 1;
      if (rank > best_rank) std::tie(best, best_rank) = std::pair(id, rank);
    }
  }
  if (best == 0 && slowest != nullptr) return run(*slowest);
  return best != 0 ? settle(best) : has_pending ? Progress::kDeadEnd : Progress::kComplete;
}

Progress Machine::settle(NodeId access) {
  Node& node = graph_[access];
  State& state = threads_[node.thread].state;
  const Graph::Writes options = graph_.options(access);
  const std::size_t ways = options.size() + (!node.is_write() && may_yet_be_written(node) ? 1 : 0);
  if (ways == 0) return Progress::kDeadEnd;
  const std::size_t choice = ways == 1 ? 0 : chooser_.choose(ways);
  if (ways > 1 || choice == options.size()) ++trail_.save(state.tally.choices);
  if (choice == options.size()) {
    trail_.save(node.ordinal) = node.cell->placed;
    return Progress::kGoesOn;
  }

  NodeId* link = &state.first_pending;
  while (*link != access) link = &graph_[*link].next_pending;
  trail_.save(*link) = node.next_pending;
  if (!graph_.settle(access, options[choice], state.latest_settled > access)) return Progress::kDeadEnd;
  if (!thread_fences_.empty() && !close_thread_fences()) return Progress::kDeadEnd;
  trail_.save(state.latest_settled) = std::max(state.latest_settled, access);
  thunks_.refresh();
  return note_settled(node) && guesses_may_hold() ? Progress::kGoesOn : Progress::kDeadEnd;
}

// Returns whether each spinning thread still would.
bool Machine::note_settled(const Node& access) {
  const Node& other = graph_[access.from];
  if (access.is_write() && takes_lock(access.from) && other.thread != access.thread)
    learn_use(*access.cell, &CellFacts::is_probed);
  if (access.cell->record != nullptr && !access.is_write() && other.thread == kNoThread &&
      process::is_junk(other.written.value, access.cell->footprint.size))
    phase_->system.note_junk_read();
  if (other.frees) use_after_free(access);
  if (access.frees && access.next_write != 0) use_after_free(graph_[access.next_write]);
  return std::ranges::none_of(
      threads_, [&](const Hart& hart) { return hart.state.status == Status::kSpinning && !would_spin_on(hart); });
}

// The thread may have run on, even through an iteration that seemed idle. It stops wherever it is.
void Machine::use_after_free(const Node& access) {
  Hart& hart = threads_[access.thread];
  if (access.frees || hart.state.status == Status::kFaulted) return;
  trail_.save(hart.state);
  fail(hart, {site_at(access.instruction).instruction, access.cell->footprint, access.is_write()});
}

bool Machine::guesses_may_hold() {
  return std::ranges::all_of(guesses_, [&](const Guess& guess) {
    const std::optional<Word> value = thunks_.value_of(guess.condition);
    return !value || (*value != 0) == guess.is_true;
  });
}

Outcome Machine::outcome() {
  Outcome values;
  for (const Observable& observable : program_.observables) {
    if (observable.kind == Observable::Kind::kRegister) {
      Hart& hart = threads_[observable.thread];
      const Lazy value = read(hart, hart.registers[observable.name], observable.name).lazy;
      values.push_back(thunks_.value_of(value).value_or(0));
      continue;
    }
    Memory::Cells cells;
    if (memory_.find(observable.memory, cells) == Memory::Lookup::kCutAnew) is_spoilt_ = true;
    Word& value = values.emplace_back();
    for (Cell* const cell : cells) {
      Lazy part = cell->last_write != 0 ? graph_[cell->last_write].written : cell->slot.datum.lazy;
      // Any thread might yet turn out to write it, in an iteration that is then not idle.
      for (std::size_t thread = 0; !cell->is_shared() && thread < threads_.size(); ++thread) {
        Slot last_write = {.known_at = cell->slot.written_at};
        read(threads_[thread], last_write, cell->footprint.address);
      }
      thunks_.force(part);
      value |= renumber(part.value, cell->footprint.address, observable.memory.address);
    }
  }
  return values;
}

}  // namespace ravel::graph
