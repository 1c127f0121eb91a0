// Puts an execution's accesses in one order that explains it, and that departs from program order only where it must.
#pragma once

#include <span>
#include <vector>

#include "ravel/execution.hpp"

namespace ravel {

// `accesses` are indices of threads' reads and writes, in increasing order. The result is the same indices.
std::vector<std::size_t> explaining_order(const Execution& execution, std::span<const std::size_t> accesses,
                                          Architecture architecture);

}  // namespace ravel
