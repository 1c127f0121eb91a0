#include "src/suite/trace_files.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>

#include "litmus/target.hpp"
#include "litmus/text.hpp"
#include "src/explore/input/file.hpp"
#include "src/report/histogram.hpp"
#include "src/search/hash.hpp"
#include "src/suite/files.hpp"

namespace ravel::suite {
namespace {

// A file is named after its contents as well as its input, so that no finding replaces another.
std::string save_finding(const std::string& folder, const std::string& input_path, const Trace& trace) {
  constexpr std::size_t kLongestStem = 100;
  const std::string text = format_trace(trace);
  Word hash = 0;
  for (const char letter : text) hash = search::mix(hash, static_cast<unsigned char>(letter));
  std::string stem = std::filesystem::path(input_path).stem().string().substr(0, kLongestStem);
  std::ranges::replace(stem, ' ', '_');
  std::string path = std::filesystem::path(folder) / fmt::format("{}-{:08x}.trace", stem, hash >> 32);
  std::error_code ignored;  // Writing says what is wrong.
  std::filesystem::create_directories(folder, ignored);
  // Another shard may have recorded this very file, and must never find it half written.
  if (holds_other_than(path, text) || std::filesystem::file_size(path, ignored) != text.size()) write_trace(path, text);
  return path;
}

}  // namespace

Trace read_trace(const std::string& path) {
  constexpr std::size_t kMaxTraceBytes = std::size_t{64} << 20;
  constexpr std::string_view kByteOrderMark = "\xef\xbb\xbf";
  std::string text = read_bytes(path, kMaxTraceBytes, false);
  if (text.starts_with(kByteOrderMark) || text.find('\0') != std::string::npos) {
    text = in_file(path, "", [&] { return decode_text(text); });
  }
  Trace trace = in_file(path, text, [&] { return parse_trace(text); });
  trace.text = std::make_shared<const TraceText>(TraceText{path, std::move(text)});
  return trace;
}

void write_trace(const std::string& path, std::string_view text) {
  if (holds_other_than(path, "ravel-trace")) {
    throw std::runtime_error(fmt::format("'{}' is not a trace, so it is kept; choose another name", path));
  }
  write_file(path, text);
}

Answer sample_and_save(const Input& input, const Plan& plan, ExploreOptions limits, const std::string& folder) {
  limits.wants_witness = [&](const Outcome& outcome) { return is_target(input.opened().test.condition, outcome); };
  RandomReport random = ask(input, [&](const Input& roomy) {
    return RandomReport{roomy, std::string(choose_operational_model(roomy.program(), limits).name), plan.sampling,
                        sample(roomy.program(), limits, plan.sampling)};
  });
  std::vector<std::string> files;
  const auto save = [&](const Trace& trace) { return files.emplace_back(save_finding(folder, input.path(), trace)); };
  std::string trouble;
  try {
    if (random.found.violation_trace) random.violation_file = save(*random.found.violation_trace);
    for (const auto& [outcome, trace] : random.found.traces) random.trace_files.emplace(outcome, save(trace));
  } catch (const std::runtime_error& error) {
    trouble =
        FileError(input.path(), fmt::format("{}; choose another folder with --traces", error.what())).diagnostic();
  }
  Answer answer = {report(std::move(random), plan.style), true, std::move(files)};
  if (!trouble.empty()) answer.status = ExitStatus::kBadInput;
  answer.diagnostics += trouble;
  return answer;
}

}  // namespace ravel::suite
