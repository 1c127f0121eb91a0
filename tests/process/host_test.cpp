// The program under test cannot touch the host.
#include <fmt/core.h>
#include <gtest/gtest.h>

#include <fstream>

#include "tests/process/support.hpp"

namespace ravel::testing {
namespace {

TEST(ProcessHost, FilesSocketsAndProcessesAreRefusedAndNothingChanges) {
  struct Row {
    std::string name;
    std::string words;
    Status status = Status::kBadInput;
  };
  const Row rows[] = {
      {"creates", "uses the file '.*/new'"},
      {"writes", "uses the file '.*/old'"},
      {"truncates", "uses the file '.*/old'"},
      {"reads", "uses the file '.*/old'"},
      {"renames", "system call 'rename(at2?)?'"},
      {"removes", "system call 'unlink(at)?'"},
      {"makes_folder", "system call 'mkdir(at)?'"},
      {"makes_socket", "system call 'socket'"},
      {"forks", "starts another process"},
      {"executes", "system call 'execve'"},
      {"writes_coverage", "^Proved", Status::kComplete},  // The counts go nowhere.
  };
  for (const std::string_view target : kTargets) {
    const auto executable = executable_of("host.c", {target, target == "x86_64" ? "-O1" : "-O1 -static"});
    const auto folder = executable.parent_path() / "scratch";
    std::filesystem::create_directory(folder);
    std::ofstream(folder / "old") << "old";
    for (const Row& row : rows) {
      SCOPED_TRACE(fmt::format("{} on {}", row.name, target));
      expect_answer(answer_for(executable, {.arguments = {row.name, folder}}), row.status, row.words);
      EXPECT_EQ(std::distance(std::filesystem::directory_iterator(folder), {}), 1);
      EXPECT_EQ(read_bytes(folder / "old"), "old");
    }
  }
}

}  // namespace
}  // namespace ravel::testing
