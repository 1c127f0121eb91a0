// `ravel why`: a trace to each test's outcome, or the cycles that forbid it.
#include <fmt/core.h>

#include "src/ui/cli/driver.hpp"
#include "src/ui/cli/graph_option.hpp"

namespace ravel::cli {
namespace {

Answer explain_test(const Task& task) {
  const Explanation explanation = explain(task.open(), task.limits);
  Answer answer = {report(explanation, task.options.style)};
  if (!task.options.graph.empty()) write_graph(task.options.graph, explanation, answer);
  return answer;
}

ExitStatus explain_tests(const Arguments& arguments, Console& console) {
  Options options;
  parse_options(options, arguments, OptionSet::kAll, std::array{graph_option(options.graph)});
  check_graph_option(options);
  return answer_paths(options, explain_test, console);
}

std::string why_help() {
  std::string unused;
  return fmt::format(
      "\nIf a test's outcome is reachable, prints a shortest trace to it. If not, prints a shortest cycle in each\n"
      "candidate execution that would give it.\n\n{}",
      describe_options(OptionSet::kAll, std::array{graph_option(unused)}));
}

}  // namespace

const Command kWhyCommand = {.name = "why",
                             .operands = "[options] PATH...",
                             .summary = "Explain why each test's outcome is reachable or forbidden",
                             .help = why_help,
                             .execute = explain_tests};

}  // namespace ravel::cli
