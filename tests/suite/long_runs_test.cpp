// --output and --shard: what survives a crash, and what is done again.
#include <fmt/core.h>
#include <sys/resource.h>

#include <csignal>

#include "tests/ui/cli/harness.hpp"

namespace ravel::cli {
namespace {

using testing::HasSubstr;

class LongRuns : public CliTest {
 protected:
  void SetUp() override {
    CliTest::SetUp();
    for (int number = 0; number < 7; ++number)
      write(fmt::format("t/{}.litmus", number), small_test(fmt::format("T{}", number)));
  }

  // The results that were reused and recorded, as "5, 2".
  std::string reuse(Words arguments) {
    arguments.insert(arguments.end(), {"--output", "out", "--stats"});
    const std::string errors = ravel(arguments).err;
    int reused = -1;
    int recorded = -1;
    const std::size_t line = errors.rfind("ravel: ", errors.find(" results reused"));
    std::sscanf(errors.c_str() + line, "ravel: %d results reused, %d", &reused, &recorded);
    return fmt::format("{}, {}", reused, recorded);
  }

  static std::filesystem::path journal() { return std::filesystem::directory_iterator("out")->path(); }
};

TEST_F(LongRuns, OnlyWhatChangedIsDoneAgain) {
  EXPECT_EQ(reuse({"t"}), "0, 7");
  EXPECT_EQ(reuse({"t", "--jobs", "1", "--timeout", "50"}), "7, 0");
  write("t/3.litmus", small_test("Changed"));
  EXPECT_EQ(reuse({"t"}), "6, 1");
  EXPECT_EQ(reuse({"t", "--model", "sc"}), "0, 7");
  write("mine.cat", "include \"rules.cat\"");
  write("rules.cat", "acyclic po");
  EXPECT_EQ(reuse({"t", "--model", "mine.cat"}), "0, 7");
  EXPECT_EQ(reuse({"t", "--model", "mine.cat"}), "7, 0");
  write("rules.cat", "acyclic po | rf");
  EXPECT_EQ(reuse({"t", "--model", "mine.cat"}), "0, 7");
  std::filesystem::rename("t", "moved");
  EXPECT_EQ(reuse({"moved"}), "7, 0");
}

TEST_F(LongRuns, AReplayPrintsWhatAPlainRunDoes) {
  write("t/4.litmus", "nonsense");
  for (const std::string format : {"log", "json"}) {
    const Finished plain = ravel({"t", "--format", format});
    for (int round = 0; round < 2; ++round) {
      const Finished recorded = ravel({"t", "--format", format, "--output", "out"});
      EXPECT_EQ(std::tie(recorded.status, recorded.out, recorded.err), std::tie(plain.status, plain.out, plain.err));
    }
  }
}

TEST_F(LongRuns, ACutResultHoldsOnlyForItsLimits) {
  write("t/2.litmus", endless_test("Endless"));
  EXPECT_EQ(reuse({"t", "--timeout", "0.2"}), "0, 7");
  EXPECT_EQ(reuse({"t", "--timeout", "0.2"}), "7, 0");
  EXPECT_EQ(reuse({"t", "--timeout", "0.3"}), "6, 1");
}

TEST_F(LongRuns, AResultIsDoneAgainIfItsTraceIsGoneOrChanged) {
  for (const std::string format : {"log", "json"}) {
    const Words command = {"t/0.litmus", "--random", "500", "--traces", "my.trace s", "--format", format};
    EXPECT_EQ(reuse(command), "0, 1");
    EXPECT_EQ(reuse(command), "1, 0");
    const std::filesystem::path trace = *std::filesystem::directory_iterator("my.trace s");
    const std::string text = read(trace);
    std::filesystem::remove(trace);
    EXPECT_EQ(reuse(command), "0, 1");
    write(trace, text.substr(0, 30));
    EXPECT_EQ(reuse(command), "0, 1");
    EXPECT_EQ(read(trace), text);
    EXPECT_EQ(reuse(command), "1, 0");
  }
}

TEST_F(LongRuns, SignalsLoseNoFinishedResult) {
  write("t/0.litmus", endless_test("Endless"));  // The others finish ahead of their turn to be printed.
  for (const int signal : {SIGKILL, SIGINT}) {
    std::filesystem::remove_all("out");
    start({"t", "--jobs", "2", "--output", "out", "--stats"});
    ASSERT_TRUE(eventually([] {
      return std::filesystem::exists("out") && !std::filesystem::is_empty("out") &&
             read(journal()).find("Observation T6") != std::string::npos;
    }));
    send(signal);
    finish();
    EXPECT_THAT(read(journal()), testing::Not(HasSubstr("Endless")));
    EXPECT_EQ(reuse({"t", "--timeout", "0.1"}), "6, 1");
  }
}

TEST_F(LongRuns, DamageCostsOnlyTheRecordsThatItTouches) {
  const std::string whole = ravel({"t", "--output", "out"}).out;
  const std::string bytes = read(journal());
  for (std::size_t length = 0; length < bytes.size(); length += length < 120 ? 13 : 301) {
    std::filesystem::remove_all("out");
    write("out/torn.journal", bytes.substr(0, length));
    EXPECT_EQ(ravel({"t", "--output", "out"}).out, whole) << length;
  }
  std::filesystem::remove_all("out");
  reuse({"t"});
  std::string flipped = read(journal());
  flipped[flipped.find("States 4") + 7] = '5';
  write(journal(), flipped);
  EXPECT_EQ(reuse({"t"}), "6, 1");

  write("out/later.journal", "ravel-results 2\n");
  EXPECT_THAT(ravel({"t", "--output", "out"}).err, HasSubstr("not in version 1"));
}

// A limit on the size of files stands in for a full disk.
TEST_F(LongRuns, AFailedWriteStopsTheRunAndKeepsTheRecords) {
  rlimit usual{};
  getrlimit(RLIMIT_FSIZE, &usual);
  const rlimit small = {1000, usual.rlim_max};
  setrlimit(RLIMIT_FSIZE, &small);
  start({"t", "--jobs", "1", "--output", "out"});
  setrlimit(RLIMIT_FSIZE, &usual);
  const Finished full = finish();
  EXPECT_EQ(full.status, 2);
  EXPECT_THAT(full.err, HasSubstr("File too large"));
  EXPECT_EQ(test_names(full.out), (Words{"T0", "T1", "T2", "T3"}));
  const Finished again = ravel({"t", "--output", "out"});
  EXPECT_EQ(again.status, 0);
  EXPECT_EQ(again.out, ravel({"t"}).out);
}

TEST_F(LongRuns, ShardsMergeToTheWholeLog) {
  for (const int count : {1, 3, 9}) {
    Words merge = {"merge"};
    for (int number = 1; number <= count; ++number) {
      write(merge.emplace_back(std::to_string(number)),
            ravel({"t", "--shard", fmt::format("{}/{}", number, count)}).out);
    }
    EXPECT_EQ(ravel(merge).out, ravel({"t"}).out);
  }
  for (const std::string traces : {"2", "100", "3000"}) {
    Words merge = {"merge"};
    for (const std::string number : {"1", "2", "3"}) {
      write(merge.emplace_back(number),
            ravel({"t/0.litmus", "--random", traces, "--shard", number + "/3", "--output", "out"}).out);
    }
    EXPECT_EQ(ravel(merge).out, ravel({"t/0.litmus", "--random", traces}).out);
    EXPECT_EQ(ravel({"compare", "3", "3"}).status, 0);
  }
  for (const std::string bad : {"0/2", "3/2", "2", "1/0", "1/2/3"}) {
    EXPECT_THAT(ravel({"t", "--shard", bad}).err, HasSubstr("I from 1 to N"));
  }
  EXPECT_THAT(ravel({"t", "--slurm", "2"}).err, HasSubstr("needs --output"));
}

}  // namespace
}  // namespace ravel::cli
