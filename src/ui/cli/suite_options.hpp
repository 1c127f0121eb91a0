// The options of `ravel run` that concern a whole suite: checks, reports, records and shards.
#pragma once

#include <cstdint>
#include <string>
#include <utility>
#include <vector>

#include "src/ui/cli/command.hpp"
#include "src/ui/cli/trace_options.hpp"

namespace ravel::cli {

struct Options;
struct OwnOption;

// Paths of files. Each is empty if it is not wanted.
struct CheckOptions {
  std::string kinds;
  std::string junit;
  std::string html;
};

// Part `number` of `count`, from 1.
struct Shard {
  unsigned number = 1;
  unsigned count = 1;

  // A half-open range of 0 to `size`.
  std::pair<std::uint64_t, std::uint64_t> part_of(std::uint64_t size) const {
    const auto start = [&](std::uint64_t parts) { return size / count * parts + size % count * parts / count; };
    return {start(number - 1), start(number)};
  }

  bool is_empty_in(std::uint64_t size) const { return part_of(size).first == part_of(size).second; }
};

struct SuiteOptions {
  CheckOptions checks;
  TraceOptions traces;
  bool hexadecimal = false;
  std::string graph;
  std::string output;
  Shard shard;
  unsigned slurm_tasks = 0;
  std::vector<std::string> sbatch_options;
  bool splits_traces = false;  // Set once the inputs are known: each shard has every test, and a part of --random.
};

std::vector<OwnOption> check_options(CheckOptions& checks);

// The common options and these, in ravel's spelling or in herd7's or rmem's. Throws UsageError.
Options parse_run_options(const Arguments& arguments);
std::string describe_run_options();

}  // namespace ravel::cli
