#include "src/analysis/fences/cheapest_sets.hpp"

#include <algorithm>
#include <iterator>

namespace ravel::fences {
namespace {

Set without(const Set& all, Set some) {
  std::ranges::sort(some);
  Set rest;
  std::ranges::set_difference(all, some, std::back_inserter(rest));
  return rest;
}

// Finds sets within a budget that have a member of every demand, each once.
class HittingSets {
 public:
  HittingSets(const std::vector<unsigned>& costs, const std::vector<Set>& demands, std::size_t most,
              const std::function<void()>& poll)
      : costs_(costs), demands_(demands), most_(most), poll_(poll), choices_(costs.size(), Choice::kOpen) {}

  std::vector<Set> within(unsigned budget) {
    extend(budget);
    return std::move(found_);
  }

 private:
  enum class Choice : std::uint8_t { kOpen, kIn, kOut };

  void extend(unsigned budget) {
    poll_();
    // Unmet demands with no member in common each cost at least their cheapest.
    std::vector<bool> is_counted(costs_.size());
    unsigned least = 0;
    Set narrowest;
    for (const Set& demand : demands_) {
      if (std::ranges::any_of(demand, [&](std::size_t i) { return choices_[i] == Choice::kIn; })) continue;
      Set open;
      std::ranges::copy_if(demand, std::back_inserter(open),
                           [&](std::size_t i) { return choices_[i] == Choice::kOpen && costs_[i] <= budget; });
      if (open.empty()) return;
      if (std::ranges::none_of(open, [&](std::size_t i) { return is_counted[i]; })) {
        least += costs_[open.front()];
        for (const std::size_t i : open) is_counted[i] = true;
      }
      if (narrowest.empty() || open.size() < narrowest.size()) narrowest = std::move(open);
    }
    if (least > budget) return;
    if (narrowest.empty()) found_.push_back(chosen());
    for (const std::size_t i : narrowest) {
      choices_[i] = Choice::kIn;
      if (found_.size() < most_) extend(budget - costs_[i]);
      choices_[i] = Choice::kOut;
    }
    for (const std::size_t i : narrowest) choices_[i] = Choice::kOpen;
  }

  Set chosen() const {
    Set set;
    for (std::size_t i = 0; i < choices_.size(); ++i) {
      if (choices_[i] == Choice::kIn) set.push_back(i);
    }
    return set;
  }

  const std::vector<unsigned>& costs_;
  const std::vector<Set>& demands_;
  std::size_t most_;
  const std::function<void()>& poll_;
  std::vector<Choice> choices_;
  std::vector<Set> found_;
};

}  // namespace

CheapestSets::CheapestSets(std::vector<unsigned> costs, std::function<bool(const Set&)> passes,
                           std::function<void()> poll)
    : costs_(std::move(costs)), test_(std::move(passes)), poll_(std::move(poll)) {}

bool CheapestSets::passes(Set set) {
  std::ranges::sort(set);
  if (const auto known = results_.find(set); known != results_.end()) return known->second;
  return results_[set] = test_(set);
}

// Most edits are beside the point, so they are tried by halves.
void CheapestSets::grow(Set& failing, const Set& others) {
  Set both = failing;
  both.insert(both.end(), others.begin(), others.end());
  if (!passes(both)) {
    failing = std::move(both);
  } else if (others.size() > 1) {
    const auto middle = others.begin() + static_cast<std::ptrdiff_t>(others.size() / 2);
    grow(failing, {others.begin(), middle});
    grow(failing, {middle, others.end()});
  }
}

std::vector<Set> CheapestSets::find(const Set& allowed, std::size_t most) {
  std::vector<Set> demands;
  for (unsigned budget = 0;;) {
    std::vector<Set> sets = HittingSets(costs_, demands, most, poll_).within(budget);
    if (sets.empty()) {
      ++budget;
      continue;
    }
    const auto failing = std::ranges::find_if(sets, [&](const Set& set) { return !passes(set); });
    if (failing == sets.end()) return sets;
    grow(*failing, without(allowed, *failing));
    demands.push_back(without(allowed, *failing));
    if (demands.back().empty()) return {};
  }
}

}  // namespace ravel::fences
