// What `ravel why` prints and draws.
#pragma once

#include "ravel/report.hpp"
#include "src/report/graph/formats.hpp"

namespace ravel {

// A compiled program's graph leaves out what only one thread touches, which is most of it.
Drawing draw(const OpenedInput& input, std::string title, const Execution& execution, std::span<const Edge> cycle = {});

Drawing draw(const Explanation& explanation, const Explanation::Case& one);

std::string format_summary(const Explanation& explanation);
std::string format_case(const Explanation::Case& one);

}  // namespace ravel
