#include "src/ui/cli/driver.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "src/ui/cli/batch.hpp"
#include "src/ui/cli/checklist.hpp"
#include "src/ui/cli/cluster.hpp"
#include "src/ui/cli/inputs.hpp"
#include "src/ui/cli/interrupt.hpp"
#include "src/ui/cli/progress.hpp"
#include "src/ui/cli/recorder.hpp"

namespace ravel::cli {
namespace {

using Clock = std::chrono::steady_clock;
using Seconds = std::chrono::duration<double>;

constexpr std::string_view kJsonStart = R"({"version":1,"results":[)";

// Prints answers as one log or one JSON document, and keeps their totals.
class Results {
 public:
  Results(Console& console, Format format, Checklist& checklist)
      : console_(console), format_(format), checklist_(checklist) {}

  void add(const Input& input, const Answer& answer) {
    if (!answer.was_run) return;
    const Clock::time_point start = Clock::now();
    if (format_ == Format::kJson) console_.print(count_ == 0 ? fmt::format("{}\n", kJsonStart) : ",\n");
    console_.print(answer.output);
    if (!answer.diagnostic.empty()) console_.report(answer.diagnostic);
    ++count_;
    if (answer.status == ExitStatus::kCut) ++cut_;
    if (answer.status == ExitStatus::kBadInput) ++bad_;
    states_ += answer.states;
    add_status(answer.status);
    checklist_.add_answer(input, answer, console_);
    time_ += Clock::now() - start;
  }

  void add_status(ExitStatus status) { status_ = worse(status_, status); }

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
  Checklist& checklist_;
  std::size_t count_ = 0;
  std::size_t cut_ = 0;
  std::size_t bad_ = 0;
  std::uint64_t states_ = 0;
  Seconds time_{};
  ExitStatus status_ = ExitStatus::kComplete;
};

// The shard's part of the inputs or, if there are too few to go round, of their random traces. Parts are consecutive,
// so their logs join up to the whole.
InputList select_inputs(Options& options, const Monitor& monitor) {
  InputList inputs = find_inputs(options.paths, monitor.interrupted);
  SuiteOptions& suite = options.suite;
  Sampling& sampling = suite.traces.sampling;
  suite.splits_traces = sampling.traces != 0 && inputs.size() < std::max(suite.shard.count, suite.slurm_tasks);
  if (suite.splits_traces) {
    if (suite.slurm_tasks != 0 && options.format == Format::kJson) {
      throw UsageError("only logs can be merged from parts of a test's traces; drop --format, or use fewer tasks");
    }
    if (suite.shard.is_empty_in(sampling.traces)) return {};
    std::tie(sampling.first, sampling.traces) = suite.shard.part_of(sampling.traces);
    return inputs;
  }
  const auto [begin, end] = options.suite.shard.part_of(inputs.size());
  if (end - begin == inputs.size()) return inputs;
  InputList part;
  for (std::size_t index = begin; index < end; ++index) part.push_back(inputs[index]);
  return part;
}

void answer_all(const InputList& inputs, const Options& options, const Question& question, Monitor& monitor,
                Console& console, Results& results) {
  Answerer answerer(options, monitor, std::min<std::size_t>(options.jobs, inputs.size()));
  std::optional<Recorder> recorder;
  if (!options.suite.output.empty()) recorder.emplace(options, monitor);
  if (options.suite.slurm_tasks != 0) run_on_slurm(inputs, answerer, *recorder, monitor, console);

  std::optional<ProgressBar> progress(std::in_place, console, monitor, inputs.size());
  const auto answer = [&](std::size_t index) {
    const Input input = inputs[index];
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
  run_batch({inputs.size(), options.jobs, answer, deliver}, monitor.interrupted);
  progress.reset();
  if (recorder) results.add_status(recorder->close(console));
}

}  // namespace

ExitStatus answer_paths(Options options, const Question& question, Console& console) {
  const Clock::time_point start = Clock::now();
  if (options.paths.empty()) throw UsageError("no input; expected a litmus file, a folder or an @index file");

  Checklist checklist(options.suite.checks);
  Monitor& monitor = watch_for_interrupts();
  const InputList inputs = select_inputs(options, monitor);
  const Seconds listing = Clock::now() - start;
  Results results(console, options.format, checklist);
  answer_all(inputs, options, question, monitor, console, results);
  results.close();
  if (console.output_error()) return ExitStatus::kBadInput;

  results.add_status(checklist.close_run(options.paths, inputs.size() - results.count(), console));
  if (options.statistics) {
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
