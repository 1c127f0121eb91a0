// Why a test's outcome can be reached, as a trace, or why not, as cycles that an axiomatic model forbids.
#pragma once

#include <string>
#include <vector>

#include "ravel/explore.hpp"
#include "src/analysis/why/drawing.hpp"
#include "src/explore/input/input.hpp"

namespace ravel {

constexpr std::size_t kMostCandidates = 16;

struct Explanation {
  enum class Verdict : std::uint8_t { kReachable, kViolation, kForbidden, kUnknown };

  // An execution that happens, or one that would have to.
  struct Case {
    std::string heading;
    std::vector<std::string> lines;
    std::string check;  // The one that it fails.
    Execution execution;
    std::vector<Edge> cycle;
  };

  Verdict verdict = Verdict::kUnknown;
  std::string model;
  std::string axiomatic_model;  // The one that the cycles are in.
  std::vector<std::string> summary;
  std::vector<Case> cases;
  Cuts cuts;  // Only if the verdict is unknown.
  Statistics statistics;
};

// Throws InputError.
Explanation explain(const OpenedInput& input, const ExploreOptions& options);

}  // namespace ravel
