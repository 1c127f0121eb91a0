// `ravel merge`: one log from many.
#include "src/suite/log_file.hpp"
#include "src/ui/cli/command.hpp"

namespace ravel::cli {
namespace {

ExitStatus merge_logs(Options& options, Console& console) {
  if (options.paths.empty()) throw UsageError("no input; expected one or more logs");
  suite::LogFiles files;
  ExitStatus status = ExitStatus::kComplete;
  for (const std::string& path : options.paths) {
    const Report read = files.add(path);
    console.report(read.diagnostics);
    status = worse(status, read.status);
  }
  for (const logs::Block& block : files.merged().blocks()) console.print(logs::format_block(block));
  return status;
}

}  // namespace

const Command kMergeCommand = {
    .name = "merge",
    .operands = "LOG...",
    .summary = "Print one log with a block for each test",
    .about =
        "A LOG is ravel's, herd7's, rmem's or litmus7's. Tests keep the order in which they first appear. Blocks of\n"
        "one name pool their states, and the counts of histograms add up.",
    .execute = merge_logs};

}  // namespace ravel::cli
