// What the data-race check found, as text or as JSON. docs/x86-cc.md describes both.
#pragma once

#include "ravel/report.hpp"
#include "src/analysis/races/races.hpp"

namespace ravel {

Report report(const Input& input, const RaceCheck& check, const ReportOptions& options);

}  // namespace ravel
