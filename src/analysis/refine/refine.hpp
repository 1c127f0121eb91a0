// Checks an implementation against its specification in every small calling context (Colvin and Smith, section 4.1).
//
// In each context, every outcome of the implementation needs one of the specification with the same results and a
// related final state. The specification runs in program order on one memory.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "litmus/wsl/contexts.hpp"
#include "ravel/explore.hpp"

namespace ravel::refine {

struct Bounds {
  unsigned threads = 3;
  unsigned calls = 2;              // Of each thread.
  std::optional<unsigned> unroll;  // If empty, a loop may repeat once for each other call, and at least twice.
};

struct SourceAction {
  std::size_t line = 0;
  std::string text;
};

struct TraceStep {
  ThreadId thread = 0;
  SourceAction action;
  std::string effect;                // "load: R head=0".
  std::vector<SourceAction> passed;  // The earlier actions of its thread that it was reordered before.
  bool lags = false;                 // In the write list, it missed a newer write or went before one.
};

struct Counterexample {
  wsl::Context context;
  Outcome outcome;
  std::vector<Outcome> allowed;  // All of the specification's.
  std::string relation_error;    // If the relation has no value for the outcome, where and why.
  std::vector<TraceStep> trace;  // Empty if a limit was reached first.
};

struct Refinement {
  std::string_view model;
  std::size_t contexts = 0;
  std::size_t checked = 0;          // Completely.
  std::uint64_t outcomes = 0;       // Of the implementation, compared with the specification's.
  std::uint64_t excluded = 0;       // And not compared.
  std::vector<wsl::Context> stuck;  // In these the specification can finish, but the implementation cannot.
  std::optional<Counterexample> counterexample;
  Cuts cuts;
  Statistics statistics;
};

// Stops at the first context that fails, which is a smallest one. The timeout is for all of them. Throws InputError.
Refinement check(const std::shared_ptr<const wsl::Module>& module, std::string_view text, const Bounds& bounds,
                 const ExploreOptions& options);

}  // namespace ravel::refine
