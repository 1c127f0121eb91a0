// Why a test's outcome can be reached, as a trace, or why not, as cycles that an axiomatic model forbids.
#pragma once

#include <string>
#include <vector>

#include "drawing.hpp"
#include "input.hpp"
#include "ravel/explore.hpp"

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

// A compiled program's graph leaves out what only one thread touches, which is most of it.
Drawing draw(const OpenedInput& input, std::string title, const Execution& execution, std::span<const Edge> cycle = {});

Drawing draw(const OpenedInput& input, const Explanation& explanation, const Explanation::Case& one);

// What `ravel why` prints.
std::string format_summary(const OpenedInput& input, const Explanation& explanation);
std::string format_case(const Explanation::Case& one);
std::string format_json(std::string_view path, const OpenedInput& input, const Explanation& explanation);

}  // namespace ravel
