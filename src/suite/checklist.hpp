// What --kinds, --junit and --html share: one check for each test, and the reports that are made of them.
#pragma once

#include <absl/container/flat_hash_map.h>

#include "src/report/logs/kinds.hpp"
#include "src/suite/answer.hpp"

namespace ravel::suite {

class Checklist {
 public:
  // Reads the kinds and empties the reports now, so that a wrong path does not wait for a long run to end, and a
  // run that dies leaves no stale report. Throws FileError or std::system_error.
  explicit Checklist(CheckOptions options);

  void add(logs::Check check);

  // Requires a kinds file.
  logs::Check check_kind(std::string_view name, logs::Evidence evidence, logs::Coverage coverage);
  std::string kinds_summary();

  // Writes the reports, and returns the status that the checks call for.
  ExitStatus close(std::string_view title) const;

  // The same for a run, whose kinds are reported as diagnostics.
  std::string add_answer(const ListedInput& input, const Answer& answer);
  Report close_run(std::span<const std::string> paths, std::size_t inputs_not_run);

 private:
  bool wants_report() const { return !options_.junit.empty() || !options_.html.empty(); }

  CheckOptions options_;
  std::optional<logs::Kinds> kinds_;
  absl::flat_hash_map<logs::Check::Result, std::size_t> kind_results_;
  std::vector<logs::Check> checks_;  // Kept only for a report.
  ExitStatus status_ = ExitStatus::kComplete;
};

}  // namespace ravel::suite
