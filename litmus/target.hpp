// The outcomes that a litmus test is about.
#pragma once

#include "litmus/condition.hpp"

namespace ravel {

// One that satisfies an "exists" or a "~exists" proposition, or that breaks a "forall".
inline bool is_target(const litmus::Condition& condition, std::span<const Word> outcome) {
  return condition.holds(condition.filter, outcome) &&
         condition.holds(condition.proposition, outcome) != (condition.quantifier == litmus::Quantifier::kForall);
}

}  // namespace ravel
