// A drawing as a file.
#pragma once

#include "src/analysis/why/drawing.hpp"

namespace ravel {

std::string format_svg(const Drawing& drawing);
std::string format_dot(const Drawing& drawing);

}  // namespace ravel
