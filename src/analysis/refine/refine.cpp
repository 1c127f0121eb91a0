#include "src/analysis/refine/refine.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "litmus/wsl/evaluate.hpp"
#include "litmus/wsl/source_names.hpp"
#include "ravel/workers.hpp"
#include "src/analysis/refine/counterexample.hpp"
#include "src/core/spins.hpp"
#include "src/core/user_limits.hpp"

namespace ravel::refine {
namespace {

bool must_stop(const Cuts& cuts) { return cuts.timeout || cuts.interrupted; }

class Checker {
 public:
  Checker(const std::shared_ptr<const wsl::Module>& module, std::string_view text, const Bounds& bounds,
          const ExploreOptions& options)
      : module_(module), text_(text), bounds_(bounds), options_(started(options)) {}

  Refinement run() {
    result_.model = choose_model(options_.model, Architecture::kWsl).name;
    wsl::check_refinable(*module_);
    for (const wsl::Expression& value : module_->syntax().excluded)
      excluded_.push_back(wsl::evaluate_constant(*module_, value));
    const std::vector<wsl::Context> contexts = wsl::calling_contexts(*module_, bounds_.threads, bounds_.calls);
    result_.contexts = contexts.size();
    for (const wsl::Context& context : contexts) {
      try {
        check_context(context);
      } catch (const InputError& error) {
        throw InputError(error.span(), fmt::format("{} (in the context {})", error.what(), spell(*module_, context)));
      }
      if (&context != &contexts.back()) UserLimits(options_).stop(result_.cuts);
      if (result_.counterexample || must_stop(result_.cuts)) break;
    }
    result_.statistics.time = Clock::now() - start_;
    return std::move(result_);
  }

 private:
  ExploreOptions options_for(const wsl::Context& context, std::string_view model) const {
    ExploreOptions options = options_;
    options.model = model;
    unsigned calls = 0;
    for (const auto& thread : context) calls += static_cast<unsigned>(thread.size());
    options.unroll = bounds_.unroll.value_or(std::max(options.unroll, calls - 1));
    options.looks_for_spins = false;
    return options;
  }

  Exploration search(const Program& program, const ExploreOptions& options) {
    Exploration found;
    try {
      found = explore(program, options);
    } catch (const NoExecution&) {
      return {};
    }
    result_.cuts |= found.cuts;
    Statistics& total = result_.statistics += found.statistics;
    total.thread_states += found.statistics.thread_states;
    total.storage_states += found.statistics.storage_states;
    total.peak_bytes = std::max(total.peak_bytes, found.statistics.peak_bytes);
    return found;
  }

  // `allowed` is sorted, so those with the same results are side by side.
  bool is_allowed(const Outcome& outcome, std::size_t results, const std::vector<Outcome>& allowed) {
    relation_error_.clear();
    const Outcome returned(outcome.begin(), outcome.begin() + static_cast<std::ptrdiff_t>(results));
    for (auto other = std::ranges::lower_bound(allowed, returned); other != allowed.end(); ++other) {
      if (!std::equal(returned.begin(), returned.end(), other->begin())) break;
      try {
        if (are_related(*module_, std::span(outcome).subspan(results), std::span(*other).subspan(results))) return true;
      } catch (const InputError& error) {
        // A broken implementation can leave a state, such as a list with a cycle, that stands for no abstract one.
        relation_error_ = fmt::format("line {}: {}", locate(text_, error.span()).line, error.what());
      }
    }
    return false;
  }

  void check_context(const wsl::Context& context) {
    const Exploration abstract =
        search(lower_context(*module_, wsl::Side::kAbstract, context).program, options_for(context, "reorder-sc"));
    // What the specification seems not to allow may be among its missing outcomes.
    if (abstract.cuts.any()) return;
    const wsl::Lowered lowered = lower_context(*module_, wsl::Side::kConcrete, context);
    const Exploration concrete = search(lowered.program, options_for(context, result_.model));

    const std::size_t results = count_results(context);
    for (const Outcome& outcome : concrete.outcomes) {
      const auto returned = std::span(outcome).first(results);
      const bool is_excluded = std::ranges::find_first_of(returned, excluded_) != returned.end();
      ++(is_excluded ? result_.excluded : result_.outcomes);
      if (is_excluded || is_allowed(outcome, results, abstract.outcomes)) continue;
      const wsl::SourceNames names(module_, lowered.labels, text_);
      result_.counterexample = {context, outcome, abstract.outcomes, relation_error_,
                                trace_to(outcome, lowered.program, names, options_for(context, result_.model))};
      return;
    }
    if (concrete.cuts.any()) return;
    ++result_.checked;
    if (concrete.outcomes.empty() && !abstract.outcomes.empty()) result_.stuck.push_back(context);
  }

  const std::shared_ptr<const wsl::Module>& module_;
  std::string_view text_;
  const Bounds& bounds_;
  const ExploreOptions options_;
  Clock::time_point start_ = Clock::now();
  std::vector<Word> excluded_;
  std::string relation_error_;
  Refinement result_;
};

}  // namespace

Refinement check(const std::shared_ptr<const wsl::Module>& module, std::string_view text, const Bounds& bounds,
                 const ExploreOptions& options) {
  return Checker(module, text, bounds, options).run();
}

}  // namespace ravel::refine
