// What random traces found, as litmus7's histogram or as JSON. docs/random.md describes both.
#pragma once

#include "litmus/findings.hpp"
#include "src/explore/input/input.hpp"
#include "src/report/report.hpp"

namespace ravel {

struct HistogramBar {
  FinalState state;
  Outcome outcome;  // One that gives this state.
  std::uint64_t count = 0;
};

// In the order of a log, and without what the filter drops.
std::vector<HistogramBar> histogram_of(const LitmusTest& test, const TracedExploration& found);

struct RandomReport {
  const OpenedInput& input;
  const TracedExploration& found;
  Sampling sampling;
  RunDescription run;
  std::map<Outcome, std::string> trace_files;
  std::string violation_file;
};

std::string format_log(const RandomReport& report);
std::string format_json(const RandomReport& report);

}  // namespace ravel
