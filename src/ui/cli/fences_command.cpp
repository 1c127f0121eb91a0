// `ravel fences`: the cheapest ordering that forbids each test's outcome.
#include "src/ui/cli/driver.hpp"

namespace ravel::cli {
namespace {

Answer repair_test(const Task& task) { return {report(advise(task.open_plainly(), task.limits), task.options.style)}; }

}  // namespace

const Command kFencesCommand = {
    .name = "fences",
    .operands = "[options] PATH...",
    .summary = "Find the cheapest ordering that forbids each test's outcome",
    .about =
        "A PATH is a litmus test, a folder or an @index file. The output is the patched test, with the advice in a\n"
        "comment. From cheap to dear: dependencies, acquires and releases, partial barriers, full barriers.",
    .options = {kModelOptions, kSearchOptions},
    .execute = [](Options& options, Console& console) { return answer_paths(options, repair_test, console); }};

}  // namespace ravel::cli
