// Nothing that an executable holds or asks for can crash or stall ravel.
#include <fmt/ranges.h>
#include <gtest/gtest.h>

#include <cstring>
#include <random>

#include "elf/process/request.hpp"
#include "tests/process/support.hpp"
#include "tests/support/seeds.hpp"

namespace ravel::testing {
namespace {

// Any answer will do, and so will a FileError. Other exceptions reach the test framework.
Status status_in_time(const std::string& bytes, const std::vector<std::string>& arguments = {}) {
  const auto start = std::chrono::steady_clock::now();
  const Answer answer = answer_for_bytes(bytes, {.path = "odd", .arguments = arguments},
                                         {.timeout = std::chrono::seconds(1), .max_memory = 256 << 20});
  EXPECT_LT(std::chrono::steady_clock::now() - start, std::chrono::seconds(15));
  return answer.status;
}

// The file's header, its segments' headers and its sections' headers, where a fuzzer's random bytes seldom land.
TEST(ProcessRobustness, DamagedHeadersGetAnAnswerInTime) {
  constexpr Word kValues[] = {0,       1,       2,       3,       7,       0xfff,    0x1000,      0x10'0000,
                              bit(31), bit(32), bit(40), bit(47), bit(63), ~Word{0}, ~Word{0xfff}};
  constexpr std::size_t kWordsAtStart = 72;
  constexpr std::size_t kWordsAtEnd = 256;
  for (const Build& build :
       {Build{"aarch64", "-O2 -static"}, Build{"riscv64", "-O2 -fno-pie -no-pie"}, Build{"x86_64"}}) {
    const std::string sound = read_bytes(executable_of("forms.c", build));
    std::size_t refused = 0;
    for (std::uint64_t seed = 0; seed < seeds(60); ++seed) {
      std::mt19937_64 random(seed);
      const std::size_t word =
          seed % 4 != 0 ? 2 + random() % kWordsAtStart : sound.size() / 8 - 1 - random() % kWordsAtEnd;
      const Word value = kValues[random() % std::size(kValues)];
      SCOPED_TRACE(fmt::format("{}, with {:#x} at {}", describe(build), value, 8 * word));
      std::string damaged = sound;
      std::memcpy(&damaged[8 * word], &value, sizeof value);
      refused += status_in_time(damaged) == Status::kBadInput ? 1 : 0;
    }
    EXPECT_GT(refused, 0);
    EXPECT_LT(refused, seeds(60));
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

TEST(ProcessRobustness, EdgeArgumentsOfSystemCallsGetAnAnswerInTime) {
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
      returned += status_in_time(bytes, words) == Status::kComplete ? 1 : 0;
    }
    EXPECT_GT(returned, calls.size() / 2) << "the program hardly gets to make its call";
  }
}

}  // namespace
}  // namespace ravel::testing
