// The options for executables reach the process. tests/process has what they mean.
#include <cstdlib>

#include "tests/ui/cli/harness.hpp"

namespace ravel::cli {
namespace {

using Executables = CliTest;

TEST_F(Executables, OptionsAndArgumentsReachTheProcess) {
  struct Use {
    Words words;
    int status;
    std::string text;
  };
  const Use rows[] = {
      {{}, 0, "Assumed processor: armv8.0 or later"},
      {{"--", "--jobs", "two words"}, 1, "exits with status 2"},
      {{"--cpu", "armv8.4"}, 0, "Assumed processor: armv8.4 or later"},
      {{"--sysroot", "nowhere"}, 2, "'nowhere' is not a folder"},
      {{"--library", "real"}, 0, "Assumed summaries: none"},
      {{"--library", "imitated"}, 0, "Assumed library: it is imitated"},
      {{"--engine", "flat"}, 0, "Assumed library: it is imitated"},
      {{"--library", "imitated", "--", "word"}, 2, "neither --library real nor arguments"},
      {{"--library", "other"}, 2, "--library"},
  };
  write("a.c", "int main(int count, char** words) { return count - 1; }");
  ASSERT_EQ(std::system("aarch64-linux-gnu-gcc a.c"), 0);
  for (const Use& row : rows) {
    SCOPED_TRACE(::testing::PrintToString(row.words));
    Words command = {"run", "a.out"};
    command.insert(command.end(), row.words.begin(), row.words.end());
    const Finished finished = ravel(command);
    EXPECT_EQ(finished.status, row.status);
    EXPECT_THAT(finished.out + finished.err, ::testing::HasSubstr(row.text));
  }
}

TEST_F(Executables, ALitmusTestRefusesTheirOptions) {
  write("a.litmus", small_test("a"));
  const Finished finished = ravel({"run", "a.litmus", "--cpu", "armv8.4"});
  EXPECT_EQ(finished.status, 2);
  EXPECT_THAT(finished.err, ::testing::HasSubstr("are for executables"));
}

}  // namespace
}  // namespace ravel::cli
