#include "driver.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "batch.hpp"
#include "inputs.hpp"
#include "interrupt.hpp"
#include "progress.hpp"

namespace ravel::cli {
namespace {

// Prints answers as one log or one JSON document, and keeps their totals.
class Results {
 public:
  Results(Console& console, Format format) : console_(console), format_(format) {
    if (format_ == Format::kJson) console_.print(R"({"version":1,"results":[)");
  }

  void add(const Answer& answer) {
    if (!answer.was_run) return;
    if (format_ == Format::kJson) console_.print(count_ == 0 ? "\n" : ",\n");
    console_.print(answer.output);
    if (!answer.diagnostic.empty()) console_.report(answer.diagnostic);
    ++count_;
    if (answer.status == ExitStatus::kCut) ++cut_;
    if (answer.status == ExitStatus::kBadInput) ++bad_;
    states_ += answer.states;
    status_ = worse(status_, answer.status);
  }

  void close() {
    if (format_ == Format::kJson) console_.print("\n]}\n");
    console_.flush();
  }

  std::size_t count() const { return count_; }
  ExitStatus status() const { return status_; }
  std::string summary() const {
    return fmt::format("{} complete, {} cut, {} in error; {} states", count_ - cut_ - bad_, cut_, bad_, states_);
  }

 private:
  Console& console_;
  Format format_;
  std::size_t count_ = 0;
  std::size_t cut_ = 0;
  std::size_t bad_ = 0;
  std::uint64_t states_ = 0;
  ExitStatus status_ = ExitStatus::kComplete;
};

void answer_all(const std::vector<Input>& inputs, const Options& options, Question question, Monitor& monitor,
                Console& console, Results& results) {
  Answerer answerer(options, monitor, std::min<std::size_t>(options.jobs, inputs.size()));
  ProgressBar progress(console, monitor, inputs.size());
  const auto answer = [&](std::size_t index) {
    Answer result = answerer.answer(inputs[index], question);
    progress.advance();
    return result;
  };
  const auto deliver = [&](const Answer& result) {
    if (console.output_error()) return;
    results.add(result);
    if (console.output_error()) monitor.interrupted = true;  // Further work would be lost.
  };
  run_batch({inputs.size(), options.jobs, answer, deliver}, monitor.interrupted);
}

}  // namespace

ExitStatus answer_paths(const Options& options, Question question, Console& console) {
  const auto start = std::chrono::steady_clock::now();
  if (options.paths.empty()) throw UsageError("no input; expected a litmus file, a folder or an @index file");

  Monitor& monitor = watch_for_interrupts();
  const std::vector<Input> inputs = find_inputs(options.paths, monitor.interrupted);
  Results results(console, options.format);
  answer_all(inputs, options, question, monitor, console, results);
  results.close();
  if (console.output_error()) return ExitStatus::kBadInput;

  if (options.statistics) {
    const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - start;
    console.report(
        fmt::format("ravel: {} in {:.3f} s with --jobs {}\n", results.summary(), elapsed.count(), options.jobs));
  }
  if (!monitor.interrupted) return results.status();
  console.report(fmt::format("ravel: interrupted; {} of {} inputs were not run\n", inputs.size() - results.count(),
                             inputs.size()));
  return worse(results.status(), ExitStatus::kCut);
}

}  // namespace ravel::cli
