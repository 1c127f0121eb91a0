#include "src/ui/cli/driver.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "src/suite/batch.hpp"
#include "src/suite/checklist.hpp"
#include "src/suite/cluster.hpp"
#include "src/suite/inputs.hpp"
#include "src/suite/recorder.hpp"
#include "src/ui/cli/interrupt.hpp"
#include "src/ui/cli/progress.hpp"

namespace ravel::cli {
namespace {

using Seconds = std::chrono::duration<double>;

constexpr std::string_view kJsonStart = R"({"version":1,"results":[)";

// Prints answers as one log or one JSON document, and keeps their totals.
class Results {
 public:
  Results(Console& console, Format format, suite::Checklist& checklist)
      : console_(console), format_(format), checklist_(checklist) {}

  void add(const suite::ListedInput& input, const Answer& answer) {
    if (!answer.was_run) return;
    const Clock::time_point start = Clock::now();
    if (format_ == Format::kJson) console_.print(count_ == 0 ? fmt::format("{}\n", kJsonStart) : ",\n");
    console_.print(answer.output);
    note(answer);
    ++count_;
    if (answer.status == ExitStatus::kCut) ++cut_;
    if (answer.status == ExitStatus::kBadInput) ++bad_;
    states_ += answer.states;
    note({.diagnostics = checklist_.add_answer(input, answer)});
    time_ += Clock::now() - start;
  }

  void note(const Report& remarks) {
    if (!remarks.diagnostics.empty()) console_.report(remarks.diagnostics);
    status_ = worse(status_, remarks.status);
  }

  void close() {
    if (format_ == Format::kJson) console_.print(fmt::format("{}\n]}}\n", count_ == 0 ? kJsonStart : ""));
    console_.flush();
  }

  std::size_t count() const { return count_; }
  Seconds time() const { return time_; }
  ExitStatus status() const { return status_; }
  std::string summary() const {
    return fmt::format("{} complete, {} cut, {} in error; {} states", count_ - cut_ - bad_, cut_, bad_, states_);
  }

 private:
  Console& console_;
  Format format_;
  suite::Checklist& checklist_;
  std::size_t count_ = 0;
  std::size_t cut_ = 0;
  std::size_t bad_ = 0;
  std::uint64_t states_ = 0;
  Seconds time_{};
  ExitStatus status_ = ExitStatus::kComplete;
};

// A file gets a line for each tenth of the way.
void run_with_progress_on_slurm(const Options& options, const suite::InputList& inputs, suite::Recorder& recorder,
                                Monitor& monitor, Console& console) {
  std::size_t tenths_shown = 0;
  const auto show_progress = [&](std::size_t done, std::size_t total, std::size_t tasks) {
    const std::string line = fmt::format("{}/{} results, {} tasks on Slurm", done, total, tasks);
    if (const std::size_t width = Console::status_width(); width > 0) {
      console.set_status(line.substr(0, width));
    } else if (const std::size_t tenths = 10 * done / total; tenths > std::exchange(tenths_shown, tenths)) {
      console.report(fmt::format("ravel: {}\n", line));
    }
  };
  run_on_slurm(options, inputs, recorder, monitor, {std::bind_front(&Console::report, &console), show_progress});
  console.set_status({});
}

void answer_all(const suite::InputList& inputs, const Options& options, const suite::Question& question,
                Monitor& monitor, Console& console, Results& results) {
  suite::Answerer answerer(options, monitor, std::min<std::size_t>(options.jobs, inputs.size()));
  std::optional<suite::Recorder> recorder;
  if (!options.output.empty()) recorder.emplace(options, monitor);
  if (options.slurm_tasks != 0) run_with_progress_on_slurm(options, inputs, *recorder, monitor, console);

  std::optional<ProgressBar> progress(std::in_place, console, monitor, inputs.size());
  const auto answer = [&](std::size_t index) {
    const suite::ListedInput input = inputs[index];
    Answer result = recorder ? recorder->answer(input, question, answerer) : answerer.answer(input, question);
    progress->advance();
    return result;
  };
  std::size_t delivered = 0;
  const auto deliver = [&](const Answer& result) {
    if (console.output_error()) return;
    results.add(inputs[delivered++], result);
    if (console.output_error()) monitor.interrupted = true;  // Further work would be lost.
  };
  suite::run_batch({inputs.size(), options.jobs, answer, deliver}, monitor.interrupted);
  progress.reset();
  if (recorder) results.note(recorder->close());
}

}  // namespace

Input Task::open(std::size_t threads) const {
  OpenOptions opening = options.opening;
  opening.path = path;
  opening.threads = threads;
  return Input(bytes, std::move(opening), limits);
}

ExitStatus answer_paths(Options& options, const std::function<Answer(const Task&)>& command, Console& console) {
  const Clock::time_point start = Clock::now();
  if (options.paths.empty()) throw UsageError("no input; expected a litmus file, a folder or an @index file");

  suite::Checklist checklist(options.checks);
  Monitor& monitor = watch_for_interrupts();
  const suite::InputList inputs = select_inputs(options, monitor.interrupted);
  const Seconds listing = Clock::now() - start;
  Results results(console, options.style.format, checklist);
  const auto question = [&](const std::string& path, const std::string& bytes, const ExploreOptions& limits) {
    return command({options, path, bytes, limits});
  };
  answer_all(inputs, options, question, monitor, console, results);
  results.close();
  if (console.output_error()) return ExitStatus::kBadInput;

  results.note(checklist.close_run(options.paths, inputs.size() - results.count()));
  if (options.style.statistics) {
    console.report(fmt::format("ravel: {} in {:.3f} s with --jobs {}; listing took {:.4f} s and printing {:.4f} s\n",
                               results.summary(), Seconds(Clock::now() - start).count(), options.jobs, listing.count(),
                               results.time().count()));
  }
  if (!monitor.interrupted && results.count() == inputs.size()) return results.status();
  console.report(fmt::format("ravel: {}{} of {} inputs were not run\n", monitor.interrupted ? "interrupted; " : "",
                             inputs.size() - results.count(), inputs.size()));
  return worse(results.status(), ExitStatus::kCut);
}

}  // namespace ravel::cli
