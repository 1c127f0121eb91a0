// `advise`: the cheapest ordering that forbids a litmus test's outcome. docs/fences.md describes it.
#include <algorithm>

#include "litmus/target.hpp"
#include "src/analysis/fences/cheapest_sets.hpp"
#include "src/analysis/fences/edits.hpp"
#include "src/core/cuts.hpp"
#include "src/explore/input/input.hpp"

namespace ravel {
namespace fences {
namespace {

constexpr std::size_t kMostAlternatives = 8;

class OutOfResources : public std::exception {};

void sort_by_place(std::vector<Edit>& edits) {
  std::ranges::stable_sort(edits, {}, [](const Edit& e) { return std::tuple(e.thread, e.instruction, e.is_after); });
}

class Adviser {
 public:
  Adviser(const Input& input, const ExploreOptions& options)
      : program_(input.program()),
        listing_(read_listing(input.opened().text)),
        options_(started(options)),
        advice_{input} {}

  Advice advise() && {
    const Result unpatched = run(advice_.input, options_);
    advice_.model = unpatched.model;
    // A patch must not change which model is the default.
    if (!options_.cat_model) options_.model = unpatched.model;
    options_.looks_for_spins = false;
    advice_.warnings = unpatched.exploration.warnings;
    try {
      if (!reaches_target(advice_.input.opened().test, unpatched.exploration)) {
        advice_.verdict = Advice::Verdict::kAlreadyForbidden;
        rely_on_last_search();
        find_unneeded({});
      } else {
        find_repairs();
      }
    } catch (const OutOfResources&) {
      // The cuts say why, and what was settled before stands.
    }
    advice_.statistics.time = Clock::now() - *options_.started;
    return std::move(advice_);
  }

 private:
  void poll() {
    if (UserLimits(options_).stop(advice_.cuts)) throw OutOfResources();
  }

  bool reaches_target(const LitmusTest& test, const Exploration& exploration) {
    advice_.statistics.states += exploration.statistics.states;
    const auto is_sought = [&](const Outcome& outcome) { return is_target(test.condition, outcome); };
    if (std::ranges::any_of(exploration.outcomes, is_sought)) return true;
    if (exploration.violation) throw InputError(exploration.violation->span, exploration.violation->cause);
    last_cuts_ = exploration.cuts;
    if (!has_run_out(last_cuts_)) return false;
    rely_on_last_search();
    throw OutOfResources();
  }

  // A bound that cuts a mere trial does no harm: only finding the outcome rules a patch out.
  void rely_on_last_search() {
    for (const CutKind& kind : kCutKinds) advice_.cuts.*kind.happened |= last_cuts_.*kind.happened;
  }

  Advice::Repair checked(const Set& set) {
    const std::vector<Edit> edits = edits_of(set);
    if (!forbids(edits)) throw std::logic_error("a patch that forbade the outcome no longer does");
    rely_on_last_search();
    Listing listing = patched(listing_, edits);
    listing.title += "+fences";
    Advice::Repair repair = {.edits = published(edits), .test = listing.text()};
    for (const Edit& edit : edits) repair.cost += edit.cost;
    return repair;
  }

  std::vector<Advice::Edit> published(std::vector<Edit> edits) const {
    sort_by_place(edits);
    std::vector<Advice::Edit> shown;
    shown.reserve(edits.size());
    for (const Edit& edit : edits) {
      shown.push_back(
          {edit.kind, edit.thread, program_.threads[edit.thread].code[edit.instruction].span, edit.description});
    }
    return shown;
  }

  bool forbids(const std::vector<Edit>& edits) {
    poll();
    try {
      const LitmusTest test = parse_litmus(patched(listing_, edits).text());
      return !reaches_target(test, explore(test.program, options_));
    } catch (const InputError& error) {  // Its place is in a text that the user has not seen.
      throw InputError({}, std::string("with ordering added or removed, the test cannot run: ") + error.what());
    }
  }

  std::vector<Edit> edits_of(const Set& set) const {
    std::vector<Edit> edits;
    for (const std::size_t i : set) edits.push_back(edits_[i]);
    sort_by_place(edits);
    return edits;
  }

  void find_repairs() {
    edits_ = possible_edits(listing_, program_);
    std::vector<unsigned> costs;
    Set all;
    Set no_dependencies;
    for (const Edit& edit : edits_) {
      if (!edit.is_dependency()) no_dependencies.push_back(costs.size());
      all.push_back(costs.size());
      costs.push_back(edit.cost);
    }
    CheapestSets search(
        costs, [&](const Set& set) { return !set.empty() && forbids(edits_of(set)); }, [&] { poll(); });

    std::vector<Set> sets = search.find(all, kMostAlternatives + 1);
    if (sets.empty()) {
      advice_.verdict = Advice::Verdict::kNoRepair;
      return;
    }
    std::ranges::stable_sort(sets, {}, &Set::size);
    advice_.has_more = sets.size() > kMostAlternatives;
    if (advice_.has_more) sets.pop_back();
    for (const Set& set : sets) {
      advice_.cheapest.push_back(checked(set));
      advice_.verdict = Advice::Verdict::kRepaired;
    }

    if (std::ranges::none_of(sets, [&](const Set& set) { return std::ranges::includes(no_dependencies, set); })) {
      for (const Set& set : search.find(no_dependencies, 1)) advice_.without_dependencies = checked(set);
    }
    find_unneeded(edits_of(sets.front()));
  }

  void find_unneeded(std::vector<Edit> edits) {
    std::vector<Edit> unneeded;
    for (const Edit& removal : barrier_removals(listing_, program_)) {
      edits.push_back(removal);
      if (forbids(edits)) {
        rely_on_last_search();
        unneeded.push_back(removal);
        advice_.unneeded = published(unneeded);
      } else {
        edits.pop_back();
      }
    }
  }

  const Program& program_;
  Listing listing_;
  ExploreOptions options_;
  Advice advice_;
  std::vector<Edit> edits_;
  Cuts last_cuts_;
};

}  // namespace
}  // namespace fences

Advice advise(const Input& input, const ExploreOptions& options) {
  if (litmus_test_of(input).program.decoder != nullptr) {
    throw input.locate({{},
                        "a test that touches its own code cannot be patched, as new instructions would move the old; "
                        "'ravel why' explains its outcome"});
  }
  return ask(input, [&](const Input& test) { return fences::Adviser(test, options).advise(); });
}

}  // namespace ravel
