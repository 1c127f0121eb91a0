// A command of `ravel`. Each is one file that defines one Command, and one row of the table in main.cpp.
#pragma once

#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "src/ui/cli/console.hpp"

namespace ravel::cli {

enum class ExitStatus { kComplete = 0, kCheckFailed = 1, kBadInput = 2, kCut = 3 };

// The status of a run over several inputs: 2 wins over 1, and 1 over 3.
constexpr ExitStatus worse(ExitStatus a, ExitStatus b) {
  for (const ExitStatus status : {ExitStatus::kBadInput, ExitStatus::kCheckFailed, ExitStatus::kCut}) {
    if (a == status || b == status) return status;
  }
  return ExitStatus::kComplete;
}

// A mistake on the command line. The message says what would work.
class UsageError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// A diagnostic that is complete, with its position and its line ends.
class Diagnosed : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

using Arguments = std::vector<std::string>;

struct Command {
  std::string_view name;
  std::string_view operands;
  std::string_view summary;
  std::string (*help)();                              // What `--help` prints after the usage line.
  ExitStatus (*execute)(const Arguments&, Console&);  // Gets the arguments after the name.
};

extern const Command kRunCommand;
extern const Command kWhyCommand;
extern const Command kFencesCommand;
extern const Command kServeCommand;
extern const Command kRacesCommand;
extern const Command kRefineCommand;
extern const Command kStepCommand;
extern const Command kModelsCommand;
extern const Command kCompareCommand;
extern const Command kMergeCommand;
extern const Command kHardwareCommand;

}  // namespace ravel::cli
