#include "src/suite/answer.hpp"

#include "src/explore/input/file.hpp"
#include "src/suite/machine.hpp"

namespace ravel::suite {

// By default a search may fill half of memory, whatever --jobs is, or else results would depend on --jobs. To keep
// that safe, searches side by side share a further quarter, and only one at a time may outgrow its share.
Answerer::Answerer(const Plan& plan, Monitor& monitor, std::size_t concurrency)
    : explore_(plan.explore), style_(plan.style) {
  explore_.monitor = &monitor;
  if (explore_.max_memory) return;
  const std::uint64_t memory = usable_memory();
  explore_.max_memory = memory / 2;
  if (concurrency > 1) memory_share_ = memory / 4 / concurrency;
}

Answer Answerer::answer(const ListedInput& input, const Question& question) {
  if (input.failure) return {report(*input.failure, style_)};
  try {
    return ask_within_limits(input.path, read_input(input.path, explore_.monitor->interrupted), question);
  } catch (const FileError& error) {
    return {report(error, style_)};
  } catch (const Interrupted&) {
    return kNotRun;
  } catch (const std::bad_alloc&) {
    Answer answer = {
        report(FileError(input.path, "out of memory; a lower --max-memory keeps partial results"), style_)};
    answer.status = ExitStatus::kCut;
    return answer;
  } catch (const std::exception& error) {
    return {report(FileError(input.path, std::string("internal error: ") + error.what()), style_)};
  } catch (...) {
    return {report(FileError(input.path, "internal error"), style_)};
  }
}

Answer Answerer::ask_within_limits(const std::string& path, const std::string& bytes, const Question& question) {
  ExploreOptions limits = started(explore_);
  if (memory_share_) limits.max_memory = memory_share_;
  Answer first = question(path, bytes, limits);
  if (!memory_share_ || !first.cuts.memory) return first;

  // The wait for a turn is no work on this input.
  const auto waiting_since = Clock::now();
  const std::lock_guard turn(large_search_);
  *limits.started += Clock::now() - waiting_since;
  limits.max_memory = explore_.max_memory;
  Answer second = question(path, bytes, limits);
  // Time may have run out before the second attempt got as far as the first.
  return second.status == ExitStatus::kCut && second.states < first.states ? std::move(first) : std::move(second);
}

}  // namespace ravel::suite
