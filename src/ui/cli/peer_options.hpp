// The options that scripts pass to herd7 and rmem.
#pragma once

#include "src/ui/cli/command.hpp"

namespace ravel::cli {

// Rewrites them as ravel's own, and drops those that change no result. One that has no counterpart throws a UsageError
// that says what to use instead.
Arguments translate_peer_options(const Arguments& arguments);

}  // namespace ravel::cli
