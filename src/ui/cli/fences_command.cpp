// `ravel fences`: the cheapest ordering that forbids each test's outcome.
#include <fmt/core.h>

#include "src/ui/cli/driver.hpp"

namespace ravel::cli {
namespace {

Answer repair_test(const Task& task) { return {report(advise(task.open_plainly(), task.limits), task.options.style)}; }

ExitStatus repair_tests(const Arguments& arguments, Console& console) {
  return answer_paths(parse_options(arguments), repair_test, console);
}

std::string fences_help() {
  return fmt::format(
      "\nA PATH is a litmus test, a folder or an @index file. The output is the patched test, with the advice in a\n"
      "comment. From cheap to dear: dependencies, acquires and releases, partial barriers, full barriers.\n\n{}",
      describe_options());
}

}  // namespace

const Command kFencesCommand = {.name = "fences",
                                .operands = "[options] PATH...",
                                .summary = "Find the cheapest ordering that forbids each test's outcome",
                                .help = fences_help,
                                .execute = repair_tests};

}  // namespace ravel::cli
