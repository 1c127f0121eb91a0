// The options of a command that searches, checked and in the library's terms.
#pragma once

#include <string>
#include <vector>

#include "command.hpp"
#include "ravel/explore.hpp"

namespace ravel::cli {

enum class Format { kLog, kJson };

struct Options {
  std::vector<std::string> paths;
  ExploreOptions explore;
  unsigned jobs = 1;
  Format format = Format::kLog;
  bool statistics = false;
};

// A command that runs no memory model lacks the options that choose and tune one.
enum class OptionSet { kAll, kWithoutModel };

// Throws UsageError.
Options parse_options(const Arguments& arguments, OptionSet set = OptionSet::kAll);

// The options' part of `--help`.
std::string describe_options(OptionSet set = OptionSet::kAll);

}  // namespace ravel::cli
