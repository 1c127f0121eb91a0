// What `ravel run --replay` prints: every step, then the final state or the violation.
#pragma once

#include "ravel/session.hpp"
#include "src/report/report.hpp"

namespace ravel {

Report report(const Input& input, const Session& session, const ReportOptions& options);

}  // namespace ravel
