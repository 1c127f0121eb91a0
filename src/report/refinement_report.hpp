// What `ravel refine` prints. docs/wsl.md describes it.
#pragma once

#include "src/analysis/refine/refine.hpp"

namespace ravel::refine {

struct RefinementReport {
  std::string_view path;
  std::string_view name;
  const wsl::Module& module;
  const Bounds& bounds;
  const Refinement& refinement;
  bool statistics = false;
};

std::string format_log(const RefinementReport& report);   // One block, ending in a blank line.
std::string format_json(const RefinementReport& report);  // One object, with no newline at the end.

}  // namespace ravel::refine
