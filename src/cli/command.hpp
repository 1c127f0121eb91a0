// A command of `ravel`. Each is one file that defines one Command, and one row of the table in main.cpp.
#pragma once

#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "console.hpp"

namespace ravel::cli {

enum class ExitStatus { kComplete = 0, kBadInput = 2, kCut = 3 };

// The status of a run over several inputs.
constexpr ExitStatus worse(ExitStatus a, ExitStatus b) {
  return a == ExitStatus::kComplete || b == ExitStatus::kBadInput ? b : a;
}

// A mistake on the command line. The message says what would work.
class UsageError : public std::runtime_error {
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
extern const Command kModelsCommand;

}  // namespace ravel::cli
