// The ways in which a search can be cut short, as reports name them.
#pragma once

#include <string>
#include <string_view>

#include "ravel/explore.hpp"

namespace ravel {

struct CutKind {
  bool Cuts::*happened;
  std::string_view key;
  std::string_view description;
};

constexpr CutKind kCutKinds[] = {
    {&Cuts::loop_bound, "loop_bound", "a loop reached the unrolling bound"},
    {&Cuts::run_length, "run_length", "a thread ran more instructions than the model holds"},
    {&Cuts::timeout, "timeout", "the time limit was reached"},
    {&Cuts::memory, "memory", "the memory limit was reached"},
    {&Cuts::interrupted, "interrupted", "the search was interrupted"},
    {&Cuts::choice_range, "choice_range", "a nondeterministic value was not assumed to lie from -128 to 255"},
};

// Why outcomes may be missing, in plain words. Empty if nothing was cut.
inline std::string describe(const Cuts& cuts) {
  std::string words;
  for (const CutKind& kind : kCutKinds) {
    if (cuts.*kind.happened) words.append(words.empty() ? "" : " and ").append(kind.description);
  }
  return words;
}

}  // namespace ravel
