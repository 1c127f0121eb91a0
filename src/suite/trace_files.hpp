// The files that traces are kept in.
#pragma once

#include "src/suite/answer.hpp"

namespace ravel::suite {

Trace read_trace(const std::string& path);                         // Throws FileError.
void write_trace(const std::string& path, std::string_view text);  // Throws std::runtime_error.

// Follows the plan's random traces, and saves in `folder` one for each finding. Throws FileError.
Answer sample_and_save(const Input& input, const Plan& plan, ExploreOptions limits, const std::string& folder);

}  // namespace ravel::suite
