#include "src/ui/cli/trace_options.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <fstream>

#include "litmus/text.hpp"
#include "src/ui/cli/options.hpp"
#include "src/ui/cli/source_file.hpp"

namespace ravel::cli {
namespace {

std::uint64_t parse_large_number(std::string_view text, std::uint64_t least) {
  std::uint64_t number = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  if (error == std::errc() && end == text.data() + text.size() && number >= least) return number;
  throw Expected{fmt::format("a whole number from {} to {}", least, ~std::uint64_t{0})};
}

}  // namespace

std::vector<OwnOption> trace_options(TraceOptions& traces) {
  return {{"random", "N", "Follow N random traces instead of all, and print a histogram",
           [&](std::string_view value) { traces.sampling.traces = parse_large_number(value, 1); }},
          {"seed", "S", "For --random: decides the traces (default: 0)",
           [&](std::string_view value) { traces.sampling.seed = parse_large_number(value, 0); }},
          {"uniform", "", "For --random: make all transitions equally likely, instead of favouring reorderings",
           [&](std::string_view) { traces.sampling.is_uniform = true; }},
          {"traces", "DIR", "For --random: save each finding's trace there (default: ravel-traces)",
           [&](std::string_view value) {
             if (value.empty()) throw Expected{"a folder"};
             traces.folder = value;
           }},
          {"replay", "FILE", "Take the steps of a saved trace, and print them and where they lead",
           [&](std::string_view value) { traces.replay = read_trace(std::string(value)); }}};
}

void check_trace_options(const Options& options) {
  const auto has = [&](std::string_view name) {
    return std::ranges::any_of(options.given, [&](const auto& option) { return option.first == name; });
  };
  for (const char* const name : {"seed", "uniform", "traces"}) {
    if (has(name) && !has("random")) throw UsageError(fmt::format("--{} needs --random N", name));
  }
  for (const char* const name : {"against", "unroll", "replay"}) {
    if (has(name) && has("random")) throw UsageError(fmt::format("--random does not go with --{}; drop one", name));
  }
  for (const char* const name : {"against", "unroll", "output", "kinds"}) {
    if (has(name) && has("replay")) throw UsageError(fmt::format("--replay does not go with --{}; drop one", name));
  }
  const std::optional<Trace>& trace = options.suite.traces.replay;
  if (trace && has("model") && options.explore.model != trace->model) {
    throw UsageError(fmt::format("the trace is of the model '{}'; drop --model", trace->model));
  }
}

Trace read_trace(const std::string& path) {
  constexpr std::size_t kMaxTraceBytes = std::size_t{4} << 20;
  constexpr std::string_view kByteOrderMark = "\xef\xbb\xbf";
  std::string text;
  try {
    text = read_bytes(path, kMaxTraceBytes, false);
    if (text.starts_with(kByteOrderMark) || text.find('\0') != std::string::npos) text = decode_text(std::move(text));
    return parse_trace(text);
  } catch (const FileError& error) {
    throw Diagnosed(failure_of(path, error.what()).diagnostic);
  } catch (const InputError& error) {
    throw Diagnosed(failure_at(path, text, error).diagnostic);
  }
}

void write_trace(const std::string& path, std::string_view text) {
  if (holds_other_than(path, "ravel-trace"))
    throw FileError(fmt::format("'{}' is not a trace, so it is kept; choose another name", path));
  std::ofstream file(path);
  file << text;
  file.close();
  if (!file) throw FileError(fmt::format("cannot write '{}': {}", path, std::generic_category().message(errno)));
}

}  // namespace ravel::cli
