// Takes a trace's steps by their names.
//
// The numbers that a step had are only tried first. Where several enabled steps have its name, as when storage does not
// say how its responses differ, the rest of the trace decides between them.
#include <fmt/ranges.h>

#include <algorithm>

#include "ravel/input.hpp"
#include "src/explore/trace/replay.hpp"

namespace ravel::trace {
namespace {

// Attempt 0 is by the step's old numbers, and each later one by another enabled step of its name.
bool take_next_match(Replay& replay, const NamedStep& wanted, std::size_t& attempt) {
  if (attempt == 0) {
    attempt = 1;
    if (replay.try_to_take(wanted.step, wanted.words)) return true;
  }
  std::vector<NamedStep> matches = replay.named_steps();
  std::erase_if(matches, [&](const NamedStep& one) { return one.words != wanted.words || one.step == wanted.step; });
  while (attempt <= matches.size()) {
    if (replay.try_to_take(matches[attempt++ - 1].step, wanted.words)) return true;
  }
  return false;
}

// How many whole words two names start with.
std::size_t count_shared_words(const std::string& a, const std::string& b) {
  const std::string spaced = a + ' ';
  return static_cast<std::size_t>(std::count(spaced.begin(), std::ranges::mismatch(spaced, b + ' ').in1, ' '));
}

// From the word with this index to the end.
SourceSpan without_words(std::string_view text, SourceSpan span, std::size_t count) {
  const std::string_view line = text.substr(span.offset, span.length);
  std::size_t at = 0;
  while (count-- > 0) at = line.find_first_not_of(" \t\r", line.find_first_of(" \t\r", at));
  if (at == std::string_view::npos) return span;
  return {span.offset + static_cast<std::uint32_t>(at), span.length - static_cast<std::uint32_t>(at)};
}

struct Mismatch {
  std::size_t step = 0;
  std::size_t word = 0;  // The first that no enabled step has.
  std::string cause;
};

Mismatch find_mismatch(const Replay& replay, const Trace& trace, std::size_t step) {
  constexpr std::size_t kMostListed = 8;
  constexpr std::string_view kThreadCauses[] = {
      "no thread can move", "that thread cannot move", "that instruction has no transition",
      "that instruction has no transition of that kind", "it has other bytes or another outcome"};
  const std::string& wanted = trace.names[step].words;
  std::vector<std::string> enabled;
  for (NamedStep& one : replay.named_steps()) {
    if (replay.fate_of(one.step) == Fate::kAlive) enabled.push_back(std::move(one.words));
  }
  std::ranges::stable_sort(enabled, std::greater(), [&](const auto& one) { return count_shared_words(wanted, one); });
  const std::size_t word = enabled.empty() ? 0 : count_shared_words(wanted, enabled[0]);
  const std::string_view cause = wanted.starts_with("thread")
                                     ? kThreadCauses[std::min(word, std::size(kThreadCauses) - 1)]
                                     : "storage has no such transition";

  const std::size_t listed = std::min(enabled.size(), kMostListed);
  std::string offers = enabled.empty()
                           ? "nothing is enabled"
                           : fmt::format("enabled: '{}'", fmt::join(std::span(enabled).first(listed), "', '"));
  if (listed < enabled.size()) offers += fmt::format(" and {} more", enabled.size() - listed);
  return {step, word,
          fmt::format("step {} of the trace cannot be taken under '{}', as {}; {}", step + 1, printable(trace.model),
                      cause, offers)};
}

[[noreturn]] void report_mismatch(const Trace& trace, const Mismatch& mismatch) {
  const SourceSpan line = trace.names[mismatch.step].span;
  if (!trace.text || line.length == 0) throw SessionError(mismatch.cause);
  const auto& [path, text] = *trace.text;
  const SourceSpan span = without_words(text, line, mismatch.word);
  if (!path.empty()) throw FileError(path, text, InputError(span, mismatch.cause));
  const SourcePosition position = locate(text, span);
  throw SessionError(fmt::format("line {}, column {}: {}", position.line, position.column, mismatch.cause));
}

}  // namespace

void follow(Replay& replay, const Trace& trace) {
  constexpr std::size_t kSpareRetreats = 2000;  // So that a damaged trace is refused, and does not start a search.
  const std::size_t named = count_named(trace);
  std::size_t retreats_left = kSpareRetreats;
  std::vector<std::size_t> attempts(named + 1);
  std::optional<Mismatch> furthest;
  for (std::size_t at = 0; at < named;) {
    if (take_next_match(replay, trace.names[at], attempts[at])) {
      attempts[++at] = 0;
      continue;
    }
    if (!furthest || at > furthest->step) {
      retreats_left += at - (furthest ? furthest->step : at);
      furthest = find_mismatch(replay, trace, at);
    }
    if (at-- == 0 || retreats_left-- == 0) report_mismatch(trace, *furthest);
    replay.undo();
  }
  for (const Step step : std::span(trace.steps).subspan(named)) replay.take(step);
}

}  // namespace ravel::trace
