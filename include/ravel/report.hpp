// Answers in words, as the commands print them. docs/output.md has the formats.
#pragma once

#include <cstdint>
#include <string>

#include "ravel/questions.hpp"

namespace ravel {

struct ReportOptions {
  enum class Format : std::uint8_t { kLog, kJson };

  Format format = Format::kLog;
  bool statistics = false;   // These vary from run to run. Nothing else in a report does.
  bool hexadecimal = false;  // For the states of a log.
};

// What a command makes of one input.
struct Report {
  enum class Status : std::uint8_t { kComplete = 0, kCheckFailed = 1, kBadInput = 2, kCut = 3 };

  Status status = Status::kComplete;  // As the exit status.
  std::string output;                 // A block that ends in a blank line, or a JSON object with no line end.
  std::string diagnostics;            // Lines for standard error.
  Cuts cuts;                          // Of all the searches behind it.
  std::uint64_t states = 0;
};

Report report(const Result& result, const ReportOptions& options = {});
Report report(const Explanation& explanation, const ReportOptions& options = {});
Report report(const Advice& advice, const ReportOptions& options = {});
Report report(const FileError& error, const ReportOptions& options = {});

// One line each, without its end: "1:X0=1; 1:X1=0;" and "lock.c:31:3: thread 0: assertion 'counter == 2' fails".
std::string describe(const Input& input, const Outcome& outcome);
std::string describe(const Input& input, const Violation& violation);

// One of an explanation's cases as a picture.
std::string format_svg(const Explanation& explanation, const Explanation::Case& one);
std::string format_dot(const Explanation& explanation, const Explanation::Case& one);

}  // namespace ravel
