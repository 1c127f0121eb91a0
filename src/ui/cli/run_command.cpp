// `ravel run`: every final state of each input.
#include <fmt/core.h>

#include "src/analysis/why/trace_text.hpp"
#include "src/explore/input/input.hpp"
#include "src/report/report.hpp"
#include "src/report/warnings.hpp"
#include "src/ui/cli/against.hpp"
#include "src/ui/cli/driver.hpp"
#include "src/ui/cli/graph_option.hpp"
#include "src/ui/cli/trace_answers.hpp"

namespace ravel::cli {
namespace {

Answer answer_input(const std::string& path, const OpenedInput& input, Answerer& answerer) {
  const Options& options = answerer.options();
  const LitmusTest& test = input.test;
  const Exploration exploration =
      answerer.search([&](const ExploreOptions& limited) { return explore(test, limited); });
  RunDescription description = {path, choose_model(test.program, options.explore).name, options.statistics,
                                options.suite.hexadecimal};
  Answer answer = {.states = exploration.statistics.states};
  if (const std::optional<Violation>& violation = exploration.violation) {
    description.violation = violation_line(input, *violation);
    description.violation_details = violation_details(input, *violation);
    answer.status = ExitStatus::kCheckFailed;
    if (!input.compiled) answer.diagnostic = render(InputError(violation->span, violation->cause), path, input.text);
  } else if (exploration.cuts.any()) {
    answer.status = ExitStatus::kCut;
    answer.diagnostic =
        fmt::format("{}: warning: outcomes may be missing, because {}{}\n", printable(path), describe(exploration.cuts),
                    exploration.cuts.loop_bound ? "; --unroll raises the bound" : "");
  }
  answer.diagnostic += format_warnings(input, path, exploration.warnings);
  const bool asks_nothing = input.compiled && test.program.observables.empty();
  answer.output = options.format == Format::kJson ? format_json(input, exploration, description)
                  : asks_nothing                  ? format_proof(test, exploration, description)
                                                  : format_log(test, exploration, description);
  return answer;
}

Answer answer_test(const std::string& path, std::string_view contents, Answerer& answerer) {
  const Options& options = answerer.options();
  if (options.suite.traces.sampling.traces != 0) return answer_random(path, contents, answerer);
  if (options.suite.traces.replay) return answer_replay(path, contents, answerer);
  OpenOptions opening = open_options(path, options);
  opening.threads = 1;  // A search soon finds out if there are more.
  return with_enough_threads(contents, opening, [&](const auto& input) {
    try {
      return options.against ? answer_against(path, input->test, *input->names, answerer)
                             : answer_input(path, *input, answerer);
    } catch (const OutOfThreads&) {
      throw;
    } catch (const InputError& error) {
      throw located(*input, error);
    }
  });
}

ExitStatus run(const Arguments& arguments, Console& console) {
  return answer_paths(parse_run_options(arguments), with_graph(answer_test), console);
}

std::string help() {
  return fmt::format(
      "\nA PATH is a litmus test, an ELF executable, a .wsl program, a folder (every *.litmus below it, or else every "
      "*.wsl) or an @index "
      "file.\n\n{}\n"
      "Exit status:\n"
      "  0  Every input was answered completely, whatever its verdict\n"
      "  1  A check failed, such as an assertion, --kinds or --against\n"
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
