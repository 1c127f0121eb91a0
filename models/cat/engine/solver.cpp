#include "models/cat/engine/solver.hpp"

#include "ravel/arithmetic.hpp"
#include "ravel/bytes.hpp"
#include "ravel/faults.hpp"
#include "ravel/limits.hpp"

namespace ravel::cat {

void Solver::start() {
  first_terms_.assign(1, 0);
  for (const Path* path : candidate_.paths) first_terms_.push_back(first_terms_.back() + path->terms.size());
  known_.resize(first_terms_.back());
  initial_values_.clear();
  for (const Location& location : candidate_.locations) {
    initial_values_.push_back(initial_value(program_, location.footprint));
  }
  refresh();
}

std::optional<Word> Solver::value_of(ThreadId thread, TermId id) {
  const Term& term = candidate_.paths[thread]->terms[id];
  if (term.op == Op::kConstant) return term.immediate;
  Known& known = known_[first_terms_[thread] + id];
  if (known.at == now_) return known.value;
  known = {now_, std::nullopt};
  if (term.op == Op::kLoad) return known.value = value_read(thread, static_cast<ActionId>(term.immediate));
  std::array<Word, 3> inputs{};
  for (std::size_t n = 0; n < inputs.size(); ++n) {
    const std::optional<Word> input = value_of(thread, term.inputs[n]);
    if (!input) return std::nullopt;
    inputs[n] = *input;
  }
  return known.value = compute(term.op, inputs[0], inputs[1], inputs[2], term.immediate);
}

std::optional<Word> Solver::value_read(ThreadId thread, ActionId action) {
  const EventRange pieces = candidate_.events_of(thread, action);
  Word value = 0;
  for (EventId event = pieces.begin; event < pieces.end; ++event) {
    const CandidateEvent& read = candidate_.events[event];
    const std::optional<Word> piece = read.source == kUndecided ? std::nullopt : value_written(read.source);
    if (!piece) return std::nullopt;
    value |= renumber(*piece, candidate_.locations[read.location].footprint.address, read.action->footprint.address);
  }
  return value;
}

std::optional<Word> Solver::value_written(EventId write) {
  const CandidateEvent& event = candidate_.events[write];
  if (event.action == nullptr) return initial_values_[write];
  const std::optional<Word> whole = value_of(event.thread, event.action->written);
  if (!whole) return std::nullopt;
  const Footprint piece = candidate_.locations[event.location].footprint;
  return zero_extend(renumber(*whole, event.action->footprint.address, piece.address),
                     8 * static_cast<unsigned>(piece.size));
}

bool Solver::conditions_may_hold(bool& is_certain) {
  for (ThreadId thread = 0; thread < candidate_.paths.size(); ++thread) {
    for (const Condition& condition : candidate_.paths[thread]->conditions) {
      const std::optional<Word> value = value_of(thread, condition.term);
      if (value && (*value != 0) != condition.is_true) return false;
      is_certain &= value.has_value();
    }
  }
  return true;
}

std::optional<Word> Solver::final_value(Footprint footprint) {
  Word value = initial_value(program_, footprint);
  for (const Location& location : candidate_.locations) {
    if (location.writes.empty() || !location.footprint.overlaps(footprint)) continue;
    const std::optional<Word> written = value_written(location.writes.back());
    if (!written) return std::nullopt;
    value = overlay(footprint, value, location.footprint, *written);
  }
  return value;
}

bool Solver::find_outcome(Outcome& outcome) {
  std::array<std::size_t, kMaxThreads> next{};
  outcome.clear();
  for (const Observable& observable : program_.observables) {
    const ThreadId thread = observable.thread;
    const std::optional<Word> value = observable.kind == Observable::Kind::kMemory
                                          ? final_value(observable.memory)
                                          : value_of(thread, candidate_.paths[thread]->observed[next[thread]++]);
    if (!value) return false;
    outcome.push_back(*value);
  }
  return true;
}

}  // namespace ravel::cat
