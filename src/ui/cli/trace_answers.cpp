#include "src/ui/cli/trace_answers.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>

#include "litmus/target.hpp"
#include "src/analysis/why/trace_text.hpp"
#include "src/report/histogram.hpp"
#include "src/report/replay_report.hpp"
#include "src/report/warnings.hpp"
#include "src/search/hash.hpp"
#include "src/ui/cli/source_file.hpp"

namespace ravel::cli {
namespace {

// A file is named after its contents as well as its input, so that no finding replaces another.
std::string save_finding(const std::string& folder, const std::string& input_path, const Trace& trace) {
  constexpr std::size_t kLongestStem = 100;
  const std::string text = format_trace(trace);
  Word hash = 0;
  for (const char letter : text) hash = search::mix(hash, static_cast<unsigned char>(letter));
  std::string stem = std::filesystem::path(input_path).stem().string().substr(0, kLongestStem);
  std::ranges::replace(stem, ' ', '_');
  std::string path = std::filesystem::path(folder) / fmt::format("{}-{:08x}.trace", stem, hash >> 32);
  std::error_code ignored;  // Writing says what is wrong.
  std::filesystem::create_directories(folder, ignored);
  write_trace(path, text);
  return path;
}

// Only a compiled program is meant to end in every execution.
bool is_failure(const OpenedInput& input, const std::optional<Violation>& violation) {
  return violation && (input.compiled || violation->kind != Violation::Kind::kHang);
}

Answer sample_input(const std::string& path, const OpenedInput& input, Answerer& answerer) {
  const Options& options = answerer.options();
  const TraceOptions& traces = options.suite.traces;
  const Program& program = input.test.program;
  TracedExploration found;
  try {
    answerer.search([&](ExploreOptions limited) {
      limited.wants_witness = [&](const Outcome& outcome) { return is_target(input.test.condition, outcome); };
      found = sample(program, limited, traces.sampling);
      return Exploration{.cuts = found.exploration.cuts, .statistics = found.exploration.statistics};
    });
  } catch (const OutOfThreads&) {
    throw;
  } catch (const InputError& error) {
    throw located(input, error);
  }

  const Exploration& exploration = found.exploration;
  Answer answer = {.states = exploration.statistics.states};
  if (exploration.cuts.any()) {
    answer.status = ExitStatus::kCut;
    answer.diagnostic = fmt::format("{}: warning: some traces were not followed to the end, because {}\n",
                                    printable(path), describe(exploration.cuts));
  }
  if (!exploration.cuts.any() && found.counts.empty() && !is_failure(input, exploration.violation)) {
    answer.status = ExitStatus::kCut;
    answer.diagnostic = fmt::format("{}: warning: no trace ran to the end\n", printable(path));
  }
  if (is_failure(input, exploration.violation)) answer.status = ExitStatus::kCheckFailed;
  answer.diagnostic += format_warnings(input, path, exploration.warnings);

  RandomReport report = {
      input,
      found,
      traces.sampling,
      {path, choose_operational_model(program, options.explore).name, options.statistics, options.suite.hexadecimal}};
  try {
    if (found.violation_trace) report.violation_file = save_finding(traces.folder, path, *found.violation_trace);
    for (const auto& [outcome, trace] : found.traces)
      report.trace_files.emplace(outcome, save_finding(traces.folder, path, trace));
  } catch (const FileError& error) {
    answer.status = ExitStatus::kBadInput;
    answer.diagnostic +=
        failure_of(path, fmt::format("{}; choose another folder with --traces", error.what())).diagnostic;
  }
  answer.output = options.format == Format::kJson ? format_json(report) : format_log(report);
  return answer;
}

}  // namespace

OpenOptions open_options(const std::string& path, const Options& options) {
  OpenOptions opening = options.opening;
  opening.name = path;
  return opening;
}

Answer answer_random(const std::string& path, std::string_view contents, Answerer& answerer) {
  return with_enough_threads(contents, open_options(path, answerer.options()),
                             [&](const auto& input) { return sample_input(path, *input, answerer); });
}

Answer answer_replay(const std::string& path, std::string_view contents, Answerer& answerer) {
  const Options& options = answerer.options();
  const Trace& trace = *options.suite.traces.replay;
  OpenOptions opening = open_options(path, options);
  opening.threads = trace.threads;
  const auto input = open_input(contents, opening);
  try {
    const Session session(input->test.program, *input->names, trace);
    const ReplayReport report = {*input, session, session.violation(), path};
    return {.status = is_failure(*input, report.violation) ? ExitStatus::kCheckFailed : ExitStatus::kComplete,
            .output = options.format == Format::kJson ? format_json(report) : format_log(report)};
  } catch (const SessionError& error) {
    throw FileError(error.what());
  }
}

}  // namespace ravel::cli
