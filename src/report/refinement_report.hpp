// What `ravel refine` prints. docs/wsl.md describes it.
#pragma once

#include "ravel/report.hpp"
#include "src/analysis/refine/refine.hpp"

namespace ravel::refine {

struct RefinementReport {
  std::string_view path;
  std::string_view name;
  const wsl::Module& module;
  const Bounds& bounds;
  const Refinement& refinement;
};

Report report(const RefinementReport& found, const ReportOptions& options);

}  // namespace ravel::refine
