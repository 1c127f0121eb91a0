// `ravel why`: a trace to each test's outcome, or the cycles that forbid it.
#include <fmt/core.h>

#include "src/analysis/why/trace_text.hpp"
#include "src/report/report.hpp"
#include "src/ui/cli/driver.hpp"
#include "src/ui/cli/graph_option.hpp"
#include "src/ui/cli/trace_answers.hpp"

namespace ravel::cli {
namespace {

Answer explain_input(const std::string& path, const OpenedInput& input, Answerer& answerer) {
  const Options& options = answerer.options();
  Explanation explanation;
  answerer.search([&](const ExploreOptions& limits) {
    explanation = explain(input, limits);
    return Exploration{.cuts = explanation.cuts, .statistics = explanation.statistics};
  });
  Answer answer = {.states = explanation.statistics.states};
  if (options.format == Format::kJson) {
    answer.output = format_json(path, input, explanation);
  } else {
    answer.output = format_summary(input, explanation) + "\n";
    for (const Explanation::Case& one : explanation.cases) answer.output += format_case(one) + "\n";
  }
  if (explanation.verdict == Explanation::Verdict::kViolation) answer.status = ExitStatus::kCheckFailed;
  if (explanation.cuts.any()) {
    answer.status = ExitStatus::kCut;
    answer.diagnostic =
        fmt::format("{}: warning: outcomes may be missing, because {}\n", printable(path), describe(explanation.cuts));
  }
  if (!options.suite.graph.empty()) write_graph(options.suite.graph, input, explanation, answer);
  return answer;
}

Answer explain_test(const std::string& path, std::string_view contents, Answerer& answerer) {
  return with_enough_threads(contents, open_options(path, answerer.options()), [&](const auto& input) {
    try {
      return explain_input(path, *input, answerer);
    } catch (const OutOfThreads&) {
      throw;
    } catch (const InputError& error) {
      throw located(*input, error);
    }
  });
}

ExitStatus explain_tests(const Arguments& arguments, Console& console) {
  std::string graph;
  Options options = parse_options(arguments, OptionSet::kAll, std::array{graph_option(graph)});
  options.suite.graph = graph;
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
