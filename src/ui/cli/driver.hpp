// What the commands that take PATHs share: finds the inputs, answers them in parallel and prints the answers.
#pragma once

#include "src/suite/answer.hpp"
#include "src/ui/cli/command.hpp"

namespace ravel::cli {

using suite::Answer;

// One file for a command to answer.
struct Task {
  const Options& options;
  const std::string& path;
  const std::string& bytes;
  const ExploreOptions& limits;  // The options for its searches, which share one timeout.

  // `threads` is as in OpenOptions.
  Input open(std::size_t threads = 0) const;

  // For a command that takes only litmus tests, and ignores the options for other inputs.
  Input open_plainly() const { return Input(bytes, {.path = path, .threads = 1}); }
};

// Throws UsageError if there is no PATH.
ExitStatus answer_paths(Options& options, const std::function<Answer(const Task&)>& command, Console& console);

}  // namespace ravel::cli
