// What `ravel run --against` prints.
#pragma once

#include "ravel/report.hpp"
#include "src/analysis/against/difference.hpp"

namespace ravel {

Report report(const Difference& difference, const ReportOptions& options);

}  // namespace ravel
