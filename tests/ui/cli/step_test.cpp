// `ravel step`, `ravel run --random` and `ravel run --replay`, as a user runs them.
#include <pty.h>
#include <unistd.h>

#include <array>
#include <nlohmann/json.hpp>

#include "tests/ui/cli/harness.hpp"

namespace ravel::cli {
namespace {

using testing::AllOf;
using testing::ContainsRegex;
using testing::HasSubstr;
using testing::Not;

class Stepping : public CliTest {
 protected:
  void SetUp() override {
    CliTest::SetUp();
    write("mp.litmus", small_test("MP"));
  }

  Finished step(const std::string& commands, const std::string& file = "mp.litmus") {
    return ravel({"step", file, "--commands", "set always_print off;" + commands});
  }
};

TEST_F(Stepping, CommandsAnswer) {
  const std::pair<std::string, std::string> cases[] = {
      {"1 1 1; step", "Final state: 1:X0=1; 1:X3=0;"},
      {"1", "thread 0: propagate write: W y=1, ahead of W x=1  (line 6: STR W0,[X2])"},
      {"1; 0 0; undo; history; print storage", "memory: x=0; y=1"},
      {"1; undo; redo; print storage", "memory: x=0; y=1"},
      {"1; back; step; print storage", "memory: x=0; y=1"},
      {"3; search", "2 final states from here"},
      {"search random 500", "States may be missing"},
      {"search; follow 2", "holds."},
      {"watch y; auto", "Stopped at 1: watchpoint on writes of y"},
      {"rwatch x; delete 1; continue", "Final state: 1:X0=1; 1:X3=1;"},
      {"set eager off; 2; print transitions", "finish load: R y=0"},
      {"auto; print execution", "-rf->"},
  };
  for (const auto& [commands, expected] : cases) {
    const Finished finished = step(commands);
    EXPECT_EQ(finished.status, 0) << commands << finished.err;
    EXPECT_THAT(finished.out, HasSubstr(expected)) << commands;
  }
}

TEST_F(Stepping, WhyNamesTheClause) {
  EXPECT_THAT(
      step("why --transition 0:3", RAVEL_SOURCE_DIR "/examples/aarch64/MP+dmb.sys.litmus").out,
      HasSubstr("'commit store' needs: (3, 4, 8) all po-previous barriers that order later writes are finished"));
}

TEST_F(Stepping, AScriptStopsAtItsFirstMistake) {
  const std::pair<std::string, std::string> cases[] = {
      {"9", "there is no transition 9; expected 0 to 3"},
      {"leap", "unknown command 'leap'"},
      {"search random", "expected: search [exhaustive|random N]"},
      {"watch z", "'z' names no memory"},
      {"follow none.trace", "none.trace: error: cannot read the file"},
      {"why 7:0", "no instruction 7:0"},
      {"break 2", "no instruction at '2'"},
      {"save no/such/folder", "cannot write"},
      {"save mp.litmus", "is not a trace"},
  };
  for (const auto& [commands, expected] : cases) {
    const Finished finished = step(commands + "; auto");
    EXPECT_EQ(finished.status, 2) << commands;
    EXPECT_THAT(finished.err, HasSubstr(expected));
    EXPECT_THAT(finished.out, Not(HasSubstr("Final state")));
  }
}

TEST_F(Stepping, WhatIsReadyAtTheStartStopsOnceWhenItFinishes) {
  write("mp.litmus", "AArch64 T { 0:X1=x; 0:X2=y; } P0;\nSTR W0,[X1];\nSTR W0,[X2];\nexists x=0");
  EXPECT_THAT(step("break 2; auto").out, ContainsRegex("W x=0[^\n]*\nStopped at 1"));
  EXPECT_THAT(step("break 2; auto; auto").out, Not(ContainsRegex("Stopped at 1.*Stopped at 1")));
}

TEST_F(Stepping, ASavedTraceStopsAtBreakpoints) {
  ASSERT_EQ(step("1 1 1 0; save weak.trace").status, 0);
  EXPECT_THAT(step("rwatch x; follow weak.trace; follow").out,
              ContainsRegex("R x=0[^\n]*\nStopped at 1.*1:X0=1; 1:X3=0;"));
}

TEST_F(Stepping, AStepThatMatchesNothingIsShownInItsFile) {
  std::string text = step("1; print trace").out;
  text = text.substr(text.find("ravel-trace 2"));
  const std::size_t value = text.find("/4=1");
  ASSERT_NE(value, std::string::npos);
  write("edited.trace", text.replace(value, 4, "/4=7"));
  for (const char* const command : {"run", "step"}) {
    const Finished finished = ravel({command, "--replay", "edited.trace", "mp.litmus"});
    EXPECT_EQ(finished.status, 2);
    EXPECT_THAT(finished.err, AllOf(HasSubstr("edited.trace:7:37: error: step 1 of the trace cannot be taken"),
                                    ContainsRegex("enabled: 'thread 0 0x[0-9a-f]+ propagate-write 0x[0-9a-f]+/4=1'")));
  }
}

TEST_F(Stepping, ATerminalHasCompletionAndHistory) {
  int ours = -1;
  int theirs = -1;
  ASSERT_EQ(openpty(&ours, &theirs, nullptr, nullptr, nullptr), 0);
  start({"step", "mp.litmus"}, {.in = theirs, .out = theirs, .err = theirs});
  close(theirs);
  const auto answer_to = [&](std::string_view keys) {
    EXPECT_EQ(::write(ours, keys.data(), keys.size()), keys.size());
    std::string text;
    std::array<char, 4096> block;
    for (ssize_t count = 0; !text.ends_with("\nravel> ") && (count = ::read(ours, block.data(), block.size())) > 0;) {
      text.append(block.data(), static_cast<std::size_t>(count));
    }
    return text;
  };
  EXPECT_THAT(answer_to(""), HasSubstr("[3]"));
  EXPECT_THAT(answer_to("sea\texh\t\n"), HasSubstr("4 final states"));
  EXPECT_THAT(answer_to("\x10\n"), HasSubstr("4 final states")) << "Ctrl-P recalls the last line";
  answer_to("quit\n");
  EXPECT_EQ(finish().status, 0);
  close(ours);
}

using RandomRuns = Stepping;

TEST_F(RandomRuns, SaveFindingsThatReplay) {
  const Finished json = ravel({"--random", "1000", "--seed", "5", "--format", "json", "mp.litmus"});
  ASSERT_EQ(json.status, 0);
  const nlohmann::json result = nlohmann::json::parse(json.out)["results"][0];
  int total = 0;
  for (const nlohmann::json& state : result["states"]) total += state["count"].get<int>();
  EXPECT_EQ(total, 1000);
  EXPECT_EQ(result["complete"], false);

  const std::string trace = result["states"][2]["trace"];
  EXPECT_THAT(ravel({"--replay", trace, "mp.litmus"}).out,
              AllOf(HasSubstr("ahead of"), HasSubstr("Final state 1:X0=1; 1:X3=0;")));
  const Finished other = ravel({"--replay", trace, RAVEL_SOURCE_DIR "/examples/aarch64/SB.litmus"});
  EXPECT_EQ(other.status, 2);
  EXPECT_THAT(other.err, HasSubstr("another program"));
}

TEST_F(RandomRuns, AreTheSameForAnyJobsAndNeverSayNever) {
  const Finished one = ravel({"--random", "3000", "--model", "sc", "--jobs", "1", "mp.litmus"});
  EXPECT_EQ(ravel({"--random", "3000", "--model", "sc", "--jobs", "5", "mp.litmus"}).out, one.out);
  EXPECT_THAT(one.out, AllOf(HasSubstr("Histogram (3 states)"), HasSubstr("\nUndef\n"),
                             HasSubstr("Observation MP Unknown 0 3000")));
}

TEST_F(RandomRuns, RefuseWhatMakesNoSense) {
  write("old.trace", "ravel-trace 7\n");
  const std::pair<Words, std::string> cases[] = {
      {{"--seed", "1"}, "--seed needs --random"},
      {{"--random", "0"}, "bad value '0' for --random"},
      {{"--random", "9", "--model", "armv8.cat"}, "an axiomatic model has no transitions"},
      {{"--replay", "old.trace"}, "old.trace:1:13: error: this ravel reads only traces of version 1"},
      {{"--random", "99", "--traces", "mp.litmus"}, "choose another folder with --traces"},
  };
  for (auto [arguments, expected] : cases) {
    arguments.emplace_back("mp.litmus");
    const Finished finished = ravel(arguments);
    EXPECT_EQ(finished.status, 2) << expected;
    EXPECT_THAT(finished.err, HasSubstr(expected));
  }
}

}  // namespace
}  // namespace ravel::cli
