// A run as a whole: order, threads, limits, interrupts and output that cannot be written.
#include <fcntl.h>
#include <fmt/core.h>
#include <sys/stat.h>
#include <unistd.h>

#include <csignal>
#include <nlohmann/json.hpp>

#include "tests/ui/cli/harness.hpp"

namespace ravel::cli {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

#ifdef __SANITIZE_THREAD__
constexpr int kRuntimeThreads = 1;  // ThreadSanitizer starts one of its own, along with our second.
#else
constexpr int kRuntimeThreads = 0;
#endif

class Runs : public CliTest {
 protected:
  void SetUp() override {
    CliTest::SetUp();
    write("small", small_test("Small"));
    write("endless", endless_test("Endless"));
    write("bad", "not a test\n");
  }

  static Words write_many(int count) {
    Words names;
    for (int number = 0; number < count; ++number) {
      names.push_back(fmt::format("T{:04}", number));
      write("many/" + names.back() + ".litmus", small_test(names.back()));
    }
    return names;
  }

  void await_search() {
    ASSERT_TRUE(eventually([&] { return cpu_seconds() > 0.5; }));
  }
};

TEST_F(Runs, OutputIsInInputOrderForEveryJobCount) {
  const Words names = write_many(400);
  write("many/T0200-bad.litmus", "not a test\n");
  EXPECT_EQ(test_names(ravel({"many"}).out), names);
  for (const std::string format : {"log", "json"}) {
    const Finished serial = ravel({"--format", format, "--jobs", "1", "many"});
    for (const std::string jobs : {"2", "8"}) {
      SCOPED_TRACE(fmt::format("{} with {} jobs", format, jobs));
      const Finished parallel = ravel({"--format", format, "--jobs", jobs, "many"});
      EXPECT_EQ(parallel.status, 2);
      EXPECT_EQ(parallel.out, serial.out);
      EXPECT_EQ(parallel.err, serial.err);
    }
  }
}

TEST_F(Runs, JsonHasAnEntryForEachInput) {
  const Finished run = ravel({"--format", "json", "small", "bad", "no \"such\"\xff"});
  const auto document = nlohmann::json::parse(run.out);
  EXPECT_EQ(document.at("version"), 1);
  const auto& results = document.at("results");
  ASSERT_EQ(results.size(), 3);
  EXPECT_FALSE(results[0].contains("error"));
  EXPECT_TRUE(results[1].contains("error"));
  EXPECT_TRUE(results[2].contains("error"));
}

TEST_F(Runs, AFilterThatLeavesNothingGetsAWarningIfTheSearchWasComplete) {
  write("none", "AArch64 T { 0:X1=x; } P0; LDR W0,[X1]; filter (0:X0=7) exists (x=0)");
  for (int round = 0; round < 2; ++round) {
    const Finished run = ravel({"none", "--format", "json", "--output", "out"});
    EXPECT_EQ(run.status, 0);
    EXPECT_THAT(run.err, HasSubstr("none: warning: no execution passes the filter"));
    EXPECT_THAT(run.out, HasSubstr(R"("warnings":[{"kind":"empty-filter")"));
  }
  write("some", "AArch64 T { 0:X1=x; } P0; LDR W0,[X1]; filter (0:X0=0) exists (x=0)");
  EXPECT_EQ(ravel({"some"}).err, "");
  std::string cut = endless_test("Cut");
  write("cut", cut.insert(cut.find("exists"), "filter (x=999) "));
  for (const Finished& run : {ravel({"cut", "--timeout", "0.2"}), ravel({"none", "--random", "5"})}) {
    EXPECT_THAT(run.err, testing::Not(HasSubstr("filter")));
  }
}

TEST_F(Runs, EveryCommandWarnsOfASpinWithItsThreadAndLine) {
  write("spin",
        "AArch64 T { 0:X1=x; 1:X1=x; }\nP0 | P1;\nMOV W0,#1 | L: LDR W0,[X1];\nSTR W0,[X1] | CBNZ W0,L;\nexists (x=1)");
  for (Words words : {Words{"run"}, {"why"}, {"fences"}, {"--against", "sc"}, {"--random", "100"}}) {
    words.insert(words.end(), {"spin", "--format", "json"});
    const Finished run = ravel(words);
    EXPECT_THAT(run.err, testing::MatchesRegex("spin:3:16: warning: thread 1 can spin for ever[^\n]*\n")) << words[0];
    EXPECT_THAT(run.out, testing::ContainsRegex(R"("kind":"spin","message":"[^"]*","thread":1,"line":3)")) << words[0];
  }
}

TEST_F(Runs, StatisticsEndWithASummary) {
  EXPECT_THAT(ravel({"--stats", "small", "small", "bad"}).err, HasSubstr("ravel: 2 complete, 0 cut, 1 in error; "));
}

TEST_F(Runs, ALimitCutsOnlyItsOwnTest) {
  for (const auto& [option, value] : {std::pair("--timeout", "0.3"), {"--max-memory", "4M"}}) {
    SCOPED_TRACE(option);
    const Finished run = ravel({"--engine", "flat", option, value, "endless", "small"});
    EXPECT_EQ(run.status, 3);
    EXPECT_THAT(run.err, testing::MatchesRegex("endless: warning: [^\n]*\n"));
    EXPECT_THAT(test_names(run.out), ElementsAre("Endless", "Small"));
  }
}

TEST_F(Runs, ABadInputOutranksACut) {
  EXPECT_EQ(ravel({"--timeout", "0.05", "endless", "bad"}).status, 2);
  EXPECT_EQ(ravel({"--timeout", "0.05", "bad", "endless"}).status, 2);
}

TEST_F(Runs, JobsIsTheNumberOfThreads) {
  for (const int jobs : {1, 8}) {
    start({"--jobs", std::to_string(jobs), "endless"});
    await_search();
    const int expected = jobs == 1 ? 1 : jobs + kRuntimeThreads;
    EXPECT_TRUE(eventually([&] { return thread_count() == expected; })) << thread_count() << " for " << jobs;
    send(SIGINT);
    EXPECT_EQ(finish().status, 3);
  }
}

TEST_F(Runs, AStalledInputDoesNotHoldUpLaterOnes) {
  write_many(300);
  for (const char* name : {"first", "last"}) ASSERT_EQ(mkfifo(name, 0600), 0);
  start({"--jobs", "2", "first", "many", "last"});
  // The last pipe can be opened for writing only once a worker has got that far.
  int last = -1;
  ASSERT_TRUE(eventually([&] { return (last = open("last", O_WRONLY | O_NONBLOCK)) >= 0; }));
  write("last", small_test("Last"));
  close(last);
  write("first", small_test("First"));
  const Words names = test_names(finish().out);
  ASSERT_EQ(names.size(), 302);
  EXPECT_EQ(names.front(), "First");
  EXPECT_EQ(names.back(), "Last");
}

TEST_F(Runs, AnInterruptKeepsTheResultsSoFar) {
  for (const int signal : {SIGINT, SIGTERM}) {
    start({"--jobs", "2", "small", "endless", "small", "endless", "small", "small"});
    await_search();
    send(signal);
    const Finished run = finish();
    EXPECT_EQ(run.status, 3);
    EXPECT_THAT(test_names(run.out), ElementsAre("Small", "Endless", "Small", "Endless"));
    EXPECT_THAT(run.err, HasSubstr("endless: warning: "));
    EXPECT_THAT(run.err, HasSubstr("2 of 6 inputs were not run"));
  }
}

TEST_F(Runs, AnInterruptLeavesJsonWellFormed) {
  start({"--jobs", "1", "--format", "json", "small", "endless", "small"});
  await_search();
  send(SIGINT);
  EXPECT_EQ(nlohmann::json::parse(finish().out).at("results").size(), 2);
}

TEST_F(Runs, AnInterruptEndsTheWaitForAPipe) {
  ASSERT_EQ(mkfifo("silent", 0600), 0);
  start({"./silent"});
  ASSERT_TRUE(eventually([&] { return catches(SIGTERM); }));
  send(SIGINT);
  const Finished run = finish();
  EXPECT_EQ(run.status, 3);
  EXPECT_THAT(run.err, HasSubstr("1 of 1 inputs were not run"));
}

TEST_F(Runs, ASecondInterruptKills) {
  // A full pipe that nobody reads keeps the program from finishing after the first.
  int ends[2];
  ASSERT_EQ(pipe2(ends, O_CLOEXEC | O_NONBLOCK), 0);
  while (::write(ends[1], "full", 4) > 0) continue;
  start({"--format", "json", "small"}, {.out = ends[1]});
  ASSERT_TRUE(eventually([&] { return catches(SIGTERM); }));
  send(SIGINT);
  usleep(500'000);
  send(SIGINT);
  EXPECT_EQ(finish().status, 128 + SIGINT);
  close(ends[0]);
  close(ends[1]);
}

TEST_F(Runs, AFullDiskIsAnErrorAndStopsTheRun) {
  write_many(600);
  const int full = open("/dev/full", O_WRONLY | O_CLOEXEC);
  for (const Words& arguments : {Words{"small"}, {"--help"}, {"--jobs", "1", "many", "endless"}}) {
    const Finished run = ravel(arguments, {.out = full});
    EXPECT_EQ(run.status, 2);
    EXPECT_EQ(run.err, "ravel: error: cannot write to standard output: No space left on device\n");
  }
  close(full);
}

TEST_F(Runs, AClosedPipeEndsQuietly) {
  int ends[2];
  ASSERT_EQ(pipe2(ends, O_CLOEXEC), 0);
  close(ends[0]);
  const Finished run = ravel({"small"}, {.out = ends[1]});
  close(ends[1]);
  EXPECT_EQ(run.status, 128 + SIGPIPE);
  EXPECT_EQ(run.err, "");
}

}  // namespace
}  // namespace ravel::cli
