// `ravel why`: a trace to each test's outcome, or the cycles that forbid it.
#include "src/ui/cli/driver.hpp"
#include "src/ui/cli/graph_option.hpp"

namespace ravel::cli {
namespace {

Answer explain_test(const Task& task) {
  const Explanation explanation = explain(task.open(1), task.limits);
  Answer answer = {report(explanation, task.options.style)};
  if (!task.options.graph.empty()) write_graph(task.options.graph, explanation, answer);
  return answer;
}

ExitStatus explain_tests(Options& options, Console& console) {
  check_graph_option(options);
  return answer_paths(options, explain_test, console);
}

}  // namespace

const Command kWhyCommand = {
    .name = "why",
    .operands = "[options] PATH...",
    .summary = "Explain why each test's outcome is reachable or forbidden",
    .about =
        "If a test's outcome is reachable, prints a shortest trace to it. If not, prints a shortest cycle in each\n"
        "candidate execution that would give it.",
    .options = {kModelOptions, kSearchOptions, std::span(&kGraphOption, 1)},
    .execute = explain_tests};

}  // namespace ravel::cli
