// Slurm's own commands, for the tasks of one run. Slurm does all the scheduling.
#pragma once

#include <absl/container/flat_hash_map.h>

#include <set>
#include <string>
#include <string_view>
#include <vector>

namespace ravel::suite {

// One word for a POSIX shell, whatever `text` holds.
std::string shell_quote(std::string_view text);

// The user's job arrays that run one command. A later process with that command takes up where an earlier one left off.
// Throws std::runtime_error with what Slurm said.
class JobArray {
 public:
  using Tasks = std::set<unsigned>;

  // Of several tries of a task, the one that is last here counts.
  enum class State : std::uint8_t { kForgotten, kFailed, kCompleted, kLive };

  // `command` is a line for a shell that runs ravel. Its errors are kept in `folder`.
  JobArray(const std::string& command, const std::string& folder, std::vector<std::string> sbatch_options);

  // Returns the job's number. If it throws, Slurm may still have taken the job.
  std::string submit(const Tasks& tasks) const;

  absl::flat_hash_map<unsigned, State> states() const;
  void cancel() const;

  // What ravel, the shell and Slurm have said in every try of the task.
  std::string error_file(unsigned task) const;

 private:
  std::string name_;
  std::string error_prefix_;
  std::string script_;
  std::vector<std::string> sbatch_options_;
  std::string clusters_;  // Empty if the options and SBATCH_CLUSTERS name none.
};

// "1-3,7".
std::string format_tasks(const JobArray::Tasks& tasks);

}  // namespace ravel::suite
