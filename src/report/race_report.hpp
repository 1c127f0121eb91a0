// What the data-race check found, as text or as JSON. docs/x86-cc.md describes both.
#pragma once

#include <string>
#include <string_view>

#include "litmus/litmus.hpp"
#include "src/analysis/races/races.hpp"

namespace ravel {

struct RaceReport {
  std::string_view path;
  std::string_view text;  // What the test was parsed from.
  const LitmusTest& test;
  const RaceCheck& check;
};

// One block, ending in a blank line.
std::string format_log(const RaceReport& report);

// One object, with no newline at the end.
std::string format_json(const RaceReport& report);

}  // namespace ravel
