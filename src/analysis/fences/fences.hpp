// The cheapest ordering that forbids a litmus test's outcome. docs/fences.md describes it.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "litmus/litmus.hpp"
#include "ravel/explore.hpp"
#include "src/analysis/fences/edits.hpp"

namespace ravel::fences {

constexpr std::size_t kMostAlternatives = 8;

struct Repair {
  std::vector<Edit> edits;  // By thread, in program order.

  unsigned cost() const;
};

struct Advice {
  enum class Verdict : std::uint8_t { kAlreadyForbidden, kRepaired, kNoRepair, kUnknown };

  Verdict verdict = Verdict::kUnknown;
  Listing listing;
  std::vector<Repair> cheapest;  // Each has been run, as the text that patched() gives.
  bool has_more = false;         // Whether other repairs cost the same.
  Repair without_dependencies;   // Empty if one of the cheapest has none.
  std::vector<Edit> unneeded;    // Barriers that can all go together, after the first repair if there is one.
  Cuts cuts;                     // If any, the outcome was not found, but is not proved to be forbidden.
  Statistics statistics;
};

// `test` was parsed from `text`. The timeout is for all searches together. Throws InputError.
Advice advise(std::string_view text, const LitmusTest& test, const ExploreOptions& options);

}  // namespace ravel::fences
