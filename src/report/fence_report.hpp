// What `ravel fences` prints.
#pragma once

#include "src/analysis/fences/fences.hpp"

namespace ravel::fences {

struct FenceReport {
  std::string_view path;
  std::string_view text;
  std::string_view model;
  const LitmusTest& test;
  const Advice& advice;
};

std::string format_advice(const FenceReport& report);
Listing patched_test(const Advice& advice, const Repair& repair);  // With a new name.

// If there is a repair, this is the patched test, with the advice in a comment.
std::string format_log(const FenceReport& report);
std::string format_json(const FenceReport& report);

}  // namespace ravel::fences
