#include "src/ui/cli/answer.hpp"

#include <fmt/core.h>

#include "src/report/report.hpp"
#include "src/ui/cli/machine.hpp"

namespace ravel::cli {

// By default a search may fill half of memory, whatever --jobs is, or else results would depend on --jobs. To keep
// that safe, searches side by side share a further quarter, and only one at a time may outgrow its share.
Answerer::Answerer(const Options& options, Monitor& monitor, std::size_t concurrency)
    : options_(options), explore_(options.explore) {
  explore_.monitor = &monitor;
  if (explore_.max_memory) return;
  const std::uint64_t memory = usable_memory();
  explore_.max_memory = memory / 2;
  if (concurrency > 1) memory_share_ = memory / 4 / concurrency;
}

Answer Answerer::answer(const Input& input, const Question& question) {
  if (input.failure) return answer_failure(*input.failure);
  std::string text;
  try {
    text = read_input(input.path, explore_.monitor->interrupted);
    return question(input.path, text, *this);
  } catch (const InputError& error) {
    return answer_failure(failure_at(input.path, text, error));
  } catch (const FileError& error) {
    return answer_failure(failure_of(input.path, error.what()));
  } catch (const Interrupted&) {
    return {.was_run = false};
  } catch (const std::bad_alloc&) {
    Answer answer = answer_failure(failure_of(input.path, "out of memory; a lower --max-memory keeps partial results"));
    answer.status = ExitStatus::kCut;
    return answer;
  } catch (const std::exception& error) {
    return answer_failure(failure_of(input.path, fmt::format("internal error: {}", error.what())));
  } catch (...) {
    return answer_failure(failure_of(input.path, "internal error"));
  }
}

Answer Answerer::answer_failure(const Failure& failure) const {
  Answer answer = {.status = ExitStatus::kBadInput, .diagnostic = failure.diagnostic};
  if (options_.format == Format::kJson)
    answer.output = format_json_error(failure.path, failure.position, failure.cause);
  return answer;
}

Exploration Answerer::search(const std::function<Exploration(const ExploreOptions&)>& attempt) {
  if (!memory_share_) return attempt(explore_);

  ExploreOptions within_share = explore_;
  within_share.max_memory = memory_share_;
  Exploration first = attempt(within_share);
  if (!first.cuts.memory) return first;

  const std::lock_guard turn(large_search_);
  ExploreOptions alone = explore_;
  if (alone.timeout) *alone.timeout -= std::min(*alone.timeout, first.statistics.time);
  Exploration second = attempt(alone);
  // Time may have run out before the second search got as far as the first.
  if (second.cuts.any() && second.outcomes.size() < first.outcomes.size()) second.outcomes = std::move(first.outcomes);
  return second;
}

}  // namespace ravel::cli
