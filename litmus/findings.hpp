// From a search's outcomes to the answer to a test's question. The log and the JSON both print this.
#pragma once

#include <string_view>
#include <vector>

#include "litmus/litmus.hpp"
#include "ravel/explore.hpp"

namespace ravel {

// Whether the condition, with its quantifier, holds.
enum class Verdict : std::uint8_t { kOk, kNo, kUndefined };

// In how many states the proposition holds.
enum class Observation : std::uint8_t { kNever, kSometimes, kAlways, kUnknown };

struct FinalState {
  std::vector<Word> values;  // Of each element of each shown location.
  bool satisfies = false;    // The proposition.
};

struct Findings {
  std::vector<FinalState> states;  // Filtered, distinct and in herd7's order.
  std::size_t satisfying = 0;
  Verdict verdict_so_far = Verdict::kUndefined;  // As if no state were missing.
  Verdict verdict = Verdict::kUndefined;         // Undefined if a missing state could change it.
  Observation observation = Observation::kUnknown;

  std::size_t others() const { return states.size() - satisfying; }
};

Findings summarise(const LitmusTest& test, const Exploration& exploration);

}  // namespace ravel
