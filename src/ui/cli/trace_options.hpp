// The options of `ravel run` that follow single traces, and the files that traces are kept in.
#pragma once

#include <string>
#include <vector>

#include "ravel/trace.hpp"

namespace ravel::cli {

struct Options;
struct OwnOption;

struct TraceOptions {
  Sampling sampling;  // Of no traces, unless --random is given.
  std::string folder = "ravel-traces";
  std::optional<Trace> replay;
};

std::vector<OwnOption> trace_options(TraceOptions& traces);
void check_trace_options(const Options& options);  // Throws UsageError.

Trace read_trace(const std::string& path);                         // Throws Diagnosed.
void write_trace(const std::string& path, std::string_view text);  // Throws FileError.

}  // namespace ravel::cli
