#include "src/ui/cli/recorder.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <deque>
#include <filesystem>

#include "src/report/logs/merge.hpp"

namespace ravel::cli {
namespace {

// Any option that is in neither list counts as shaping results, which at worst costs a rerun.
constexpr std::string_view kIncidentalOptions[] = {"jobs",   "output", "shard", "slurm",
                                                   "sbatch", "kinds",  "junit", "html"};
constexpr std::string_view kLimitOptions[] = {"timeout", "max-memory"};

bool has_its_traces(const Answer& answer) {
  if (answer.output.find("\nTrace ") == std::string::npos) return true;
  for (const logs::Block& block : logs::read_log(answer.output).blocks) {
    for (const auto& [state, file] : block.traces) {
      if (std::error_code ignored; !std::filesystem::exists(file, ignored)) return false;
    }
  }
  return true;
}

}  // namespace

// The program's own bytes stand for its version, so that two builds of one release share no result.
Recorder::Recorder(const Options& options, Monitor& monitor)
    : options_(options), monitor_(monitor), store_(options.suite.output) {
  std::string settings = runs::digest_of_file("/proc/self/exe").text();
  auto given = options.given;
  std::ranges::stable_sort(given, {}, [](const auto& option) { return option.first; });
  for (const auto& [name, value] : given) {
    if (std::ranges::count(kIncidentalOptions, name) != 0) continue;
    (std::ranges::count(kLimitOptions, name) != 0 ? limits_ : settings) += runs::digest_of({name, value}).text();
  }
  for (const ExploreOptions& explore : {options.explore, options.against.value_or(ExploreOptions{})}) {
    if (explore.cat_model) settings += std::to_string(digest_of(*explore.cat_model));
  }
  settings_ = runs::digest_of({settings}).text();
}

// A program without a name of its own is named after its file.
Recorder::Keys Recorder::keys_of(const std::string& path, std::string_view text, Shard shard) const {
  const std::string part = options_.suite.splits_traces ? fmt::format("{}/{}", shard.number, shard.count) : "";
  const runs::Digest general =
      runs::digest_of({settings_, part, std::string_view(path).substr(path.rfind('/') + 1), text});
  return {general, runs::digest_of({general.text(), path, limits_})};
}

std::optional<Answer> Recorder::find(const Keys& keys) {
  std::optional<runs::Record> found = store_.find(keys.general);
  if (!found) found = store_.find(keys.special);
  if (!found) return std::nullopt;
  ++reused_;
  return Answer{.status = static_cast<ExitStatus>(found->status),
                .output = std::move(found->output),
                .diagnostic = std::move(found->diagnostic),
                .states = found->states};
}

// As in one whole run, the first violation or error is the answer.
Answer Recorder::join_traces(const std::string& path, std::string_view text) {
  const SuiteOptions& suite = options_.suite;
  std::deque<Answer> parts;
  logs::MergedLog merged;
  Answer whole;
  for (Shard shard = {1, suite.slurm_tasks}; shard.number <= shard.count; ++shard.number) {
    if (shard.is_empty_in(suite.traces.sampling.traces)) continue;
    const Answer& part = parts.emplace_back(find(keys_of(path, text, shard)).value_or(Answer{.was_run = false}));
    if (!part.was_run || part.status == ExitStatus::kCheckFailed || part.status == ExitStatus::kBadInput) return part;
    for (logs::Block& block : logs::read_log(part.output).blocks) merged.add(std::move(block));
    whole.status = worse(whole.status, part.status);
    whole.states += part.states;
    if (whole.diagnostic.empty()) whole.diagnostic = part.diagnostic;
  }
  for (const logs::Block& block : merged.blocks()) whole.output += logs::format_block(block);
  return whole;
}

Answer Recorder::answer(const Input& input, const Question& question, Answerer& answerer) {
  std::optional<Keys> missing;
  Answer answer = answerer.answer(input, [&](const std::string& path, std::string_view text, Answerer&) -> Answer {
    if (options_.suite.slurm_tasks != 0 && options_.suite.splits_traces) return join_traces(path, text);
    const Keys keys = keys_of(path, text, options_.suite.shard);
    if (std::optional<Answer> found = find(keys); found && (options_.suite.slurm_tasks != 0 || has_its_traces(*found)))
      return std::move(*found);
    if (options_.suite.slurm_tasks != 0) return {.was_run = false};
    missing = keys;
    return question(path, text, answerer);
  });
  // What Ctrl-C has cut short must be done again.
  if (missing && (answer.status == ExitStatus::kComplete || !monitor_.interrupted))
    record(input.path, *missing, answer);
  return answer;
}

void Recorder::record(const std::string& path, const Keys& keys, const Answer& answer) {
  const std::string_view folder = std::string_view(path).substr(0, path.rfind('/') + 1);
  const bool is_general = answer.status == ExitStatus::kComplete && options_.format == Format::kLog &&
                          answer.diagnostic.empty() &&
                          answer.output.find(folder.empty() ? path : folder) == std::string::npos;
  try {
    store_.add(is_general ? keys.general : keys.special,
               {static_cast<unsigned>(answer.status), answer.states, answer.output, answer.diagnostic});
    ++recorded_;
  } catch (const std::runtime_error& error) {
    fail(error);
  }
}

void Recorder::fail(const std::exception& error) {
  std::call_once(first_failure_, [&] { failure_ = error.what(); });
  monitor_.interrupted = true;  // Further work would not be kept.
}

ExitStatus Recorder::close(Console& console) {
  try {
    store_.sync();
  } catch (const std::runtime_error& error) {
    fail(error);
  }
  if (options_.statistics) {
    console.report(fmt::format("ravel: {} results reused, {} recorded\n", reused_.load(), recorded_.load()));
  }
  if (failure_.empty()) return ExitStatus::kComplete;
  console.report(
      fmt::format("ravel: error: {}; the earlier records are safe, and the same command will go on from them\n",
                  printable(failure_)));
  return ExitStatus::kBadInput;
}

}  // namespace ravel::cli
