#include "tests/process/support.hpp"

#include <gmock/gmock.h>

#include <map>

namespace ravel::testing {

Answer answer_for_bytes(const std::string& bytes, const OpenOptions& open, ExploreOptions options,
                        const ReportOptions& format) {
  if (!options.timeout) options.timeout = std::chrono::minutes(2);
  Answer answer;
  Report words;
  try {
    const Result result = run(Input(bytes, open), options);
    answer.outcomes = result.exploration.outcomes;
    words = report(result, format);
  } catch (const FileError& error) {
    words = report(error, format);
  }
  answer.status = words.status;
  answer.text = words.output + words.diagnostics;
  return answer;
}

Answer answer_for(const std::filesystem::path& executable, OpenOptions open, const ExploreOptions& options,
                  const ReportOptions& format) {
  open.path = executable;
  return answer_for_bytes(read_bytes(executable), open, options, format);
}

std::filesystem::path source_of(std::string_view name) {
  return std::filesystem::path(RAVEL_SOURCE_DIR "/tests/process/programs") / name;
}

std::filesystem::path executable_of(std::string_view name, const Build& build) {
  static std::map<std::pair<std::string, std::string>, std::filesystem::path> built;
  std::filesystem::path& executable = built[{std::string(name), describe(build)}];
  if (executable.empty()) executable = compile(source_of(name), build);
  return executable;
}

void expect_answer(const Answer& answer, Status status, const std::string& pattern) {
  EXPECT_EQ(static_cast<int>(answer.status), static_cast<int>(status)) << answer.text;
  EXPECT_THAT(answer.text, ::testing::ContainsRegex(pattern));
}

void expect_proof(const Answer& answer) { expect_answer(answer, Status::kComplete, "^Proved .*Assumed processor"); }

}  // namespace ravel::testing
