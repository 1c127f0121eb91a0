// The gist of one result that ravel has just printed, in either format.
#pragma once

#include "src/report/logs/proposition.hpp"

namespace ravel::logs {

struct Finding {
  std::string name;
  std::string observation;
  Evidence evidence;
  Coverage coverage = Coverage::kComplete;
};

// `output` is a block of the log or a JSON object. Empty if it names no test.
std::optional<Finding> read_finding(std::string_view output);

}  // namespace ravel::logs
