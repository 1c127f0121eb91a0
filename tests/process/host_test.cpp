// The program under test cannot touch the host, and no system call that it makes can upset ravel.
#include <fmt/ranges.h>
#include <gmock/gmock.h>

#include <fstream>
#include <random>

#include "elf/process/request.hpp"
#include "tests/process/support.hpp"
#include "tests/support/seeds.hpp"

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

std::vector<elf::SystemCall> served_calls(bool is_x86) {
  std::vector<elf::SystemCall> served;
  for (const auto calls : {elf::file_calls(), elf::memory_calls(), elf::thread_calls(), elf::time_calls(),
                           elf::signal_calls(), elf::other_calls()}) {
    for (elf::SystemCall call : calls) {
      if (is_x86) call.number = call.x86_number;
      if (call.serve != nullptr && call.number >= 0) served.push_back(call);
    }
  }
  return served;
}

// Any answer will do, and so will a FileError. Other exceptions reach the test framework.
TEST(ProcessHost, EdgeArgumentsOfSystemCallsGetAnAnswerInTime) {
  // The letters are kinds of memory, as call.c has them. Values that get past the first checks are there twice.
  constexpr std::string_view kValues[] = {"0",
                                          "0",
                                          "0",
                                          "1",
                                          "1",
                                          "2",
                                          "3",
                                          "4",
                                          "8",
                                          "9",
                                          "22",
                                          "32",
                                          "1000",
                                          "10900",
                                          "-1",
                                          "-1000",
                                          "7fffffff",
                                          "80000000",
                                          "100000000",
                                          "7ffffffff000",
                                          "8000000000000000",
                                          "B",
                                          "B",
                                          "B",
                                          "C",
                                          "H",
                                          "M",
                                          "M",
                                          "S"};
  for (const std::string_view target : kTargets) {
    const std::string bytes = read_bytes(executable_of("call.c", {target, "-O1 -static"}));
    const std::vector<elf::SystemCall> calls = served_calls(target == "x86_64");
    std::size_t returned = 0;
    for (std::uint64_t seed = 0; seed < seeds(2 * calls.size()); ++seed) {
      std::mt19937_64 random(seed * 256 + static_cast<unsigned char>(target[0]));
      const elf::SystemCall& call = calls[seed / 2 % calls.size()];
      std::vector<std::string> words = {seed % 2 == 0 ? "alone" : "beside", fmt::format("{:x}", call.number)};
      while (words.size() < 8) words.emplace_back(kValues[random() % std::size(kValues)]);
      SCOPED_TRACE(fmt::format("{} on {}: {}", call.name, target, fmt::join(words, " ")));
      const auto start = std::chrono::steady_clock::now();
      const Answer answer = answer_for_bytes(bytes, {.path = "call", .arguments = words},
                                             {.timeout = std::chrono::seconds(2), .max_memory = 256 << 20});
      EXPECT_LT(std::chrono::steady_clock::now() - start, std::chrono::seconds(15));
      returned += answer.status == Status::kComplete ? 1 : 0;
    }
    EXPECT_GT(returned, calls.size() / 2) << "the program hardly gets to make its call";
  }
}

}  // namespace
}  // namespace ravel::testing
