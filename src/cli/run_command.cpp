// `ravel run`: every final state of each input.
#include <fmt/core.h>

#include "against.hpp"
#include "driver.hpp"
#include "graph_option.hpp"
#include "input.hpp"
#include "report.hpp"
#include "trace_answers.hpp"

namespace ravel::cli {
namespace {

Answer answer_test(const std::string& path, std::string_view text, Answerer& answerer) {
  const Options& options = answerer.options();
  if (options.suite.traces.sampling.traces != 0) return answer_random(path, text, answerer);
  if (options.suite.traces.replay) return answer_replay(path, text, answerer);
  const auto input = open_input(text, {path});
  const LitmusTest& test = input->test;
  if (options.against) return answer_against(path, test, *input->names, answerer);
  const Exploration exploration =
      answerer.search([&](const ExploreOptions& limited) { return explore(test.program, limited); });
  const RunDescription description = {.path = path,
                                      .model = choose_model(test.program, options.explore).name,
                                      .statistics = options.statistics,
                                      .hexadecimal = options.suite.hexadecimal};
  Answer answer = {.output = options.format == Format::kJson ? format_json(test, exploration, description)
                                                             : format_log(test, exploration, description),
                   .states = exploration.statistics.states};
  if (exploration.cuts.any()) {
    answer.status = ExitStatus::kCut;
    answer.diagnostic =
        fmt::format("{}: warning: outcomes may be missing, because {}\n", printable(path), describe(exploration.cuts));
  }
  return answer;
}

ExitStatus run(const Arguments& arguments, Console& console) {
  return answer_paths(parse_run_options(arguments), with_graph(answer_test), console);
}

std::string help() {
  return fmt::format(
      "\nA PATH is a litmus test, a .wsl program, a folder (every *.litmus below it, or else every *.wsl) or an @index "
      "file.\n\n{}\n"
      "Exit status:\n"
      "  0  Every input was answered completely, whatever its verdict\n"
      "  1  A check failed, such as --kinds or --against\n"
      "  2  Bad usage, a malformed or unsupported input, or a failed write\n"
      "  3  A limit or Ctrl-C cut a search short: outcomes may be missing\n",
      describe_run_options());
}

}  // namespace

const Command kRunCommand = {.name = "run",
                             .operands = "[options] PATH...",
                             .summary = "Print every final state of each test",
                             .help = help,
                             .execute = run};

}  // namespace ravel::cli
