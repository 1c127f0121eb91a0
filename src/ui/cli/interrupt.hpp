// Ctrl-C: the first asks the searches to stop and keep what they have, and the second kills the process.
#pragma once

#include "ravel/explore.hpp"

namespace ravel::cli {

inline constinit Monitor process_monitor;

// Returns that. After this call, SIGINT and SIGTERM set its `interrupted`.
Monitor& watch_for_interrupts();

}  // namespace ravel::cli
