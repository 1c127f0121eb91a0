// What random traces found, as litmus7's histogram or as JSON. docs/random.md describes both.
#pragma once

#include "litmus/findings.hpp"
#include "src/report/report.hpp"

namespace ravel {

struct HistogramBar {
  const Outcome* outcome = nullptr;  // One of `found`'s that gives this state.
  std::uint64_t count = 0;
};

// One for each of the findings' states.
std::vector<HistogramBar> histogram_of(const LitmusTest& test, const TracedExploration& found,
                                       const Findings& findings);

struct RandomReport {
  Input input;
  std::string model;
  Sampling sampling;
  TracedExploration found;
  std::map<Outcome, std::string> trace_files;
  std::string violation_file;
};

Report report(RandomReport random, const ReportOptions& options);

}  // namespace ravel
