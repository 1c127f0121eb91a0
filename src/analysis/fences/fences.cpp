#include "src/analysis/fences/fences.hpp"

#include <algorithm>
#include <numeric>

#include "litmus/target.hpp"
#include "src/analysis/fences/cheapest_sets.hpp"
#include "src/core/cuts.hpp"

namespace ravel::fences {
namespace {

class OutOfResources : public std::exception {};

void sort_by_place(std::vector<Edit>& edits) {
  std::ranges::stable_sort(edits, {}, [](const Edit& e) { return std::tuple(e.thread, e.instruction, e.is_after); });
}

class Adviser {
 public:
  Adviser(std::string_view text, const LitmusTest& test, const ExploreOptions& options)
      : test_(test), options_(options), advice_{.listing = read_listing(text)} {}

  Advice run() && {
    try {
      if (!reaches_target(test_)) {
        advice_.verdict = Advice::Verdict::kAlreadyForbidden;
        rely_on_last_search();
        find_unneeded({});
      } else if (find_repairs()) {
        find_unneeded(advice_.cheapest.front().edits);
      }
    } catch (const OutOfResources&) {
      // The cuts say why, and what was settled before stands.
    }
    advice_.statistics.time = elapsed();
    return std::move(advice_);
  }

 private:
  std::chrono::duration<double> elapsed() const { return std::chrono::steady_clock::now() - start_; }

  void poll() {
    Cuts& cuts = advice_.cuts;
    cuts.timeout |= options_.timeout && elapsed() >= *options_.timeout;
    cuts.interrupted |= options_.monitor != nullptr && options_.monitor->interrupted;
    if (cuts.timeout || cuts.interrupted) throw OutOfResources();
  }

  bool reaches_target(const LitmusTest& test) {
    ExploreOptions options = options_;
    if (options.timeout) *options.timeout -= std::min(*options.timeout, elapsed());
    const Exploration exploration = explore(test.program, options);
    advice_.statistics.states += exploration.statistics.states;
    const auto is_sought = [&](const Outcome& outcome) { return is_target(test.condition, outcome); };
    if (std::ranges::any_of(exploration.outcomes, is_sought)) return true;
    if (exploration.violation) throw InputError(exploration.violation->span, exploration.violation->cause);
    last_cuts_ = exploration.cuts;
    if (!last_cuts_.timeout && !last_cuts_.memory && !last_cuts_.interrupted) return false;
    rely_on_last_search();
    throw OutOfResources();
  }

  // A bound that cuts a mere trial does no harm: only finding the outcome rules a patch out.
  void rely_on_last_search() {
    for (const CutKind& kind : kCutKinds) advice_.cuts.*kind.happened |= last_cuts_.*kind.happened;
  }

  Repair checked(const Set& set) {
    Repair repair = repair_of(set);
    if (!forbids(repair.edits)) throw std::logic_error("a patch that forbade the outcome no longer does");
    rely_on_last_search();
    return repair;
  }

  bool forbids(const std::vector<Edit>& edits) {
    poll();
    try {
      return !reaches_target(parse_litmus(patched(advice_.listing, edits).text()));
    } catch (const InputError& error) {  // Its place is in a text that the user has not seen.
      throw InputError({}, std::string("with ordering added or removed, the test cannot run: ") + error.what());
    }
  }

  Repair repair_of(const Set& set) const {
    Repair repair;
    for (const std::size_t i : set) repair.edits.push_back(edits_[i]);
    sort_by_place(repair.edits);
    return repair;
  }

  bool find_repairs() {
    edits_ = possible_edits(advice_.listing, test_.program);
    std::vector<unsigned> costs;
    Set all;
    Set no_dependencies;
    for (const Edit& edit : edits_) {
      if (!edit.is_dependency()) no_dependencies.push_back(costs.size());
      all.push_back(costs.size());
      costs.push_back(edit.cost);
    }
    CheapestSets search(
        costs, [&](const Set& set) { return !set.empty() && forbids(repair_of(set).edits); }, [&] { poll(); });

    std::vector<Set> sets = search.find(all, kMostAlternatives + 1);
    if (sets.empty()) {
      advice_.verdict = Advice::Verdict::kNoRepair;
      return false;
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
    return true;
  }

  void find_unneeded(std::vector<Edit> edits) {
    for (const Edit& removal : barrier_removals(advice_.listing, test_.program)) {
      edits.push_back(removal);
      if (forbids(edits)) {
        rely_on_last_search();
        advice_.unneeded.push_back(removal);
        sort_by_place(advice_.unneeded);
      } else {
        edits.pop_back();
      }
    }
  }

  const LitmusTest& test_;
  const ExploreOptions& options_;
  Advice advice_;
  std::vector<Edit> edits_;
  Cuts last_cuts_;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

}  // namespace

unsigned Repair::cost() const {
  return std::accumulate(edits.begin(), edits.end(), 0U, [](unsigned sum, const Edit& e) { return sum + e.cost; });
}

Advice advise(std::string_view text, const LitmusTest& test, const ExploreOptions& options) {
  if (test.program.decoder != nullptr) {
    throw InputError({},
                     "a test that touches its own code cannot be patched, as new instructions would move the old; "
                     "'ravel why' explains its outcome");
  }
  return Adviser(text, test, options).run();
}

}  // namespace ravel::fences
