#include "src/analysis/refine/counterexample.hpp"

#include <algorithm>
#include <set>
#include <tuple>

#include "ravel/session.hpp"
#include "src/core/user_limits.hpp"

namespace ravel::refine {
namespace {

SourceAction source_of(const InstanceView& instance, const Names& names) {
  return {names.line(instance.address, instance.span)->number, names.instruction(instance.address, instance.span)};
}

// An assignment between locals is pending only for want of a load, and that is listed.
bool is_worth_listing(const InstanceView& instance) {
  return !instance.finished && (!instance.accesses.empty() || instance.registers.empty());
}

TraceStep step_for(const MachineView& view, const TransitionView& transition, const Names& names) {
  const std::vector<InstanceView>& instances = view.threads[*transition.thread].instances;
  const InstanceView& instance = instances[*transition.instance];
  // The write list gives the newest write, or the last place, first.
  TraceStep step = {*transition.thread, source_of(instance, names), transition.text, {}, transition.step.response != 0};
  for (std::optional<std::size_t> earlier = instance.parent; earlier; earlier = instances[*earlier].parent) {
    if (is_worth_listing(instances[*earlier]))
      step.passed.insert(step.passed.begin(), source_of(instances[*earlier], names));
  }
  return step;
}

// Takes one transition at a time, and asks the search whether the outcome can still follow.
class Guide {
 public:
  Guide(const Outcome& outcome, const Program& program, const Names& names, const ExploreOptions& options)
      : outcome_(outcome),
        names_(names),
        options_(options),
        session_(program, names, Trace::start(program, options.model, options)) {}

  std::vector<TraceStep> run() {
    while (session_.view().outcome != outcome_) {
      if (!take_plainest()) return {};
      if (trace_.back().lags) take_sooner();
    }
    return std::move(trace_);
  }

 private:
  bool try_to_take(std::size_t transition) {
    TraceStep step = step_for(session_.view(), session_.view().transitions[transition], names_);
    session_.take(transition);
    SearchOptions limits = {
        .timeout = options_.timeout, .max_memory = options_.max_memory, .monitor = options_.monitor};
    if (limits.timeout) *limits.timeout -= Clock::now() - options_.started.value_or(Clock::now());
    const bool can_follow = std::ranges::binary_search(session_.search(limits).exploration.outcomes, outcome_);
    if (can_follow) trace_.push_back(std::move(step));
    if (!can_follow) session_.undo();
    return can_follow;
  }

  // Prefers a step in program order, and then one of the same thread.
  bool take_plainest() {
    const ThreadId current = trace_.empty() ? 0 : trace_.back().thread;
    std::set<std::tuple<std::size_t, bool, std::size_t>> ranked;
    for (const TransitionView& transition : session_.view().transitions) {
      const TraceStep step = step_for(session_.view(), transition, names_);
      ranked.emplace(step.passed.size() + (step.lags ? 1 : 0), step.thread != current, ranked.size());
    }
    return std::ranges::any_of(ranked, [&](const auto& candidate) { return try_to_take(std::get<2>(candidate)); });
  }

  // A step need not miss another thread's write if its thread can get there first.
  void take_sooner() {
    const std::vector<Step> steps = session_.trace().steps;
    const std::vector<TraceStep> described = trace_;
    const auto go_back_to = [&](std::size_t length) {
      for (; trace_.size() > length; trace_.pop_back()) session_.undo();
    };
    std::vector<Step> own;
    std::size_t length = described.size();
    for (auto step = steps.rbegin(); length > settled_; ++step) {
      --length;
      if (step->thread == steps.back().thread) {
        own.insert(own.begin(), {.thread = step->thread, .name = step->name});
        continue;
      }
      go_back_to(length);
      if (!std::ranges::all_of(own, [&](Step next) { return find(next) && try_to_take(*find(next)); })) continue;
      settled_ = trace_.size();
      return;
    }

    go_back_to(length);
    for (const Step step : std::span(steps).last(described.size() - length)) session_.take(*find(step));
    trace_ = described;
    settled_ = trace_.size();
  }

  std::optional<std::size_t> find(Step step) const {
    const std::vector<TransitionView>& transitions = session_.view().transitions;
    const auto found = std::ranges::find(transitions, step, &TransitionView::step);
    return found == transitions.end() ? std::nullopt : std::optional(found - transitions.begin());
  }

  const Outcome& outcome_;
  const Names& names_;
  const ExploreOptions& options_;
  Session session_;
  std::vector<TraceStep> trace_;
  std::size_t settled_ = 0;  // This many steps are never taken back, so that the work ends.
};

}  // namespace

std::vector<TraceStep> trace_to(const Outcome& outcome, const Program& program, const Names& names,
                                ExploreOptions options) {
  options.reductions.dead_values = false;
  return Guide(outcome, program, names, options).run();
}

}  // namespace ravel::refine
