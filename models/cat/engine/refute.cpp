// Goes through the candidates that have a wanted outcome, and says which check each fails.
#include <algorithm>

#include "cycles.hpp"
#include "outcomes.hpp"
#include "walk.hpp"
#include "witness.hpp"

namespace ravel::cat {
namespace {

class Refuter : public Walk {
 public:
  Refuter(const Program& program, const Paths& paths, const ExploreOptions& options,
          const std::function<bool(const Outcome&)>& is_wanted, std::size_t limit)
      : Walk(program, paths, options, Clock::now()), model_(*options.cat_model), is_wanted_(is_wanted), limit_(limit) {}

  Refutations& found() { return found_; }

 private:
  bool begin() override {
    plan_ = compile(model_.source(), candidate().present(), model_.variants(program()), Purpose::kExplain);
    circuit_ = plan_->circuit;
    evaluator().start(*circuit_, candidate(), candidate().events.size());
    orient(plan_->oriented_pairs);
    return plan_->coherence != nullptr;
  }

  bool admits() override { return unfinished_path() == nullptr; }

  void visit(bool conditions_are_certain) override {
    Refutation refutation;
    if (!conditions_are_certain || !admits() || !solver().find_outcome(refutation.outcome)) return;
    if (!is_wanted_(refutation.outcome)) return;
    const Source& source = model_.source();
    const auto check = std::ranges::find_if(plan_->requirements, [&](const Check& c) { return !c.holds(evaluator()); });
    const Statement* failed = nullptr;
    if (check != plan_->requirements.end()) {
      failed = check->statement;
      refutation.cycle = explain(source, *plan_, *check, evaluator());
    } else if (!plan_->is_whole) {
      const Judgement judgement = judge(source, *plan_, *circuit_, evaluator());
      if (!judgement.is_allowed) failed = judgement.failed;
    }
    if (failed == nullptr) return;
    if (found_.candidates.size() == limit_) {
      found_.is_complete = false;
      return stop();
    }
    refutation.check = failed->label.empty() ? source.position(failed->place) : failed->label;
    refutation.execution = execution_of(candidate(), solver(), refutation.cycle);
    found_.candidates.push_back(std::move(refutation));
  }

  const CatModel& model_;
  const std::function<bool(const Outcome&)>& is_wanted_;
  std::size_t limit_;
  std::optional<Plan> plan_;
  std::optional<Circuit> circuit_;
  Refutations found_;
};

}  // namespace
}  // namespace ravel::cat

namespace ravel {

Refutations refute(const Program& program, const ExploreOptions& options,
                   const std::function<bool(const Outcome&)>& is_wanted, std::size_t limit) {
  const CatModel& model = *options.cat_model;
  cat::check_program(program);
  const cat::Paths paths(program, model.optional_events(), options);
  cat::Refuter refuter(program, paths, options, is_wanted, limit);
  try {
    refuter.run();
  } catch (const cat::ModelError& error) {
    throw model.error_for(error);
  }
  refuter.found().is_complete &= !refuter.cuts().any() && !paths.cuts().any();
  return std::move(refuter.found());
}

}  // namespace ravel
