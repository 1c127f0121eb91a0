// `--slurm`: has a job array fill the --output folder.
//
// Each task is this same command with --shard. The folder is the only truth: a shard is done when all its results are
// there, and lost when they are not and Slurm no longer lists its task.
#pragma once

#include "src/ui/cli/recorder.hpp"

namespace ravel::cli {

// Returns when every shard is done or given up. An interrupt cancels the tasks. Throws std::runtime_error if Slurm
// refuses the job or stays out of reach.
void run_on_slurm(const InputList& inputs, Answerer& answerer, Recorder& recorder, Monitor& monitor, Console& console);

}  // namespace ravel::cli
