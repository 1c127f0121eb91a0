// The options of `ravel run` that concern a whole suite, or single traces.
#pragma once

#include "src/ui/cli/options.hpp"

namespace ravel::cli {

// Other commands take these three too.
std::vector<OwnOption> check_options(suite::CheckOptions& checks);

// The common options and these, in ravel's spelling or in herd7's or rmem's. Throws UsageError.
Options parse_run_options(const Arguments& arguments);
std::string describe_run_options();

}  // namespace ravel::cli
