// `ravel run`: every final state of each input.
#include <fmt/core.h>

#include "ravel/session.hpp"
#include "src/analysis/against/difference.hpp"
#include "src/analysis/why/why.hpp"
#include "src/report/why_report.hpp"
#include "src/suite/trace_files.hpp"
#include "src/ui/cli/driver.hpp"
#include "src/ui/cli/graph_option.hpp"

namespace ravel::cli {
namespace {

constexpr unsigned kMaxShards = 100'000;

suite::Shard parse_shard(std::string_view text) {
  const std::size_t slash = text.find('/');
  try {
    const Word count = parse_count(slash == std::string_view::npos ? "" : text.substr(slash + 1), 1, kMaxShards);
    return {static_cast<unsigned>(parse_count(text.substr(0, slash), 1, count)), static_cast<unsigned>(count)};
  } catch (const Expected&) {
    throw Expected{fmt::format("I/N with I from 1 to N and N up to {}, such as 1/4", kMaxShards)};
  }
}

constexpr Option kRunOptions[] = {
    {"against", "MODEL", "Run this model too, and print the states that only one of the two allows"},
    {"hex", "", "Print the values of a log's states in hexadecimal",
     [](Options& options, std::string_view) { options.style.hexadecimal = true; }},
    {"output", "DIR", "Record each result there, and reuse those that still hold",
     [](Options& options, std::string_view value) { options.output = parse_path(value); }},
    {"shard", "I/N", "Run only part I of N, counted from 1",
     [](Options& options, std::string_view value) { options.shard = parse_shard(value); }},
    {"slurm", "N", "Run as a Slurm job array of N shards; needs --output",
     [](Options& options, std::string_view value) { options.slurm_tasks = parse_count(value, 1, kMaxShards); }},
    {"sbatch", "OPTION", "Pass this to sbatch, as in --sbatch=--time=60; may be repeated",
     [](Options& options, std::string_view value) { options.sbatch_options.emplace_back(value); }},
    kGraphOption,
    {"random", "N", "Follow N random traces instead of all, and print a histogram",
     [](Options& options, std::string_view value) { options.sampling.traces = parse_count(value, 1, ~Word{0}); }},
    {"seed", "S", "For --random: decides the traces (default: 0)",
     [](Options& options, std::string_view value) { options.sampling.seed = parse_count(value, 0, ~Word{0}); }},
    {"uniform", "", "For --random: make all transitions equally likely, instead of favouring reorderings",
     [](Options& options, std::string_view) { options.sampling.is_uniform = true; }},
    {"traces", "DIR", "For --random: save each finding's trace there (default: ravel-traces)",
     [](Options& options, std::string_view value) { options.trace_folder = parse_path(value); }},
    {"replay", "FILE", "Take the steps of a saved trace, and print them and where they lead",
     [](Options& options, std::string_view value) { options.replay = suite::read_trace(std::string(value)); }},
};

void check_run_options(const Options& options) {
  const auto has = [&](std::string_view name) { return options.value_of(name).has_value(); };
  if (has("slurm") && !has("output"))
    throw UsageError("--slurm needs --output DIR, a folder that every node can write");
  if (has("slurm") && options.shard.count != 1) throw UsageError("--slurm makes its own shards; drop --shard");
  if (has("sbatch") && !has("slurm")) throw UsageError("--sbatch needs --slurm N");
  for (const char* const name : {"seed", "uniform", "traces"}) {
    if (has(name) && !has("random")) throw UsageError(fmt::format("--{} needs --random N", name));
  }
  for (const char* const name : {"against", "unroll", "replay"}) {
    if (has(name) && has("random")) throw UsageError(fmt::format("--random does not go with --{}; drop one", name));
  }
  for (const char* const name : {"against", "unroll", "output", "kinds"}) {
    if (has(name) && has("replay")) throw UsageError(fmt::format("--replay does not go with --{}; drop one", name));
  }
  if (options.replay && has("model") && options.explore.model != options.replay->model) {
    throw UsageError(fmt::format("the trace is of the model '{}'; drop --model", options.replay->model));
  }
  check_graph_option(options);
}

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
  if (options.sampling.traces != 0)
    return sample_and_save(task.open().stepped(), options, task.limits, options.trace_folder);
  if (options.replay) return {replay(task.open(options.replay->threads).stepped(), options)};
  const Input input = task.open(1);  // A search soon finds out if there are more threads.
  if (options.against) return {report(find_difference(input, task.limits, *options.against), options.style)};
  if (options.graph.empty()) return {report(run(input, task.limits), options.style)};
  const auto [result, explanation] = run_and_explain(input, task.limits);
  Answer answer = {report(result, options.style)};
  write_graph(options.graph, explanation, answer);
  return answer;
}

ExitStatus run_inputs(Options& options, Console& console) {
  check_run_options(options);
  return answer_paths(options, run_input, console);
}

}  // namespace

const Command kRunCommand = {.name = "run",
                             .operands = "[options] PATH...",
                             .summary = "Print every final state of each test",
                             .about =
                                 "A PATH is a litmus test, an ELF executable, a .wsl program, a folder (every *.litmus "
                                 "below it, or else every *.wsl) or an @index file.",
                             .options = {kModelOptions, kSearchOptions, kCheckOptions, kRunOptions},
                             .statuses =
                                 "  0  Every input was answered completely, whatever its verdict\n"
                                 "  1  A check failed, such as an assertion, --kinds or --against\n"
                                 "  2  Bad usage, a malformed or unsupported input, or a failed write\n"
                                 "  3  A limit or Ctrl-C cut a search short: outcomes may be missing\n",
                             .execute = run_inputs};

}  // namespace ravel::cli
