// The options of a command that searches, checked and in the library's terms.
#pragma once

#include <functional>
#include <span>
#include <string>
#include <vector>

#include "ravel/cat_model.hpp"
#include "src/explore/input/input.hpp"
#include "src/ui/cli/command.hpp"
#include "src/ui/cli/suite_options.hpp"

namespace ravel::cli {

enum class Format { kLog, kJson };

struct Options {
  std::vector<std::string> paths;
  std::vector<std::pair<std::string, std::string>> given;  // Each option's name and value, in order.
  SuiteOptions suite;
  ExploreOptions explore;
  std::optional<ExploreOptions> against;  // Only its model counts.
  CatOptions cat;
  OpenOptions opening;  // But for the file's name.
  unsigned jobs = 1;
  Format format = Format::kLog;
  bool statistics = false;
};

// A command that runs no memory model lacks the options that choose and tune one.
enum class OptionSet { kAll, kWithoutModel, kNone };

// An option that a command adds to its set. One that has only a name takes that option out of the set.
struct OwnOption {
  const char* name;
  std::string_view value_name;  // Empty for a flag.
  std::string_view help;
  std::function<void(std::string_view value)> apply;  // May throw Expected.
};

// What an option's value should have been.
struct Expected {
  std::string description;
};

unsigned parse_count(std::string_view text, unsigned least, unsigned most);

// Throws UsageError.
Options parse_options(const Arguments& arguments, OptionSet set = OptionSet::kAll, std::span<const OwnOption> own = {});

// The options' part of `--help`.
std::string describe_options(OptionSet set = OptionSet::kAll, std::span<const OwnOption> own = {});

}  // namespace ravel::cli
