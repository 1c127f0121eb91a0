// `ravel races`: whether each x86 input has a data race, and a schedule that leads to it.
#include "src/analysis/races/races.hpp"
#include "src/ui/cli/driver.hpp"

namespace ravel::cli {
namespace {

Answer check_test(const Task& task) {
  return {ask(task.open_plainly(), [&](const Input& input) {
    return report(input, find_race(litmus_test_of(input).program, task.limits), task.options.style);
  })};
}

}  // namespace

const Command kRacesCommand = {
    .name = "races",
    .operands = "[options] PATH...",
    .summary = "Look for a data race in each x86 test",
    .about = "A PATH is an x86 litmus test, a folder (every *.litmus below it) or an @index file.",
    .options = {kSearchOptions},
    .statuses =
        "  0  No input has a race\n"
        "  1  An input has a race\n"
        "  2  Bad usage, a malformed or unsupported input, or a failed write\n"
        "  3  A limit or Ctrl-C cut a search short: a race may have been missed\n",
    .execute = [](Options& options, Console& console) { return answer_paths(options, check_test, console); }};

}  // namespace ravel::cli
