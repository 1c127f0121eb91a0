// Goes through the candidates that have a wanted outcome, and says which check each fails.
#include <algorithm>

#include "models/cat/engine/cycles.hpp"
#include "models/cat/engine/outcomes.hpp"
#include "models/cat/engine/walk.hpp"
#include "models/cat/engine/witness.hpp"

namespace ravel::cat {
namespace {

// A model's first checks are those of coherence and atomicity. Most candidates of a lock fail one, which tells a reader
// nothing, so a few walks first look only for those that pass them.
constexpr std::size_t kBasicChecks = 2;
constexpr std::uint64_t kMostStepsToLook = 200'000;
constexpr std::size_t kMostExplained = 500;

bool fail_alike(const Refutation& a, const Refutation& b) {
  const auto describe = [](const Refutation& of) {
    return [&events = of.execution.events](const Edge& edge) {
      const Event& from = events[edge.from];
      return std::tie(edge.relation, from.thread, from.instruction, from.kind);
    };
  };
  return a.check == b.check && std::ranges::equal(a.cycle, b.cycle, {}, describe(a), describe(b));
}

class Refuter : public Walk {
 public:
  // It leaves out candidates that fail one of the first `passed` checks.
  Refuter(const Program& program, const Paths& paths, const ExploreOptions& options,
          const std::function<bool(const Outcome&)>& is_wanted, std::size_t limit, std::size_t passed,
          Refutations& found)
      : Walk(program, paths, options),
        model_(*options.cat_model),
        is_wanted_(is_wanted),
        limit_(limit),
        passed_(passed),
        found_(found) {}

 private:
  bool begin() override {
    plan_ = compile(model_.source(), candidate().present(), model_.variants(program()), Purpose::kExplain);
    circuit_ = plan_->circuit;
    evaluator().start(*circuit_, candidate(), candidate().events.size());
    orient(plan_->oriented_pairs);
    return plan_->coherence != nullptr;
  }

  bool admits() override {
    if (passed_ > 0 && ++steps_ > kMostStepsToLook) stop();
    const auto basic = std::span(plan_->requirements).first(std::min(passed_, plan_->requirements.size()));
    return unfinished_path() == nullptr &&
           std::ranges::all_of(basic, [&](const Check& check) { return check.holds(evaluator()); });
  }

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
    refutation.check = failed->label.empty() ? source.position(failed->place) : failed->label;
    refutation.execution = execution_of(candidate(), solver(), refutation.cycle);
    const bool is_new =
        std::ranges::none_of(found_.candidates, [&](const auto& known) { return fail_alike(known, refutation); });
    if (++found_.count > kMostExplained || (is_new && found_.candidates.size() == limit_)) {
      found_.is_complete = false;
      return stop();
    }
    if (is_new) found_.candidates.push_back(std::move(refutation));
  }

  const CatModel& model_;
  const std::function<bool(const Outcome&)>& is_wanted_;
  std::size_t limit_;
  std::size_t passed_;
  std::uint64_t steps_ = 0;
  std::optional<Plan> plan_;
  std::optional<Circuit> circuit_;
  Refutations& found_;
};

}  // namespace
}  // namespace ravel::cat

namespace ravel {

Refutations refute(const Program& program, const ExploreOptions& given,
                   const std::function<bool(const Outcome&)>& is_wanted, std::size_t limit) {
  const ExploreOptions options = started(given);
  const CatModel& model = *options.cat_model;
  cat::check_program(program);
  const cat::Paths paths(program, model.optional_events(), options);
  Refutations found;
  // The last walk leaves nothing out, so it alone gives the count.
  for (std::size_t passed = cat::kBasicChecks + 1; passed-- > 0;) {
    found = {.candidates = std::move(found.candidates)};
    cat::Refuter refuter(program, paths, options, is_wanted, limit, passed, found);
    try {
      refuter.run();
    } catch (const cat::ModelError& error) {
      throw model.error_for(error);
    }
    found.is_complete &= !refuter.cuts().any() && !paths.cuts().any();
  }
  return found;
}

}  // namespace ravel
