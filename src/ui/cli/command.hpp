// A command of `ravel`. Each is one file that defines one Command, and one row of the table in main.cpp.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "src/report/report.hpp"
#include "src/suite/plan.hpp"
#include "src/ui/cli/console.hpp"

namespace ravel::cli {

using suite::UsageError;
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
