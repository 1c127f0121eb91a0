// The options of a command, checked and in the library's terms, and the rows that several commands share.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "ravel/cat_model.hpp"
#include "src/analysis/refine/refine.hpp"
#include "src/report/report.hpp"
#include "src/suite/hardware_run.hpp"
#include "src/suite/plan.hpp"

namespace ravel::cli {

using suite::UsageError;

struct Options : suite::Plan {
  CatOptions cat;
  OpenOptions opening;  // But for the file's path.
  std::string graph;
  std::string trace_folder = "ravel-traces";
  std::optional<Trace> replay;
  suite::HardwareOptions hardware;
  refine::Bounds bounds;
  std::optional<int> port;

  // As it was last given.
  std::optional<std::string> value_of(std::string_view name) const;
};

struct Option {
  std::string_view name;
  std::string_view value_name;  // Empty for a flag.
  std::string_view help;
  void (*apply)(Options&, std::string_view value) = nullptr;  // May throw Expected.
};

// What an option's value should have been.
struct Expected {
  std::string description;
};

extern const std::span<const Option> kModelOptions, kSearchOptions, kCheckOptions;

constexpr unsigned kMaxUnroll = 200;

Word parse_count(std::string_view text, Word least, Word most);
std::string parse_path(std::string_view text);

// Call it after all the options, as -I may follow --model. Throws UsageError, or CatError for a fault in a cat file.
void select_models(Options& options);

}  // namespace ravel::cli
