// What the reports share, and those that are not in the public API. docs/output.md describes the formats.
#pragma once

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

// "path: warning: message", and the end of the line.
std::string warning_line(std::string_view path, std::string_view message);

// A line each, with the place of the instruction if it is about one.
std::string format_warnings(const Input& input, std::span<const Warning> warnings);

// With no output yet. If anything was cut it has that status, and warns of the `consequence`.
Report start_report(std::string_view path, const Cuts& cuts, const Statistics& statistics,
                    std::string_view consequence);

// One block, ending in a blank line. `violation` is the exploration's, in whole lines.
std::string format_log(const LitmusTest& test, const Exploration& exploration, std::string_view model,
                       const ReportOptions& options = {}, std::string_view violation = "\n");

// For a compiled program that asks no question: a line that says whether it can go wrong, and if so how.
std::string format_proof(const Result& result, const ReportOptions& options, std::string_view violation);

// Without the patched test.
std::string format_advice(const Advice& advice);

struct Difference;
struct RaceCheck;
class Session;

Report report(const Difference& difference, const ReportOptions& options);
Report report(const Input& input, const RaceCheck& check, const ReportOptions& options);
Report report(const Input& input, const Session& session, const ReportOptions& options);

}  // namespace ravel
