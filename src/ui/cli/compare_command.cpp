// `ravel compare`: the differences between two logs, or between one and a kinds file.
#include <fmt/ranges.h>

#include "src/report/logs/compare.hpp"
#include "src/suite/checklist.hpp"
#include "src/suite/log_file.hpp"
#include "src/ui/cli/command.hpp"

namespace ravel::cli {
namespace {

using suite::Checklist;
using suite::LogFiles;

constexpr Option kCompareOptions[] = {{"subset", "", "Check only that the first log's states are within the second's"}};

void print_check(const logs::Check& check, Console& console) {
  console.print(fmt::format("{}: {}\n", printable(check.name), printable(check.summary)));
  for (std::string_view lines = check.details; !lines.empty();) {
    console.print(fmt::format("  {}\n", printable(take_line(lines))));
  }
}

void compare_logs(const Arguments& paths, std::span<const LogFiles> files, bool is_subset, Checklist& checklist,
                  Console& console) {
  using enum logs::Check::Result;
  absl::flat_hash_map<logs::Check::Result, std::size_t> shared;
  const logs::Relation relation = is_subset ? logs::Relation::kSubset : logs::Relation::kEqual;
  std::size_t alone[2] = {};
  for (const std::size_t side : {0, 1}) {
    for (const logs::Block& block : files[side].merged().blocks()) {
      const logs::Block* const other = files[1 - side].merged().find(block);
      if (other == nullptr) {
        ++alone[side];
        checklist.add({std::string(block.name), kSkipped, "only in " + paths[side]});
      } else if (side == 0) {
        logs::Check check = logs::compare({paths[0], block}, {paths[1], *other}, relation);
        if (!check.summary.empty()) print_check(check, console);
        ++shared[check.result];
        checklist.add(std::move(check));
      }
    }
  }
  if (shared.empty()) console.report("ravel: warning: the logs have no test in common\n");
  console.print(fmt::format("Tests: {} {}, {} {}, {} undecided; {} only in {}, {} only in {}\n", shared[kPassed],
                            is_subset ? "within" : "the same", shared[kFailed], is_subset ? "outside" : "different",
                            shared[kUndecided], alone[0], printable(paths[0]), alone[1], printable(paths[1])));
}

void compare_kinds(const logs::MergedLog& log, Checklist& checklist, Console& console) {
  for (const logs::Block& block : log.blocks()) {
    logs::Check check = checklist.check_kind(block.name, logs::evidence_of(block), block.coverage);
    if (check.result < logs::Check::Result::kSkipped) print_check(check, console);
    checklist.add(std::move(check));
  }
  console.print(fmt::format("Kinds: {}\n", checklist.kinds_summary()));
}

ExitStatus compare_files(Options& options, Console& console) {
  const Arguments& paths = options.paths;
  const bool has_kinds = !options.checks.kinds.empty();
  const bool is_subset = options.value_of("subset").has_value();
  if (paths.size() != 2 && (paths.size() != 1 || !has_kinds || is_subset)) {
    throw UsageError(fmt::format("expected two logs, or --kinds FILE and one log, but got {}", paths.size()));
  }
  Checklist checklist(options.checks);
  std::vector<LogFiles> files(paths.size());
  bool has_empty_log = false;
  for (std::size_t side = 0; side < paths.size(); ++side) {
    const Report read = files[side].add(paths[side]);
    console.report(read.diagnostics);
    const bool is_empty = files[side].merged().blocks().empty();
    if (is_empty && read.status == ExitStatus::kComplete)
      console.report(FileError(paths[side], "the log is empty").diagnostic());
    if (is_empty || read.status != ExitStatus::kComplete) {
      checklist.add({paths[side], logs::Check::Result::kError, "the log is unreadable, malformed or empty"});
    }
    has_empty_log |= is_empty;
  }
  if (!has_empty_log && paths.size() == 2) compare_logs(paths, files, is_subset, checklist, console);
  if (!has_empty_log && has_kinds) compare_kinds(files.back().merged(), checklist, console);
  return checklist.close(fmt::format("ravel compare {}{}", is_subset ? "--subset " : "", fmt::join(paths, " ")));
}

}  // namespace

const Command kCompareCommand = {
    .name = "compare",
    .operands = "[options] A.log B.log",
    .summary = "List the states that only one of two logs has",
    .about =
        "A log is ravel's, herd7's, rmem's or litmus7's. '<' marks a state that only the first has, and '>' one that\n"
        "only the second has. --kinds checks the last log, which may be the only one.",
    .options = {kCompareOptions, kCheckOptions},
    .statuses =
        "  0  No test differs; tests that only one log has are counted, not failed\n"
        "  1  A test differs, or is not of its expected kind\n"
        "  2  Bad usage, a malformed log, or a failed write\n"
        "  3  A search was cut short, so a test is undecided\n",
    .execute = compare_files};

}  // namespace ravel::cli
