// What the reports share, and the parts of `run`'s. docs/output.md describes the formats.
#pragma once

#include <string>
#include <string_view>

#include "ravel/report.hpp"
#include "src/core/cuts.hpp"
#include "src/explore/input/input.hpp"

namespace ravel {

using Format = ReportOptions::Format;
using ExitStatus = Report::Status;

// The status of several reports: 2 wins over 1, and 1 over 3.
constexpr ExitStatus worse(ExitStatus a, ExitStatus b) {
  for (const ExitStatus status : {ExitStatus::kBadInput, ExitStatus::kCheckFailed, ExitStatus::kCut}) {
    if (a == status || b == status) return status;
  }
  return ExitStatus::kComplete;
}

// With no output yet. If anything was cut it has that status, and warns of the `consequence`.
Report start_report(std::string_view path, const Cuts& cuts, const Statistics& statistics,
                    std::string_view consequence);

// An exploration's violation in words. Both are empty if it has none.
struct ViolationText {
  std::string line;
  std::string details;
};

// One block, ending in a blank line.
std::string format_log(const LitmusTest& test, const Exploration& exploration, std::string_view model,
                       const ReportOptions& options = {}, const ViolationText& violation = {});

// For a compiled program that asks no question: a line that says whether it can go wrong, and if so how.
std::string format_proof(const Result& result, const ReportOptions& options, const ViolationText& violation);

}  // namespace ravel
