// Runs executables as processes, through the public API.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "ravel/report.hpp"
#include "tests/support/compile.hpp"

namespace ravel::testing {

using Status = Report::Status;

// What `ravel run` makes of an executable.
struct Answer {
  Status status = Status::kComplete;
  std::string text;  // The report, and then the diagnostics.
  std::vector<Outcome> outcomes;
};

// A search that has no timeout gets one, so that a fault cannot stall the tests.
Answer answer_for_bytes(const std::string& bytes, const OpenOptions& open = {}, ExploreOptions options = {},
                        const ReportOptions& format = {});
Answer answer_for(const std::filesystem::path& executable, OpenOptions open = {}, const ExploreOptions& options = {},
                  const ReportOptions& format = {});

// A file of tests/process/programs, and its executable. Each is compiled once.
std::filesystem::path source_of(std::string_view name);
std::filesystem::path executable_of(std::string_view name, const Build& build);

// The pattern is an extended regular expression.
void expect_answer(const Answer& answer, Status status, const std::string& pattern);
void expect_proof(const Answer& answer);

}  // namespace ravel::testing
