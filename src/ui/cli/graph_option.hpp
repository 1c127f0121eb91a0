// `--graph OUT.svg|OUT.dot`, of `run` and `why`.
#pragma once

#include "src/report/graph/formats.hpp"
#include "src/ui/cli/options.hpp"

namespace ravel::cli {

constexpr Option kGraphOption = {"graph", "FILE", "Draw the outcome's execution, or its cycle, as .svg or .dot",
                                 [](Options& options, std::string_view value) {
                                   if (!value.ends_with(".svg") && !value.ends_with(".dot"))
                                     throw Expected{"a path that ends in .svg or .dot"};
                                   options.graph = value;
                                 }};

// Throws UsageError unless there is one input to draw, or no --graph.
void check_graph_option(const Options& options);

// Anything that goes wrong is added to the report. Of an explanation, the first case is drawn.
void write_graph(const std::string& path, const Drawing& drawing, Report& out);
void write_graph(const std::string& path, const Explanation& explanation, Report& out);

}  // namespace ravel::cli
