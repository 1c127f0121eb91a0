#include "src/ui/cli/run_options.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "src/explore/input/file.hpp"
#include "src/suite/trace_files.hpp"
#include "src/ui/cli/graph_option.hpp"
#include "src/ui/cli/peer_options.hpp"

namespace ravel::cli {
namespace {

constexpr unsigned kMaxShards = 100'000;

// With its value forgotten, the option would take the first input and overwrite it.
auto set_report(std::string& path) {
  return [&path](std::string_view value) {
    if (holds_other_than(std::string(value), "<"))
      throw Expected{"a new file or an earlier report, but this holds something else"};
    set_path(path)(value);
  };
}

suite::Shard parse_shard(std::string_view text) {
  const std::size_t slash = text.find('/');
  try {
    const unsigned count = parse_count(slash == std::string_view::npos ? "" : text.substr(slash + 1), 1, kMaxShards);
    return {parse_count(text.substr(0, slash), 1, count), count};
  } catch (const Expected&) {
    throw Expected{fmt::format("I/N with I from 1 to N and N up to {}, such as 1/4", kMaxShards)};
  }
}

std::vector<OwnOption> run_options(Options& options) {
  std::vector<OwnOption> rows = check_options(options.checks);
  rows.insert(rows.end(),
              {{"against", "MODEL", "Run this model too, and print the states that only one of the two allows",
                [](std::string_view) {}},
               {"hex", "", "Print the values of a log's states in hexadecimal",
                [&](std::string_view) { options.style.hexadecimal = true; }},
               {"output", "DIR", "Record each result there, and reuse those that still hold", set_path(options.output)},
               {"shard", "I/N", "Run only part I of N, counted from 1",
                [&](std::string_view value) { options.shard = parse_shard(value); }},
               {"slurm", "N", "Run as a Slurm job array of N shards; needs --output",
                [&](std::string_view value) { options.slurm_tasks = parse_count(value, 1, kMaxShards); }},
               {"sbatch", "OPTION", "Pass this to sbatch, as in --sbatch=--time=60; may be repeated",
                [&](std::string_view value) { options.sbatch_options.emplace_back(value); }},
               graph_option(options.graph),
               {"random", "N", "Follow N random traces instead of all, and print a histogram",
                [&](std::string_view value) { options.sampling.traces = parse_count<Word>(value, 1, ~Word{0}); }},
               {"seed", "S", "For --random: decides the traces (default: 0)",
                [&](std::string_view value) { options.sampling.seed = parse_count<Word>(value, 0, ~Word{0}); }},
               {"uniform", "", "For --random: make all transitions equally likely, instead of favouring reorderings",
                [&](std::string_view) { options.sampling.is_uniform = true; }},
               {"traces", "DIR", "For --random: save each finding's trace there (default: ravel-traces)",
                set_path(options.trace_folder)},
               {"replay", "FILE", "Take the steps of a saved trace, and print them and where they lead",
                [&](std::string_view value) { options.replay = suite::read_trace(std::string(value)); }}});
  return rows;
}

void check_trace_options(const Options& options) {
  const auto has = [&](std::string_view name) {
    return std::ranges::any_of(options.given, [&](const auto& option) { return option.first == name; });
  };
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
}

}  // namespace

std::vector<OwnOption> check_options(suite::CheckOptions& checks) {
  return {{"kinds", "FILE", "Check each verdict against this file's 'NAME Allow|Forbid|Require' lines",
           set_path(checks.kinds)},
          {"junit", "FILE", "Write a JUnit report", set_report(checks.junit)},
          {"html", "FILE", "Write a one-page report", set_report(checks.html)}};
}

Options parse_run_options(const Arguments& arguments) {
  Options options;
  parse_options(options, translate_peer_options(arguments), OptionSet::kAll, run_options(options));
  if (options.slurm_tasks != 0 && options.output.empty()) {
    throw UsageError("--slurm needs --output DIR, a folder that every node can write");
  }
  if (options.slurm_tasks != 0 && options.shard.count != 1)
    throw UsageError("--slurm makes its own shards; drop --shard");
  if (options.slurm_tasks == 0 && !options.sbatch_options.empty()) throw UsageError("--sbatch needs --slurm N");
  check_trace_options(options);
  check_graph_option(options);
  return options;
}

std::string describe_run_options() {
  Options unused;
  return describe_options(OptionSet::kAll, run_options(unused));
}

}  // namespace ravel::cli
