#include "src/explore/assumptions.hpp"

#include <fmt/ranges.h>

namespace ravel {
namespace {

using elf::Met;

struct Bound {
  Met met;
  std::string_view subject;
  std::string_view words;
};

constexpr Bound kBounds[] = {
    {Met::kReasonForOtherHeap, "heap",
     "either no address comes back and new blocks hold 0xa5, or each comes back at once and they hold what they did"},
    {Met::kSleep, "wake-ups", "each thread wakes for no reason once at most"},
    {Met::kClock, "time",
     "a look at the clock takes a microsecond, or a month once in each thread and whenever a loop waits for it"},
    {Met::kChoice, "choices", "a nondeterministic value of over 8 bits lies from -128 to 255"},
    {Met::kRandomness, "randomness", "random bytes are the same in every execution"},
    {Met::kInput, "input", "standard input is empty"},
    {Met::kCoreCount, "cores", "the program is told that there are 2"},
};

}  // namespace

Assumptions assumptions_of(const elf::Executable& executable, std::set<std::string> summaries, Word met,
                           std::string_view model) {
  const elf::ProcessOptions& options = executable.options;
  Assumptions all = {{"model", std::string(model)}, {"processor", options.processor.name + " or later"}};
  const bool has_allocator = summaries.erase("the allocator") != 0;
  std::vector<std::string> names(summaries.begin(), summaries.end());
  if (has_allocator) names.insert(names.begin(), "the allocator");
  all.emplace_back("summaries", names.empty() ? "none" : fmt::format("{}", fmt::join(names, ", ")));
  for (const Bound& bound : kBounds) {
    if ((met & bit(Word(bound.met))) != 0) all.emplace_back(bound.subject, bound.words);
  }
  if (executable.is_stripped()) {
    all.emplace_back("stripped",
                     executable.objects.executable().image->interpreter.empty()
                         ? "the allocator cannot be found, so uses after free, overruns and junk are not checked"
                         : "a harness's own reach_error and __VERIFIER_ functions cannot be found");
  }
  return all;
}

Assumptions assumptions_of_imitation(std::string_view model, bool is_process_proved) {
  return {
      {"model", std::string(model)},
      {"library", is_process_proved
                      ? "it is imitated, and graphs find no failure with the real one either"
                      : "it is imitated, which hides some bugs, and the real one has not been searched to the end"}};
}

}  // namespace ravel
