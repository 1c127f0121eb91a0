// What the commands that take PATHs share: finds the inputs, answers them in parallel and prints the answers.
#pragma once

#include "src/ui/cli/answer.hpp"

namespace ravel::cli {

// Throws UsageError if there is no PATH.
ExitStatus answer_paths(Options options, const Question& question, Console& console);

}  // namespace ravel::cli
