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

// Throws UsageError.
Options parse_options(const Arguments& arguments);

// The options' part of `--help`.
std::string describe_options();

}  // namespace ravel::cli
