#include "src/ui/cli/suite_options.hpp"

#include <fmt/core.h>

#include "src/ui/cli/graph_option.hpp"
#include "src/ui/cli/options.hpp"
#include "src/ui/cli/peer_options.hpp"
#include "src/ui/cli/source_file.hpp"

namespace ravel::cli {
namespace {

constexpr unsigned kMaxShards = 100'000;

auto set_path(std::string& path) {
  return [&path](std::string_view value) {
    if (value.empty()) throw Expected{"a path"};
    path = value;
  };
}

// With its value forgotten, the option would take the first input and overwrite it.
auto set_report(std::string& path) {
  return [&path](std::string_view value) {
    if (holds_other_than(std::string(value), "<"))
      throw Expected{"a new file or an earlier report, but this holds something else"};
    set_path(path)(value);
  };
}

Shard parse_shard(std::string_view text) {
  const std::size_t slash = text.find('/');
  try {
    const unsigned count = parse_count(slash == std::string_view::npos ? "" : text.substr(slash + 1), 1, kMaxShards);
    return {parse_count(text.substr(0, slash), 1, count), count};
  } catch (const Expected&) {
    throw Expected{fmt::format("I/N with I from 1 to N and N up to {}, such as 1/4", kMaxShards)};
  }
}

std::vector<OwnOption> suite_options(SuiteOptions& suite) {
  std::vector<OwnOption> rows = check_options(suite.checks);
  rows.insert(rows.end(),
              {{"against", "MODEL", "Run this model too, and print the states that only one of the two allows",
                [](std::string_view) {}},
               {"hex", "", "Print the values of a log's states in hexadecimal",
                [&](std::string_view) { suite.hexadecimal = true; }},
               {"output", "DIR", "Record each result there, and reuse those that still hold", set_path(suite.output)},
               {"shard", "I/N", "Run only part I of N, counted from 1",
                [&](std::string_view value) { suite.shard = parse_shard(value); }},
               {"slurm", "N", "Run as a Slurm job array of N shards; needs --output",
                [&](std::string_view value) { suite.slurm_tasks = parse_count(value, 1, kMaxShards); }},
               {"sbatch", "OPTION", "Pass this to sbatch, as in --sbatch=--time=60; may be repeated",
                [&](std::string_view value) { suite.sbatch_options.emplace_back(value); }}});
  rows.push_back(graph_option(suite.graph));
  std::ranges::move(trace_options(suite.traces), std::back_inserter(rows));
  return rows;
}

}  // namespace

std::vector<OwnOption> check_options(CheckOptions& checks) {
  return {{"kinds", "FILE", "Check each verdict against this file's 'NAME Allow|Forbid|Require' lines",
           set_path(checks.kinds)},
          {"junit", "FILE", "Write a JUnit report", set_report(checks.junit)},
          {"html", "FILE", "Write a one-page report", set_report(checks.html)}};
}

Options parse_run_options(const Arguments& arguments) {
  SuiteOptions suite;
  Options options = parse_options(translate_peer_options(arguments), OptionSet::kAll, suite_options(suite));
  if (suite.slurm_tasks != 0 && suite.output.empty()) {
    throw UsageError("--slurm needs --output DIR, a folder that every node can write");
  }
  if (suite.slurm_tasks != 0 && suite.shard.count != 1) throw UsageError("--slurm makes its own shards; drop --shard");
  if (suite.slurm_tasks == 0 && !suite.sbatch_options.empty()) throw UsageError("--sbatch needs --slurm N");
  options.suite = std::move(suite);
  check_trace_options(options);
  check_graph_option(options);
  return options;
}

std::string describe_run_options() {
  SuiteOptions unused;
  return describe_options(OptionSet::kAll, suite_options(unused));
}

}  // namespace ravel::cli
