// Slurm's own commands, for the tasks of one run. Slurm does all the scheduling.
#pragma once

#include <set>
#include <string>
#include <string_view>
#include <vector>

namespace ravel::runs {

// One word for a POSIX shell, whatever `text` holds.
std::string shell_quote(std::string_view text);

// The user's job arrays of one name. A later process that knows the name takes up where an earlier one left off.
// Throws std::runtime_error with what Slurm said.
class JobArray {
 public:
  using Tasks = std::set<unsigned>;

  JobArray(std::string name, std::string script, std::vector<std::string> sbatch_options);

  // Returns the job's number.
  std::string submit(const Tasks& tasks) const;

  // Those that wait or run.
  Tasks active() const;

  void cancel() const;

 private:
  std::string name_;
  std::string script_;
  std::vector<std::string> sbatch_options_;
};

// "1-3,7".
std::string format_tasks(const JobArray::Tasks& tasks);

}  // namespace ravel::runs
