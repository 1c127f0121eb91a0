// `ravel races`: whether each x86 input has a data race, and a schedule that leads to it.
#include <fmt/core.h>

#include "src/report/race_report.hpp"
#include "src/ui/cli/driver.hpp"

namespace ravel::cli {
namespace {

Answer check_test(const Task& task) {
  return {ask(task.open_plainly(), [&](const Input& input) {
    return report(input, find_race(litmus_test_of(input).program, task.limits), task.options.style);
  })};
}

ExitStatus check_races(const Arguments& arguments, Console& console) {
  return answer_paths(parse_options(arguments, OptionSet::kWithoutModel), check_test, console);
}

std::string races_help() {
  return fmt::format(
      "\nA PATH is an x86 litmus test, a folder (every *.litmus below it) or an @index file.\n\n{}\n"
      "Exit status:\n"
      "  0  No input has a race\n"
      "  1  An input has a race\n"
      "  2  Bad usage, a malformed or unsupported input, or a failed write\n"
      "  3  A limit or Ctrl-C cut a search short: a race may have been missed\n",
      describe_options(OptionSet::kWithoutModel));
}

}  // namespace

const Command kRacesCommand = {.name = "races",
                               .operands = "[options] PATH...",
                               .summary = "Look for a data race in each x86 test",
                               .help = races_help,
                               .execute = check_races};

}  // namespace ravel::cli
