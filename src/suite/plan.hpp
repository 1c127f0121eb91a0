// What a run over many inputs is asked to do.
#pragma once

#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "ravel/report.hpp"
#include "ravel/trace.hpp"

namespace ravel::suite {

// A mistake on the command line. The message says what would work.
class UsageError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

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

struct Plan {
  std::vector<std::string> paths;
  std::vector<std::pair<std::string, std::string>> given;  // Each option's name and value. An argument has no name.
  ExploreOptions explore;
  std::optional<ExploreOptions> against;  // Only its model counts.
  Sampling sampling;                      // Of no traces, unless --random is given.
  ReportOptions style;
  unsigned jobs = 1;
  CheckOptions checks;
  std::string output;
  Shard shard;
  unsigned slurm_tasks = 0;
  std::vector<std::string> sbatch_options;
  bool splits_traces = false;  // Set once the inputs are known: each shard has every test, and a part of --random.
};

}  // namespace ravel::suite
