// `ravel run`: every final state of each input.
#include <fmt/core.h>

#include "src/analysis/why/why.hpp"
#include "src/report/difference_report.hpp"
#include "src/report/replay_report.hpp"
#include "src/report/why_report.hpp"
#include "src/suite/trace_files.hpp"
#include "src/ui/cli/driver.hpp"
#include "src/ui/cli/graph_option.hpp"
#include "src/ui/cli/run_options.hpp"

namespace ravel::cli {
namespace {

Report replay(const Input& input, const Options& options) {
  try {
    const Session session(input.program(), input.names(), *options.replay);
    Report out = report(input, session, options.style);
    if (!options.graph.empty())
      write_graph(options.graph, draw(input.opened(), input.name(), session.execution()), out);
    return out;
  } catch (const SessionError& error) {
    throw FileError(input.path(), error.what());
  } catch (const InputError& error) {
    throw input.locate(error);
  }
}

Answer run_input(const Task& task) {
  const Options& options = task.options;
  if (options.sampling.traces != 0) return sample_and_save(task.open(), options, task.limits, options.trace_folder);
  if (options.replay) return {replay(task.open(options.replay->threads), options)};
  const Input input = task.open(1);  // A search soon finds out if there are more threads.
  if (options.against) return {report(find_difference(input, task.limits, *options.against), options.style)};
  if (options.graph.empty()) return {report(run(input, task.limits), options.style)};
  const auto [result, explanation] = run_and_explain(input, task.limits);
  Answer answer = {report(result, options.style)};
  write_graph(options.graph, explanation, answer);
  return answer;
}

ExitStatus run_inputs(const Arguments& arguments, Console& console) {
  return answer_paths(parse_run_options(arguments), run_input, console);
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
                             .execute = run_inputs};

}  // namespace ravel::cli
