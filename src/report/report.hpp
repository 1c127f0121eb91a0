// What a search found, as herd7's log or as JSON. docs/output.md describes both.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "ravel/diagnostic.hpp"
#include "ravel/explore.hpp"
#include "src/core/cuts.hpp"
#include "src/explore/input/input.hpp"

namespace ravel {

struct RunDescription {
  std::string_view path;
  std::string_view model;
  bool statistics = false;   // These vary from run to run. Nothing else in a report does.
  bool hexadecimal = false;  // For the states of a log.
  std::string violation;     // The exploration's, as one line.
  std::string violation_details;
};

// One block, ending in a blank line.
std::string format_log(const LitmusTest& test, const Exploration& exploration, const RunDescription& run);

// For a compiled program that asks no question: a line that says whether it can go wrong, and if so how.
std::string format_proof(const LitmusTest& test, const Exploration& exploration, const RunDescription& run);

// One JSON object each, with no newline at the end.
std::string format_json(const OpenedInput& input, const Exploration& exploration, const RunDescription& run);
std::string format_json_error(std::string_view path, std::optional<SourcePosition> position, std::string_view cause);

}  // namespace ravel
