#include "models/cat/engine/outcomes.hpp"

#include <algorithm>
#include <set>

#include "models/cat/engine/walk.hpp"
#include "models/cat/engine/witness.hpp"

namespace ravel::cat {
namespace {

constexpr std::size_t kMaxGrownNodes = 50'000;  // Past this, what earlier candidates left in a circuit is dropped.
constexpr std::size_t kBytesPerOutcome = 80;    // Besides its values.

struct Findings {
  std::set<Outcome> outcomes;
  std::map<Outcome, Execution> witnesses;
  std::set<std::string> flags;
  std::optional<InputError> error;

  // The one that is reported must not depend on which worker got there first.
  void report(const InputError& found) {
    const auto key = [](const InputError& e) { return std::pair(e.span().offset, std::string_view(e.what())); };
    if (!error || key(found) < key(*error)) error = found;
  }
};

class OutcomeSearch : public Walk {
 public:
  OutcomeSearch(const Program& program, const Paths& paths, const CatModel& model, const ExploreOptions& options,
                Clock::time_point start)
      : Walk(program, paths, options, start), model_(model), limits_(options) {}

  Findings& findings() { return found_; }
  void give_up_after(std::uint64_t steps) { budget_ = steps; }
  bool gave_up() const { return statistics().transitions > budget_; }
  std::uint64_t bytes() const {
    return found_.outcomes.size() * (kBytesPerOutcome + program().observables.size() * sizeof(Word));
  }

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

  void visit(bool conditions_are_certain) override {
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
    if (limits_.wants_witness && limits_.wants_witness(outcome_)) {
      std::vector<Edge> none;
      found_.witnesses.emplace(outcome_, execution_of(candidate(), solver(), none));
    }
    if (limits_.max_memory && bytes() > *limits_.max_memory) {
      found_cuts().memory = true;
      stop();
    }
  }

  const CatModel& model_;
  const ExploreOptions& limits_;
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

Exploration find_outcomes(const Program& program, const CatModel& model, const ExploreOptions& options,
                          const Workers& workers) {
  check_program(program);
  const Walk::Clock::time_point start = Walk::Clock::now();
  const Paths paths(program, model.optional_events(), options);
  Exploration result{.cuts = paths.cuts()};
  Findings all;
  try {
    OutcomeSearch alone(program, paths, model, options, start);
    // Which witness is found first would depend on the workers' timing.
    if (workers && !options.wants_witness) alone.give_up_after(options.parallel_from);
    alone.run();
    merge(alone, all, result);
    if (alone.gave_up()) {
      std::atomic<std::uint64_t> tickets = 0;
      std::mutex mutex;
      workers([&] {
        OutcomeSearch share(program, paths, model, options, start);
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
  if (result.outcomes.empty() && !result.cuts.any() && paths.dropped_iterations()) {
    throw InputError({}, "the program has no complete execution: in every one, some thread loops for ever");
  }
  result.statistics.time = Walk::Clock::now() - start;
  return result;
}

}  // namespace ravel::cat
