// Litmus tests written on a few lines, for tables of cases.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "litmus/litmus.hpp"
#include "ravel/explore.hpp"

namespace ravel::testing {

// Each thread is its instructions and labels with ";" between. In every thread X10, X11 and X12 point to x, y and z.
std::string litmus_text(const std::vector<std::string_view>& threads, std::string_view condition,
                        std::string_view initial = "");

std::vector<std::string> split_lines(std::string_view lines_with_semicolons);

// Lays threads' lines out side by side, under their names.
std::string columns(const std::vector<std::vector<std::string>>& threads);

struct Answer {
  std::vector<std::string> states;  // As a log prints them.
  bool satisfiable = false;
  Exploration exploration;
};

Answer answer_of(const LitmusTest& test, Exploration exploration);

// A cut search lacks outcomes, so it would pass for "forbidden" or "the same". These two throw if it is cut.
Exploration explore_fully(const Program& program, const ExploreOptions& options = {});
Answer run_litmus(std::string_view text, const ExploreOptions& options = {});

// For a test of the cut itself.
Answer run_litmus_to_a_cut(std::string_view text, const ExploreOptions& options = {});

}  // namespace ravel::testing
