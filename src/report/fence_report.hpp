// The part of what `ravel fences` prints that the explorer shows too.
#pragma once

#include "ravel/report.hpp"

namespace ravel {

std::string format_advice(const Advice& advice);

}  // namespace ravel
