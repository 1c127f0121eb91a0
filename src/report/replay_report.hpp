// What `ravel run --replay` prints: every step, then the final state or the violation.
#pragma once

#include "ravel/session.hpp"
#include "src/explore/input/input.hpp"

namespace ravel {

struct ReplayReport {
  const OpenedInput& input;
  const Session& session;
  std::optional<Violation> violation;
  std::string_view path;
};
std::string format_log(const ReplayReport& report);
std::string format_json(const ReplayReport& report);

}  // namespace ravel
