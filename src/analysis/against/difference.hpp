// The states that only one of two models allows.
#pragma once

#include <array>

#include "litmus/findings.hpp"
#include "ravel/questions.hpp"

namespace ravel {

struct Difference {
  struct OneSided {
    FinalState state;
    std::optional<Execution> witness;  // Unless a limit was reached first.
  };

  struct Side {
    Result result;
    std::vector<OneSided> only;  // A state counts only if the other side's search was complete.

    bool is_complete() const { return !result.exploration.cuts.any() && !result.exploration.violation; }
  };

  std::array<Side, 2> sides;
  std::size_t shared = 0;

  bool exists() const { return !sides[0].only.empty() || !sides[1].only.empty(); }
  bool is_cut() const { return !sides[0].is_complete() || !sides[1].is_complete(); }
};

// Of `against` only the model counts. The timeout is for both. Throws FileError.
Difference find_difference(const Input& input, const ExploreOptions& options, const ExploreOptions& against);

}  // namespace ravel
