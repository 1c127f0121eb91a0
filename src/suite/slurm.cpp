#include "src/suite/slurm.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <filesystem>
#include <sstream>
#include <stdexcept>

#include "src/core/strings.hpp"
#include "src/suite/process.hpp"
#include "src/suite/result_store.hpp"

namespace ravel::suite {
namespace {

// ravel's own statuses mean that it has recorded its results, so only a task that dies fails.
constexpr std::string_view kScript = R"(#!/bin/sh
exec >/dev/null 2>>{}$SLURM_ARRAY_TASK_ID.err
cd {} || exit
{} &
trap 'kill $!; wait; exit 143' TERM
wait $!
status=$?
[ $status -le 3 ] || exit $status
)";

// In any state but these and COMPLETED, a task waits or runs.
constexpr std::string_view kFailedStates[] = {"BOOT_FAIL",     "CANCELLED", "DEADLINE", "FAILED", "NODE_FAIL",
                                              "OUT_OF_MEMORY", "PREEMPTED", "REVOKED",  "TIMEOUT"};

std::string ask_slurm(const Invocation& invocation) {
  Completion completion = run_process(invocation);
  if (completion.status == 0) return std::move(completion.output);
  throw std::runtime_error(fmt::format("{} failed: {}", invocation.words.front(), completion.errors));
}

std::string own_jobs() { return fmt::format("--user={}", getuid()); }

// As sbatch reads them. The other commands know neither its options nor its variable.
std::string clusters_in(const std::vector<std::string>& options) {
  const char* const from_environment = std::getenv("SBATCH_CLUSTERS");
  std::string clusters = from_environment == nullptr ? "" : from_environment;
  for (auto word = options.begin(); word != options.end(); ++word) {
    const std::string name = word->substr(0, word->starts_with("-M") ? 2 : word->find('='));
    if (name != "-M" && name != "--clusters" && name != "--cluster") continue;
    if (name != *word) {
      clusters = word->substr(name == "-M" ? 2 : name.size() + 1);
    } else if (word + 1 != options.end()) {
      clusters = *++word;
    }
  }
  return clusters;
}

// A backslash would turn all of sbatch's replacements off. The script then still keeps all but Slurm's own errors.
std::string output_pattern(std::string_view prefix) {
  if (prefix.find('\\') != std::string_view::npos) return "/dev/null";
  std::string pattern;
  for (const char letter : prefix) pattern.append(letter == '%' ? 2 : 1, letter);
  return pattern + "%a.err";
}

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

JobArray::JobArray(const std::string& command, const std::string& folder, std::vector<std::string> sbatch_options)
    : sbatch_options_(std::move(sbatch_options)), clusters_(clusters_in(sbatch_options_)) {
  const std::string here = std::filesystem::current_path();
  name_ = "ravel-" + digest_of({here, command}).text().substr(0, 12);
  error_prefix_ = std::filesystem::absolute(folder) / fmt::format("slurm-{}_", name_);
  script_ = fmt::format(kScript, shell_quote(error_prefix_), shell_quote(here), command);
}

std::string JobArray::error_file(unsigned task) const { return fmt::format("{}{}.err", error_prefix_, task); }

std::string JobArray::submit(const Tasks& tasks) const {
  std::vector<std::string> words = {"sbatch", "--output=" + output_pattern(error_prefix_), "--open-mode=append"};
  words.insert(words.end(), sbatch_options_.begin(), sbatch_options_.end());
  words.insert(words.end(), {"--parsable", "--job-name=" + name_, "--array=" + format_tasks(tasks)});
  const std::string answer = ask_slurm({.words = std::move(words), .input = script_, .hidden = "SBATCH_WAIT="});
  return answer.substr(0, answer.find_first_of(";\n"));
}

// The user's own defaults for squeue and scancel would narrow what they act on.
absl::flat_hash_map<unsigned, JobArray::State> JobArray::states() const {
  Invocation squeue = {.words = {"squeue", "--noheader", "--all", "--array", "--format=%K %T", "--states=all",
                                 own_jobs(), "--name=" + name_},
                       .hidden = "SQUEUE_"};
  if (!clusters_.empty()) squeue.words.push_back("--clusters=" + clusters_);
  const std::string answer = ask_slurm(squeue);
  absl::flat_hash_map<unsigned, State> states;
  for (std::string_view rest = answer; !rest.empty();) {
    std::string_view word = take_line(rest);
    const std::optional<Word> task = parse_whole(take_word(word));
    if (!task) continue;  // Each cluster gets a heading.
    const bool has_failed = std::ranges::count(kFailedStates, word) != 0;
    State& state = states[*task];
    state = std::max(state, has_failed ? State::kFailed : word == "COMPLETED" ? State::kCompleted : State::kLive);
  }
  return states;
}

// scancel takes one cluster at a time.
void JobArray::cancel() const {
  std::istringstream clusters(clusters_ + ',');
  for (std::string cluster; std::getline(clusters, cluster, ',');) {
    Invocation scancel = {.words = {"scancel", own_jobs(), "--name=" + name_}, .hidden = "SCANCEL_"};
    if (!cluster.empty()) scancel.words.push_back("--clusters=" + cluster);
    ask_slurm(scancel);
  }
}

}  // namespace ravel::suite
