#include "src/suite/cluster.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>
#include <thread>

#include "src/suite/slurm.hpp"

namespace ravel::suite {
namespace {

constexpr unsigned kMaxFruitlessTries = 3;  // Of one shard, in a row, that record nothing.
constexpr unsigned kMaxRefusals = 4;        // By sbatch, in a row. The wait doubles after each, from 2 s.
constexpr std::chrono::minutes kMaxSlurmOutage(5);

// NFS may hide a new file for a minute. Slurm forgets a task only some time after its end, so less of that is left.
constexpr std::chrono::seconds kWaitIfCompleted(65);
constexpr std::chrono::seconds kWaitIfForgotten(20);

// The controller is asked ever less often, so a short run ends promptly and a long one does not burden it.
constexpr std::chrono::milliseconds kShortestPoll(250);
constexpr std::chrono::milliseconds kLongestPoll(30'000);
constexpr int kPollsPerElapsedTime = 20;

// These are the submitter's business alone.
constexpr std::string_view kSubmitterOptions[] = {"slurm", "sbatch", "kinds", "junit", "html"};

// Tasks count from 0, as Slurm limits the highest index, and shards from 1.
JobArray job_array(const Plan& plan) {
  std::string command = shell_quote(std::filesystem::read_symlink("/proc/self/exe").native()) + " run";
  std::vector<std::string> sbatch_options;
  std::string arguments;
  for (const auto& [name, value] : plan.given) {
    if (name.empty()) arguments += ' ' + shell_quote(value);
    if (name.empty()) continue;
    if (name == "jobs") sbatch_options.push_back("--cpus-per-task=" + value);
    if (std::ranges::count(kSubmitterOptions, name) != 0) continue;
    command += ' ' + shell_quote(fmt::format("--{}{}{}", name, value.empty() ? "" : "=", value));
  }
  command +=
      fmt::format(" --shard=$((SLURM_ARRAY_TASK_ID + 1))/{}{}", plan.slurm_tasks, arguments.empty() ? " --" : "");
  for (const std::string& path : plan.paths) command += ' ' + shell_quote(path);
  if (!arguments.empty()) command += " --" + arguments;
  sbatch_options.insert(sbatch_options.end(), plan.sbatch_options.begin(), plan.sbatch_options.end());
  return {command, plan.output, std::move(sbatch_options)};
}

class Submitter {
 public:
  // An input that cannot be read needs no task: its error is reported when the log is printed.
  Submitter(const Plan& plan, const InputList& inputs, Recorder& recorder, Monitor& monitor, const Bulletin& bulletin)
      : recorder_(recorder),
        monitor_(monitor),
        bulletin_(bulletin),
        array_(job_array(plan)),
        shards_(plan.slurm_tasks) {
    Answerer answerer(plan, monitor, 1);
    for (unsigned task = 0; task < shards_.size(); ++task) {
      const Shard shard = {task + 1, plan.slurm_tasks};
      if (plan.splits_traces && shard.is_empty_in(plan.sampling.traces)) continue;
      const auto [begin, end] = (plan.splits_traces ? Shard() : shard).part_of(inputs.size());
      for (std::size_t index = begin; index < end && !monitor_.interrupted; ++index) {
        std::error_code ignored;
        if (std::filesystem::is_other(inputs[index].path, ignored)) {
          throw UsageError(fmt::format("--slurm cannot pass on '{}'; save it in a file", inputs[index].path));
        }
        answerer.answer(inputs[index], [&](const std::string& path, const std::string& bytes, const ExploreOptions&) {
          shards_[task].missing.push_back(recorder_.keys_of(path, bytes, shard));
          ++total_;
          return Answer();
        });
      }
    }
  }

  void run() {
    if (count_missing() == 0) return;
    while (!monitor_.interrupted) {
      // The queue is read before the folder, so a task that ends in between is not taken for lost.
      const bool is_known = read_queue();
      const std::size_t missing = count_missing();
      if (is_known) submit(tasks_due());
      bulletin_.show_progress(total_ - missing, total_, std::ranges::count(shards_, Phase::kLive, &ShardState::phase));
      if (is_known && std::ranges::count(shards_, Phase::kIdle, &ShardState::phase) == std::ssize(shards_)) return;
      pause();
    }
    array_.cancel();
    bulletin_.report("ravel: cancelled the tasks on Slurm; the same command will go on from what they recorded\n");
  }

 private:
  enum class Phase : std::uint8_t {
    kIdle,
    kUnsure,  // sbatch failed, and yet Slurm may have the task.
    kLive,
    kEnded,  // Its results may be still on their way.
  };

  struct ShardState {
    std::vector<Recorder::Keys> missing;
    Phase phase = Phase::kIdle;
    Clock::time_point since;  // It became unsure, or was seen to have ended.
    bool was_submitted = false;
    unsigned fruitless_tries = 0;
  };

  std::size_t count_missing() {
    recorder_.refresh();
    std::size_t missing = 0;
    for (ShardState& shard : shards_) {
      if (std::erase_if(shard.missing, [&](const Recorder::Keys& keys) { return recorder_.find(keys).has_value(); }) !=
          0) {
        shard.fruitless_tries = 0;
      }
      missing += shard.missing.size();
    }
    return missing;
  }

  // A controller that has answered before may be just restarting.
  bool read_queue() {
    try {
      states_ = array_.states();
      last_contact_ = Clock::now();
      return true;
    } catch (const std::runtime_error&) {
      if (monitor_.interrupted || (last_contact_ && Clock::now() - *last_contact_ < kMaxSlurmOutage)) return false;
      throw;
    }
  }

  static std::chrono::seconds patience(Phase phase, JobArray::State state) {
    if (state == JobArray::State::kCompleted) return kWaitIfCompleted;
    return phase == Phase::kUnsure || state == JobArray::State::kFailed ? std::chrono::seconds(0) : kWaitIfForgotten;
  }

  // Moves each shard on by what Slurm says of it, and returns those that need a task.
  JobArray::Tasks tasks_due() {
    const Clock::time_point now = Clock::now();
    JobArray::Tasks due;
    for (unsigned task = 0; task < shards_.size(); ++task) {
      ShardState& shard = shards_[task];
      if (states_[task] == JobArray::State::kLive) {
        if (shard.phase == Phase::kUnsure) refusals_ = 0;
        shard.phase = Phase::kLive;
        continue;
      }
      if (shard.phase == Phase::kLive) std::tie(shard.phase, shard.since) = std::pair(Phase::kEnded, now);
      if (!shard.missing.empty() && shard.phase != Phase::kIdle &&
          now - shard.since < patience(shard.phase, states_[task]))
        continue;
      const bool has_ended = std::exchange(shard.phase, Phase::kIdle) == Phase::kEnded;
      if (shard.missing.empty()) continue;
      if (has_ended) report_lost(task);
      if (shard.fruitless_tries < kMaxFruitlessTries) due.insert(task);
    }
    return due;
  }

  void report_lost(unsigned task) const {
    const std::string what =
        shards_[task].fruitless_tries < kMaxFruitlessTries
            ? fmt::format("task {} ended with results missing", task)
            : fmt::format("giving up on task {}, as {} tries in a row recorded nothing", task, kMaxFruitlessTries);
    bulletin_.report(fmt::format("ravel: warning: {}; see {}\n", what, printable(array_.error_file(task))));
  }

  void submit(const JobArray::Tasks& tasks) {
    const Clock::time_point now = Clock::now();
    for (const unsigned task : tasks)
      std::tie(shards_[task].phase, shards_[task].since) = std::pair(Phase::kUnsure, now);
    if (tasks.empty() || now < next_try_) return;
    try {
      const std::string job = array_.submit(tasks);
      refusals_ = 0;
      bool is_again = false;
      for (const unsigned task : tasks) {
        is_again |= std::exchange(shards_[task].was_submitted, true);
        shards_[task].phase = Phase::kLive;
        ++shards_[task].fruitless_tries;
      }
      bulletin_.report(fmt::format("ravel: {} {} as Slurm job {}\n",
                                   is_again ? "resubmitted the lost tasks" : "submitted tasks", format_tasks(tasks),
                                   printable(job)));
    } catch (const std::runtime_error& error) {
      if (++refusals_ == kMaxRefusals && !monitor_.interrupted) throw;
      bulletin_.report(
          fmt::format("ravel: warning: {}; trying again, unless Slurm has the job\n", printable(error.what())));
      next_try_ = Clock::now() + std::chrono::seconds(1 << refusals_);
    }
  }

  void pause() const {
    const auto now = Clock::now();
    const auto end =
        now + std::clamp<Clock::duration>((now - start_) / kPollsPerElapsedTime, kShortestPoll, kLongestPoll);
    while (Clock::now() < end && !monitor_.interrupted) std::this_thread::sleep_for(kShortestPoll / 5);
  }

  Recorder& recorder_;
  Monitor& monitor_;
  const Bulletin& bulletin_;
  JobArray array_;
  std::vector<ShardState> shards_;
  absl::flat_hash_map<unsigned, JobArray::State> states_;
  std::size_t total_ = 0;
  unsigned refusals_ = 0;
  Clock::time_point next_try_;
  Clock::time_point start_ = Clock::now();
  std::optional<Clock::time_point> last_contact_;
};

}  // namespace

void run_on_slurm(const Plan& plan, const InputList& inputs, Recorder& recorder, Monitor& monitor,
                  const Bulletin& bulletin) {
  Submitter(plan, inputs, recorder, monitor, bulletin).run();
}

}  // namespace ravel::suite
