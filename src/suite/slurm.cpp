#include "src/suite/slurm.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <sstream>
#include <stdexcept>

#include "src/suite/process.hpp"

namespace ravel::runs {
namespace {

std::string ask_slurm(const Invocation& invocation) {
  Completion completion = run_process(invocation);
  if (completion.status == 0) return std::move(completion.output);
  throw std::runtime_error(fmt::format("{} failed: {}", invocation.words.front(), completion.errors));
}

std::string own_jobs() { return fmt::format("--user={}", getuid()); }

}  // namespace

std::string shell_quote(std::string_view text) {
  std::string word = "'";
  for (const char letter : text) word += letter == '\'' ? R"('\'')" : std::string(1, letter);
  return word + "'";
}

std::string format_tasks(const JobArray::Tasks& tasks) {
  std::string text;
  for (const unsigned task : tasks) {
    if (!tasks.contains(task - 1)) {
      text += fmt::format("{}{}", text.empty() ? "" : ",", task);
    } else if (!tasks.contains(task + 1)) {
      text += fmt::format("-{}", task);
    }
  }
  return text;
}

JobArray::JobArray(std::string name, std::string script, std::vector<std::string> sbatch_options)
    : name_(std::move(name)), script_(std::move(script)), sbatch_options_(std::move(sbatch_options)) {}

std::string JobArray::submit(const Tasks& tasks) const {
  std::vector<std::string> words = {"sbatch", "--output=/dev/null"};
  words.insert(words.end(), sbatch_options_.begin(), sbatch_options_.end());
  words.insert(words.end(), {"--parsable", "--job-name=" + name_, "--array=" + format_tasks(tasks)});
  const std::string answer = ask_slurm({std::move(words), script_});
  return answer.substr(0, answer.find_first_of(";\n"));
}

// SQUEUE_STATES in the user's environment would otherwise choose the states.
JobArray::Tasks JobArray::active() const {
  constexpr const char* kLiveStates =
      "--states=PENDING,CONFIGURING,RUNNING,SUSPENDED,STOPPED,COMPLETING,REQUEUED,REQUEUE_HOLD,RESIZING,SIGNALING";
  std::istringstream lines(ask_slurm(
      {{"squeue", "--noheader", "--all", "--array", "--format=%K", kLiveStates, own_jobs(), "--name=" + name_}}));
  Tasks tasks;
  for (std::string line; std::getline(lines, line);) {
    if (unsigned task = 0; std::istringstream(line) >> task) tasks.insert(task);
  }
  return tasks;
}

void JobArray::cancel() const { ask_slurm({{"scancel", own_jobs(), "--name=" + name_}}); }

}  // namespace ravel::runs
