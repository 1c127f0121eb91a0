#include "ravel/session.hpp"

#include <fmt/core.h>

#include "src/core/user_limits.hpp"
#include "src/explore/session/breakpoints.hpp"
#include "src/explore/session/stepping.hpp"

namespace ravel {

struct Session::State {
  State(const Program& program, const Names& input_names, const Trace& trace)
      : names(input_names),
        model(choose_operational_model(program, trace.options())),
        rules(program, model, trace),
        replay(rules.replay(trace, names)) {}

  void take(Step step) {
    replay.take(step);
    view.reset();
    const bool is_redone = !undone.empty() && undone.back() == step;
    undone.resize(is_redone ? undone.size() - 1 : 0);
  }

  const Names& names;
  const Model& model;
  TraceRules rules;
  trace::Replay replay;
  std::vector<Step> undone;  // The next is last.
  std::optional<MachineView> view;
};

Session::Session(const Program& program, const Names& names, const ExploreOptions& options)
    : Session(program, names, start_stepping(program, options)) {}

Session::Session(const Program& program, const Names& names, const Trace& trace) {
  const Program& form = trace::program_of(trace, program);
  Trace marked = trace;  // Version 1 does not say which form it is of.
  marked.has_first_library = &form != &program;
  state_ = std::make_unique<State>(form, names, marked);
}

Session::Session(Session&&) noexcept = default;
Session& Session::operator=(Session&&) noexcept = default;
Session::~Session() = default;

const MachineView& Session::view() const {
  if (!state_->view) state_->view = view_machine(state_->replay, state_->names);
  return *state_->view;
}

const Trace& Session::trace() const { return state_->replay.trace(); }
std::span<const HistoryEntry> Session::history() const { return state_->replay.history(); }
Execution Session::execution() const { return state_->replay.execution(); }
std::optional<Violation> Session::violation() const { return violation_at(state_->rules, state_->replay); }
std::size_t Session::redoable() const { return state_->undone.size(); }
bool Session::is_eager() const { return state_->replay.is_eager(); }

void Session::take(std::size_t transition) {
  const std::vector<TransitionView>& enabled = view().transitions;
  if (enabled.empty()) throw SessionError("no transition is enabled");
  if (transition >= enabled.size()) {
    throw SessionError(fmt::format("there is no transition {}; expected 0 to {}", transition, enabled.size() - 1));
  }
  state_->take(enabled[transition].step);
}

bool Session::undo() {
  if (trace().steps.empty()) return false;
  state_->undone.push_back(trace().steps.back());
  state_->replay.undo();
  state_->view.reset();
  return true;
}

bool Session::redo() {
  if (state_->undone.empty()) return false;
  state_->take(state_->undone.back());
  return true;
}

void Session::set_eager(bool is_eager) {
  if (is_eager != this->is_eager()) state_->take({is_eager ? Step::Kind::kEagerOn : Step::Kind::kEagerOff});
}

RunResult Session::run(const RunOptions& options) {
  std::mt19937_64 random(options.seed.value_or(0));
  BreakpointWatch watch(state_->replay, state_->names, options.breakpoints);
  RunResult result;
  while (result.steps < options.max_steps && !result.breakpoint &&
         (options.monitor == nullptr || !options.monitor->interrupted)) {
    const bool redoes = options.redoes_first && !state_->undone.empty();
    const std::optional<Step> step =
        redoes ? state_->undone.back() : choose_step(state_->replay, options.seed ? &random : nullptr);
    if (!step) break;
    state_->take(*step);
    ++result.steps;
    result.breakpoint = watch.hit();
  }
  return result;
}

TracedExploration Session::search(const SearchOptions& options) const {
  const trace::Replay& replay = state_->replay;
  const Program& program = state_->rules.program();
  ExploreOptions explore = started(trace().options());
  explore.timeout = options.timeout;
  explore.max_memory = options.max_memory;
  explore.monitor = options.monitor;
  explore.wants_witness = options.wants_witness;
  const Sampling sampling = {options.random_traces.value_or(0), options.seed};

  // At the start the reductions apply. Later they do not, as the state may be one that they would have dropped.
  const auto is_transition = [](Step step) {
    return step.kind == Step::Kind::kThread || step.kind == Step::Kind::kStorage;
  };
  if (std::ranges::none_of(trace().steps, is_transition)) {
    explore.reductions = {};
    if (explore.unroll == kNoLoopBound) explore.unroll = ExploreOptions().unroll;
    TracedExploration result =
        options.random_traces ? sample(program, explore, sampling) : explore_with_traces(program, explore);
    Trace start = trace();
    start.steps.clear();
    start.names.clear();
    start.reductions.eager_transitions = true;
    if (!options.random_traces) retrace(program, start, explore, result);
    for (auto& [outcome, found] : result.traces) found.has_first_library = start.has_first_library;
    if (result.violation_trace) result.violation_trace->has_first_library = start.has_first_library;
    return result;
  }

  // Eager steps lose no outcome from any state, unless they find it to be a dead end.
  Trace here = trace();
  if (!is_eager()) here.steps.push_back({Step::Kind::kEagerOn});
  const search::Origin origin = origin_of(replay);
  TraceRules rules(program, state_->model, std::move(here));
  if (options.random_traces) return sample_from(rules, &origin, explore, sampling);
  TracedExploration result = explore_from(rules, &origin, explore);
  result.exploration.cuts.run_length |= explore.unroll == kNoLoopBound && !view().outcome;
  return result;
}

}  // namespace ravel
