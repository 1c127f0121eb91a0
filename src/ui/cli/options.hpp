// The options of a command that searches, checked and in the library's terms.
#pragma once

#include <charconv>
#include <functional>
#include <span>
#include <string>
#include <vector>

#include "ravel/cat_model.hpp"
#include "src/ui/cli/command.hpp"

namespace ravel::cli {

struct Options : suite::Plan {
  CatOptions cat;
  OpenOptions opening;  // But for the file's path.
  std::string graph;
  std::string trace_folder = "ravel-traces";
  std::optional<Trace> replay;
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

template <std::unsigned_integral Number = unsigned>
Number parse_count(std::string_view text, std::uint64_t least, std::uint64_t most) {
  Number count = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), count);
  if (error == std::errc() && end == text.data() + text.size() && count >= least && count <= most) return count;
  throw Expected{"a whole number from " + std::to_string(least) + " to " + std::to_string(most)};
}

inline auto set_path(std::string& path) {
  return [&path](std::string_view value) {
    if (value.empty()) throw Expected{"a path"};
    path = value;
  };
}

// Throws UsageError. The first is for a command whose own options set parts of `options`.
void parse_options(Options& options, const Arguments& arguments, OptionSet set, std::span<const OwnOption> own);
Options parse_options(const Arguments& arguments, OptionSet set = OptionSet::kAll, std::span<const OwnOption> own = {});

// The options' part of `--help`.
std::string describe_options(OptionSet set = OptionSet::kAll, std::span<const OwnOption> own = {});

}  // namespace ravel::cli
