// What the commands `run`, `why` and `fences` ask of an input.
//
// Each throws FileError, and its timeout covers all that it does. Each answer holds the input that it is about, which
// has as many threads as an executable turned out to start.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "ravel/input.hpp"

namespace ravel {

struct Result {
  Input input;
  std::string model;
  Exploration exploration;
};

// Every outcome.
Result run(const Input& input, const ExploreOptions& options = {});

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

  Input input;
  std::string model;
  Verdict verdict = Verdict::kUnknown;
  std::string axiomatic_model;  // The one that the cycles are in.
  std::vector<std::string> summary;
  std::vector<Case> cases;
  Cuts cuts;  // Only if the verdict is unknown.
  Statistics statistics;
  std::vector<Warning> warnings;
};

// Why the input's outcome can be reached, as a trace, or why not, as cycles that an axiomatic model forbids.
Explanation explain(const Input& input, const ExploreOptions& options = {});

struct Advice {
  enum class Verdict : std::uint8_t { kAlreadyForbidden, kRepaired, kNoRepair, kUnknown };

  struct Edit {
    enum class Kind : std::uint8_t { kBarrier, kAcquire, kRelease, kAddress, kData, kControl, kRemoval };

    Kind kind = Kind::kBarrier;
    ThreadId thread = 0;
    SourceSpan span;  // Of the instruction that it changes, or stands next to.
    std::string description;
  };

  struct Repair {
    std::vector<Edit> edits;  // By thread, in program order.
    unsigned cost = 0;
    std::string test;  // With the edits made, and a new name. It has been run.
  };

  Input input;
  std::string model;
  Verdict verdict = Verdict::kUnknown;
  std::vector<Repair> cheapest;
  bool has_more = false;                       // Whether other repairs cost the same.
  std::optional<Repair> without_dependencies;  // If each of the cheapest has one.
  std::vector<Edit> unneeded;  // Barriers that can all go together, after the first repair if there is one.
  Cuts cuts;                   // If any, the outcome was not found, but is not proved to be forbidden.
  Statistics statistics;
  std::vector<Warning> warnings;
};

// The cheapest ordering that forbids a litmus test's outcome.
Advice advise(const Input& input, const ExploreOptions& options = {});

}  // namespace ravel
