#include "src/suite/recorder.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <deque>

#include "elf/image.hpp"
#include "ravel/cat_model.hpp"
#include "src/report/logs/merge.hpp"

namespace ravel::suite {
namespace {

// Any option that is in neither list counts as shaping results, which at worst costs a rerun.
constexpr std::string_view kIncidentalOptions[] = {"jobs",   "output", "shard", "slurm",
                                                   "sbatch", "kinds",  "junit", "html"};
constexpr std::string_view kLimitOptions[] = {"timeout", "max-memory"};

// Each part of a test's traces may give the same warning.
void add_new_lines(std::string& text, std::string_view lines) {
  while (!lines.empty()) {
    const std::string line = std::string(take_line(lines)) + '\n';
    if (text.find(line) == std::string::npos) text += line;
  }
}

}  // namespace

// The program's own bytes stand for its version, so that two builds of one release share no result.
Recorder::Recorder(const Plan& plan, Monitor& monitor) : plan_(plan), monitor_(monitor), store_(plan.output) {
  std::string settings = digest_of_file("/proc/self/exe").text();
  auto given = plan.given;
  std::ranges::stable_sort(given, {}, [](const auto& option) { return option.first; });
  for (const auto& [name, value] : given) {
    if (std::ranges::count(kIncidentalOptions, name) != 0) continue;
    (std::ranges::count(kLimitOptions, name) != 0 ? limits_ : settings) += digest_of({name, value}).text();
  }
  for (const ExploreOptions& explore : {plan.explore, plan.against.value_or(ExploreOptions{})}) {
    if (explore.cat_model) settings += std::to_string(ravel::digest_of(*explore.cat_model));
  }
  settings_ = digest_of({settings}).text();
}

// A program without a name of its own is named after its file.
Recorder::Keys Recorder::keys_of(const std::string& path, std::string_view bytes, Shard shard) const {
  const std::string part = plan_.splits_traces ? fmt::format("{}/{}", shard.number, shard.count) : "";
  const auto keys_from = [&](Digest general) {
    return Keys{general, digest_of({general.text(), path}), digest_of({general.text(), path, limits_})};
  };
  const Keys first = keys_from(digest_of({settings_, part, std::string_view(path).substr(path.rfind('/') + 1), bytes}));
  if (!elf::needs_libraries(bytes)) return first;
  // It takes the first keys of a chain that have no record. Slurm's tasks start later and arrive at the same ones.
  const std::scoped_lock lock(mutex_);
  const auto [entry, is_new] = unused_keys_.try_emplace(first.by_limits, first);
  while (is_new && find(entry->second)) entry->second = keys_from(digest_of({entry->second.general.text()}));
  return entry->second;
}

std::optional<Answer> Recorder::find(const Keys& keys) const {
  for (const Digest key : {keys.general, keys.by_path, keys.by_limits}) {
    if (std::optional<Answer> found = store_.find(key)) return found;
  }
  return std::nullopt;
}

std::optional<Answer> Recorder::reuse(const Keys& keys) {
  std::optional<Answer> found = find(keys);
  if (found) ++reused_;
  return found;
}

// As in one whole run, the first violation or error is the answer.
Answer Recorder::join_traces(const std::string& path, std::string_view bytes) {
  std::deque<Answer> parts;
  logs::MergedLog merged;
  Answer whole;
  for (Shard shard = {1, plan_.slurm_tasks}; shard.number <= shard.count; ++shard.number) {
    if (shard.is_empty_in(plan_.sampling.traces)) continue;
    const Answer& part = parts.emplace_back(reuse(keys_of(path, bytes, shard)).value_or(kNotRun));
    if (!part.was_run || part.status == ExitStatus::kCheckFailed || part.status == ExitStatus::kBadInput) return part;
    for (logs::Block& block : logs::read_log(part.output).blocks) merged.add(std::move(block));
    whole.status = worse(whole.status, part.status);
    whole.states += part.states;
    add_new_lines(whole.diagnostics, part.diagnostics);
  }
  for (const logs::Block& block : merged.blocks()) whole.output += logs::format_block(block);
  return whole;
}

Answer Recorder::answer(const ListedInput& input, const Question& question, Answerer& answerer) {
  std::optional<Keys> missing;
  Answer answer = answerer.answer(
      input, [&](const std::string& path, const std::string& bytes, const ExploreOptions& limits) -> Answer {
        if (plan_.slurm_tasks != 0 && plan_.splits_traces) return join_traces(path, bytes);
        const Keys keys = keys_of(path, bytes, plan_.shard);
        if (std::optional<Answer> found = reuse(keys)) return std::move(*found);
        if (plan_.slurm_tasks != 0) return kNotRun;
        missing = keys;
        return question(path, bytes, limits);
      });
  // What Ctrl-C has cut short must be done again.
  if (missing && (answer.status == ExitStatus::kComplete || !monitor_.interrupted))
    record(input.path, *missing, answer);
  return answer;
}

void Recorder::record(const std::string& path, const Keys& keys, const Answer& answer) {
  const std::string_view folder = std::string_view(path).substr(0, path.rfind('/') + 1);
  const bool names_path = plan_.style.format == Format::kJson || !answer.diagnostics.empty() ||
                          answer.output.find(folder.empty() ? path : folder) != std::string::npos;
  try {
    store_.add(answer.status != ExitStatus::kComplete ? keys.by_limits
               : names_path                           ? keys.by_path
                                                      : keys.general,
               answer);
    ++recorded_;
  } catch (const std::runtime_error& error) {
    fail(error);
  }
}

void Recorder::fail(const std::exception& error) {
  std::call_once(first_failure_, [&] { failure_ = error.what(); });
  monitor_.interrupted = true;  // Further work would not be kept.
}

Report Recorder::close() {
  try {
    store_.sync();
  } catch (const std::runtime_error& error) {
    fail(error);
  }
  Report out;
  if (plan_.style.statistics)
    out.diagnostics = fmt::format("ravel: {} results reused, {} recorded\n", reused_.load(), recorded_.load());
  if (failure_.empty()) return out;
  out.status = ExitStatus::kBadInput;
  out.diagnostics +=
      fmt::format("ravel: error: {}; the earlier records are safe, and the same command will go on from them\n",
                  printable(failure_));
  return out;
}

}  // namespace ravel::suite
