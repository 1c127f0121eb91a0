// `--slurm`: has a job array fill the --output folder.
//
// Each task is this same command with --shard. The folder is the only truth: a shard is done when all its results are
// there, and lost when they are not and Slurm says that its task has ended.
#pragma once

#include "src/suite/recorder.hpp"

namespace ravel::suite {

struct Bulletin {
  std::function<void(std::string_view lines)> report;
  std::function<void(std::size_t done, std::size_t total, std::size_t tasks)> show_progress;
};

// Returns when every shard is done or given up. An interrupt cancels the tasks. Throws std::runtime_error if Slurm
// refuses the job or stays out of reach.
void run_on_slurm(const Plan& plan, const InputList& inputs, Recorder& recorder, Monitor& monitor,
                  const Bulletin& bulletin);

}  // namespace ravel::suite
