#include "recorder.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace ravel::cli {
namespace {

// Any option that is in neither list counts as shaping results, which at worst costs a rerun.
constexpr std::string_view kIncidentalOptions[] = {"jobs",   "output", "shard", "slurm",
                                                   "sbatch", "kinds",  "junit", "html"};
constexpr std::string_view kLimitOptions[] = {"timeout", "max-memory"};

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
Recorder::Keys Recorder::keys_of(const std::string& path, std::string_view text) const {
  const runs::Digest general = runs::digest_of({settings_, std::string_view(path).substr(path.rfind('/') + 1), text});
  return {general, runs::digest_of({general.text(), path, limits_})};
}

Answer Recorder::answer(const Input& input, const Question& question, Answerer& answerer) {
  std::optional<Keys> missing;
  Answer answer = answerer.answer(input, [&](const std::string& path, std::string_view text, Answerer&) -> Answer {
    const Keys keys = keys_of(path, text);
    for (const runs::Digest key : {keys.general, keys.special}) {
      std::optional<runs::Record> found = store_.find(key);
      if (!found) continue;
      ++reused_;
      return {.status = static_cast<ExitStatus>(found->status),
              .output = std::move(found->output),
              .diagnostic = std::move(found->diagnostic),
              .states = found->states};
    }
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
