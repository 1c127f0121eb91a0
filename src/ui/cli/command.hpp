// A command of `ravel`. Each is one file that defines one Command, and one row of the table in main.cpp.
#pragma once

#include <array>

#include "src/ui/cli/console.hpp"
#include "src/ui/cli/options.hpp"

namespace ravel::cli {

using Arguments = std::vector<std::string>;

struct Command {
  std::string_view name;
  std::string_view operands;
  std::string_view summary;
  std::string_view about;  // What `--help` says before the options.
  // A row replaces an earlier one of its name, whose action it keeps if it has none. With no help, it takes that one
  // out.
  std::array<std::span<const Option>, 4> options;
  std::string_view statuses;  // A line for each exit status.
  ExitStatus (*execute)(Options&, Console&);
  std::string (*appendix)() = nullptr;  // Of the help.

  // Takes the arguments after the name. Throws UsageError.
  Options parse(const Arguments& arguments) const;
  // What `--help` prints after the usage line.
  std::string help() const;
};

extern const Command kRunCommand, kWhyCommand, kFencesCommand, kServeCommand, kRacesCommand, kRefineCommand,
    kStepCommand, kModelsCommand, kCompareCommand, kMergeCommand, kHardwareCommand;

}  // namespace ravel::cli
