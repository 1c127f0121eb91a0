// `--graph OUT.svg|OUT.dot`, of `run` and `why`.
#pragma once

#include "src/report/why_report.hpp"
#include "src/ui/cli/answer.hpp"

namespace ravel::cli {

OwnOption graph_option(std::string& path);

// Throws UsageError unless there is one input to draw, or no --graph.
void check_graph_option(const Options& options);

// Answers as `question` does, and then draws the input if --graph is given.
Question with_graph(Question question);

// Draws the explanation's first case. Anything that goes wrong is added to the answer.
void write_graph(const std::string& path, const OpenedInput& input, const Explanation& explanation, Answer& answer);

}  // namespace ravel::cli
