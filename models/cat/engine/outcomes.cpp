#include "models/cat/engine/outcomes.hpp"

#include <algorithm>
#include <set>

#include "models/cat/engine/walk.hpp"
#include "models/cat/engine/witness.hpp"
#include "src/core/spins.hpp"

namespace ravel::cat {
namespace {

constexpr std::size_t kMaxGrownNodes = 50'000;  // Past this, what earlier candidates left in a circuit is dropped.

struct Findings {
  std::set<Outcome> outcomes;
  std::map<Outcome, Execution> witnesses;
  std::set<std::string> flags;
  std::optional<InputError> error;
  Spins spins;

  // The one that is reported must not depend on which worker got there first.
  void report(const InputError& found) {
    const auto key = [](const InputError& e) { return std::pair(e.span().offset, std::string_view(e.what())); };
    if (!error || key(found) < key(*error)) error = found;
  }
};

class OutcomeSearch : public Walk {
 public:
  OutcomeSearch(const Program& program, const Paths& paths, const CatModel& model, const ExploreOptions& options)
      : Walk(program, paths, options), model_(model), options_(options) {}

  Findings& findings() { return found_; }
  void give_up_after(std::uint64_t steps) { budget_ = steps; }
  bool gave_up() const { return statistics().transitions > budget_; }
  std::uint64_t bytes() const { return found_.outcomes.size() * bytes_per_outcome(program()); }

 private:
  bool begin() override {
    if (gave_up()) stop();
    const PrimitiveSet present = candidate().present();
    if (plan_ == nullptr || present != present_) plan_ = &model_.plan(program(), present);
    present_ = present;
    start_evaluator();
    orient(plan_->oriented_pairs);
    unfinished_ = unfinished_path();
    evaluator().refresh();
    // An outcome that is known need not be checked again, unless that might raise a flag.
    alarms_.clear();
    for (const Check& alarm : plan_->alarms) {
      if (!found_.flags.contains(alarm.statement->label) && alarm.holds(evaluator())) alarms_.push_back(&alarm);
    }
    return plan_->coherence != nullptr;
  }

  void start_evaluator() {
    if (!plan_->is_whole) grown_.emplace(plan_->circuit);
    evaluator().start(plan_->is_whole ? plan_->circuit : *grown_, candidate(), candidate().events.size());
  }

  bool admits() override {
    if (gave_up()) stop();
    return std::ranges::all_of(plan_->requirements, [&](const Check& check) { return check.holds(evaluator()); });
  }

  bool is_allowed() {
    if (!admits()) return false;
    if (plan_->is_whole) {
      std::erase_if(alarms_, [&](const Check* alarm) { return alarm->holds(evaluator()) && raise(*alarm->statement); });
      return true;
    }
    if (grown_->size() > kMaxGrownNodes) start_evaluator();
    const Judgement judgement = judge(model_.source(), *plan_, *grown_, evaluator());
    for (const Statement* alarm : judgement.alarms) raise(*alarm);
    return judgement.is_allowed;
  }

  bool raise(const Statement& alarm) {
    if (alarm.role == Role::kAssert) throw ModelError(alarm.place, "this assertion does not hold");
    found_.flags.insert(alarm.label);
    return true;
  }

  // Whether every thread has finished or spins, and those that spin have read only what nothing overwrites.
  bool hangs() {
    const auto has_stopped = [](const Path* path) {
      return path->ending == Path::Ending::kFinished || path->ending == Path::Ending::kSpins;
    };
    const auto will_wake = [&](const CandidateEvent& event) {
      if (event.action == nullptr || !event.action->reads()) return false;
      const Path& path = *candidate().paths[event.thread];
      const Location& location = candidate().locations[event.location];
      return path.ending == Path::Ending::kSpins && event.action >= path.actions.data() + path.spins_from &&
             !location.writes.empty() && event.source != location.writes.back();
    };
    return std::ranges::all_of(candidate().paths, has_stopped) && std::ranges::none_of(candidate().events, will_wake);
  }

  // Such a candidate has no outcome, and raises no flag.
  void visit_spin() {
    if (!hangs() || !admits()) return;
    if (!plan_->is_whole && grown_->size() > kMaxGrownNodes) start_evaluator();
    if (!plan_->is_whole && !judge(model_.source(), *plan_, *grown_, evaluator()).is_allowed) return;
    for (ThreadId thread = 0; thread < candidate().paths.size(); ++thread) {
      const Path& path = *candidate().paths[thread];
      if (path.ending == Path::Ending::kSpins) found_.spins.add(thread, path.spins_at);
    }
  }

  void visit(bool conditions_are_certain) override {
    if (unfinished_ != nullptr && unfinished_->ending == Path::Ending::kSpins)
      return conditions_are_certain ? visit_spin() : void();
    const bool has_values = conditions_are_certain && (unfinished_ != nullptr || solver().find_outcome(outcome_));
    const bool is_known = has_values && unfinished_ == nullptr && found_.outcomes.contains(outcome_);
    if ((is_known && alarms_.empty() && plan_->is_whole) || !is_allowed() || is_known) return;
    if (!has_values) {
      found_.report({{},
                     "the model lets a value depend on itself, so it could be anything; add a check against that, "
                     "such as 'acyclic data | addr | ctrl | rf'"});
    } else if (unfinished_ == nullptr) {
      record_outcome();
    } else if (unfinished_->fault) {
      found_.report(*unfinished_->fault);
    } else {
      (unfinished_->ending == Path::Ending::kLoopBound ? found_cuts().loop_bound : found_cuts().run_length) = true;
    }
  }

  void record_outcome() {
    found_.outcomes.insert(outcome_);
    if (options_.wants_witness && options_.wants_witness(outcome_)) {
      std::vector<Edge> none;
      found_.witnesses.emplace(outcome_, execution_of(candidate(), solver(), none));
    }
    if (limits().max_bytes && limits().stop(found_cuts(), bytes())) stop();
  }

  const CatModel& model_;
  const ExploreOptions& options_;
  std::uint64_t budget_ = ~std::uint64_t{0};
  PrimitiveSet present_;
  const Plan* plan_ = nullptr;
  std::optional<Circuit> grown_;  // For a plan that is not whole.
  const Path* unfinished_ = nullptr;
  std::vector<const Check*> alarms_;
  Outcome outcome_;
  Findings found_;
};

void merge(OutcomeSearch& search, Findings& all, Exploration& result) {
  Findings& found = search.findings();
  result.statistics.peak_bytes += search.bytes();
  all.outcomes.merge(found.outcomes);
  all.witnesses.merge(found.witnesses);
  all.flags.merge(found.flags);
  all.spins.add(found.spins);
  if (found.error) all.report(*found.error);
  result.cuts |= search.cuts();
  result.statistics += search.statistics();
}

}  // namespace

void check_program(const Program& program) {
  if (program.shared_code || program.architecture == Architecture::kWsl) {
    throw InputError({}, "a cat model takes only litmus tests; leave out --model, or give an operational one");
  }
}

Exploration find_outcomes(const Program& program, const CatModel& model, const ExploreOptions& given,
                          const Workers& workers) {
  check_program(program);
  const Clock::time_point start = Clock::now();
  ExploreOptions options = started(given);
  options.parks_idle_threads = options.looks_for_spins;
  const Paths paths(program, model.optional_events(), options);
  Exploration result{.cuts = paths.cuts()};
  Findings all;
  try {
    OutcomeSearch alone(program, paths, model, options);
    // Which witness is found first would depend on the workers' timing.
    if (workers && !options.wants_witness) alone.give_up_after(options.parallel_from);
    alone.run();
    merge(alone, all, result);
    if (alone.gave_up()) {
      std::atomic<std::uint64_t> tickets = 0;
      std::mutex mutex;
      workers([&] {
        OutcomeSearch share(program, paths, model, options);
        share.run(&tickets);
        const std::scoped_lock lock(mutex);
        merge(share, all, result);
      });
    }
  } catch (const ModelError& error) {
    throw model.error_for(error);
  }
  if (all.error) throw InputError(*all.error);

  while (!all.outcomes.empty())
    result.outcomes.push_back(std::move(all.outcomes.extract(all.outcomes.begin()).value()));
  result.witnesses = std::move(all.witnesses);
  result.flags.assign(all.flags.begin(), all.flags.end());
  if (result.outcomes.empty() && !result.cuts.any() && paths.dropped_iterations()) throw NoExecution();
  result.warnings = all.spins.warnings();
  result.statistics.time = Clock::now() - start;
  return result;
}

}  // namespace ravel::cat
