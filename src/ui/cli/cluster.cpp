#include "src/ui/cli/cluster.hpp"

#include <fmt/format.h>

#include <filesystem>
#include <thread>

#include "src/suite/slurm.hpp"

namespace ravel::cli {
namespace {

using SlurmClock = std::chrono::steady_clock;

constexpr unsigned kMaxFruitlessTries = 3;  // Of one shard, in a row, that record nothing.
constexpr std::chrono::minutes kMaxSlurmOutage(5);

// The controller is asked ever less often, so a short run ends promptly and a long one does not burden it.
constexpr std::chrono::milliseconds kShortestPoll(250);
constexpr std::chrono::milliseconds kLongestPoll(30'000);
constexpr int kPollsPerElapsedTime = 20;

// These are the submitter's business alone.
constexpr std::string_view kSubmitterOptions[] = {"slurm", "sbatch", "kinds", "junit", "html"};

// Tasks count from 0, as Slurm limits the highest index, and shards from 1.
std::string task_script(const Options& options) {
  std::vector<std::string> words = {std::filesystem::read_symlink("/proc/self/exe"), "run"};
  for (const auto& [name, value] : options.given) {
    if (std::ranges::count(kSubmitterOptions, name) != 0) continue;
    words.push_back(fmt::format("--{}{}{}", name, value.empty() ? "" : "=", value));
  }
  std::vector<std::string> paths = options.paths;
  for (std::string& word : words) word = runs::shell_quote(word);
  for (std::string& path : paths) path = runs::shell_quote(path);
  return fmt::format(
      "#!/bin/sh\ncd {} || exit\n"
      "exec {} --shard=$((SLURM_ARRAY_TASK_ID + 1))/{} -- {} >/dev/null 2>{}/slurm-$SLURM_JOB_ID.err\n",
      runs::shell_quote(std::filesystem::current_path().native()), fmt::join(words, " "), options.suite.slurm_tasks,
      fmt::join(paths, " "), runs::shell_quote(options.suite.output));
}

runs::JobArray job_array(const Options& options) {
  std::vector<std::string> sbatch_options;
  for (const auto& [name, value] : options.given) {
    if (name == "jobs") sbatch_options.push_back("--cpus-per-task=" + value);
  }
  sbatch_options.insert(sbatch_options.end(), options.suite.sbatch_options.begin(), options.suite.sbatch_options.end());
  const std::string script = task_script(options);
  return {"ravel-" + runs::digest_of({script}).text().substr(0, 12), script, std::move(sbatch_options)};
}

class Submitter {
 public:
  Submitter(const Options& options, Recorder& recorder, Monitor& monitor, Console& console)
      : options_(options),
        recorder_(recorder),
        monitor_(monitor),
        console_(console),
        array_(job_array(options)),
        shards_(options.suite.slurm_tasks) {}

  // An input that cannot be read needs no task: its error is reported when the log is printed.
  void plan(const InputList& inputs, Answerer& answerer) {
    for (unsigned task = 0; task < shards_.size(); ++task) {
      const SuiteOptions& suite = options_.suite;
      const Shard shard = {task + 1, suite.slurm_tasks};
      if (suite.splits_traces && shard.is_empty_in(suite.traces.sampling.traces)) continue;
      const auto [begin, end] = (suite.splits_traces ? Shard() : shard).part_of(inputs.size());
      for (std::size_t index = begin; index < end && !monitor_.interrupted; ++index) {
        std::error_code ignored;
        if (std::filesystem::is_other(inputs[index].path, ignored)) {
          throw UsageError(fmt::format("--slurm cannot pass on '{}'; save it in a file", inputs[index].path));
        }
        answerer.answer(inputs[index], [&](const std::string& path, std::string_view text, Answerer&) {
          shards_[task].missing.push_back(recorder_.keys_of(path, text, shard));
          ++total_;
          return Answer();
        });
      }
    }
  }

  void run() {
    for (std::size_t missing = count_missing(); missing != 0 || !active_.empty();) {
      if (monitor_.interrupted) return cancel();
      // The queue is read before the folder, so a task that ends in between is not taken for lost.
      const bool is_known = read_queue();
      missing = count_missing();
      if (is_known) submit_lost();
      show_progress(missing);
      if (is_known && active_.empty()) break;
      pause();
    }
    console_.set_status({});
  }

 private:
  struct ShardState {
    std::vector<Recorder::Keys> missing;
    bool was_submitted = false;
    unsigned fruitless_tries = 0;
  };

  std::size_t count_missing() {
    recorder_.refresh();
    std::size_t missing = 0;
    for (ShardState& shard : shards_) {
      if (std::erase_if(shard.missing, [&](const Recorder::Keys& keys) { return recorder_.has(keys); }) != 0) {
        shard.fruitless_tries = 0;
      }
      missing += shard.missing.size();
    }
    return missing;
  }

  // A controller that has answered before may be just restarting.
  bool read_queue() {
    try {
      active_ = array_.active();
      last_contact_ = SlurmClock::now();
      return true;
    } catch (const std::runtime_error&) {
      if (monitor_.interrupted || (last_contact_ && SlurmClock::now() - *last_contact_ < kMaxSlurmOutage)) return false;
      throw;
    }
  }

  void submit_lost() {
    runs::JobArray::Tasks tasks;
    bool is_again = false;
    for (unsigned task = 0; task < shards_.size(); ++task) {
      ShardState& shard = shards_[task];
      if (shard.missing.empty() || active_.contains(task) || shard.fruitless_tries > kMaxFruitlessTries) continue;
      if (++shard.fruitless_tries > kMaxFruitlessTries) {
        console_.report(fmt::format(
            "ravel: warning: giving up on task {}, as {} tries in a row recorded nothing; see {}/slurm-*.err\n", task,
            kMaxFruitlessTries, printable(options_.suite.output)));
        continue;
      }
      is_again |= std::exchange(shard.was_submitted, true);
      tasks.insert(task);
    }
    if (tasks.empty()) return;
    const std::string job = array_.submit(tasks);
    console_.report(fmt::format("ravel: {} {} as Slurm job {}\n",
                                is_again ? "resubmitted the lost tasks" : "submitted tasks", runs::format_tasks(tasks),
                                printable(job)));
    active_.merge(tasks);
  }

  // A file gets a line for each tenth of the way.
  void show_progress(std::size_t missing) {
    const std::size_t done = total_ - missing;
    const std::string line = fmt::format("{}/{} results, {} tasks on Slurm", done, total_, active_.size());
    if (const std::size_t width = Console::status_width(); width > 0) {
      console_.set_status(line.substr(0, width));
    } else if (const std::size_t tenths = 10 * done / total_; tenths > tenths_shown_) {
      tenths_shown_ = tenths;
      console_.report(fmt::format("ravel: {}\n", line));
    }
  }

  void pause() const {
    const auto now = SlurmClock::now();
    const auto end =
        now + std::clamp<SlurmClock::duration>((now - start_) / kPollsPerElapsedTime, kShortestPoll, kLongestPoll);
    while (SlurmClock::now() < end && !monitor_.interrupted) std::this_thread::sleep_for(kShortestPoll / 5);
  }

  void cancel() {
    console_.set_status({});
    array_.cancel();
    console_.report("ravel: cancelled the tasks on Slurm; the same command will go on from what they recorded\n");
  }

  const Options& options_;
  Recorder& recorder_;
  Monitor& monitor_;
  Console& console_;
  runs::JobArray array_;
  std::vector<ShardState> shards_;
  runs::JobArray::Tasks active_;
  std::size_t total_ = 0;
  std::size_t tenths_shown_ = 0;
  SlurmClock::time_point start_ = SlurmClock::now();
  std::optional<SlurmClock::time_point> last_contact_;
};

}  // namespace

void run_on_slurm(const InputList& inputs, Answerer& answerer, Recorder& recorder, Monitor& monitor, Console& console) {
  Submitter submitter(answerer.options(), recorder, monitor, console);
  submitter.plan(inputs, answerer);
  submitter.run();
}

}  // namespace ravel::cli
