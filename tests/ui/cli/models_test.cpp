// Choosing models: cat files, one model against another, and a race with a fetch.
#include "tests/ui/cli/harness.hpp"

namespace ravel::cli {
namespace {

class Models : public CliTest {
 protected:
  const std::string message_passing_ = RAVEL_SOURCE_DIR "/examples/aarch64/MP.litmus";
};

TEST_F(Models, AFaultyCatFileStopsTheRunBeforeAnyTest) {
  write("bad.cat", "Bad\r\nacyclic po | typo\r\n");
  const Finished run = ravel({"--model", "bad.cat", message_passing_});
  EXPECT_EQ(run.status, 2);
  EXPECT_EQ(run.out, "");
  EXPECT_THAT(run.err, testing::StartsWith("bad.cat:2:14: error: unknown name 'typo'"));
}

TEST_F(Models, AFileWinsOverABundledModel) {
  EXPECT_THAT(ravel({"--model", "sc.cat", message_passing_}).out, testing::HasSubstr("\nNo\n"));
  write("mine/sc.cat", "flag ~empty po as mine");
  EXPECT_THAT(ravel({"--model", "sc.cat", "-I", "mine", message_passing_}).out,
              testing::AllOf(testing::HasSubstr("\nOk\n"), testing::HasSubstr("\nFlag mine\n")));
}

TEST_F(Models, AgainstShowsWhatOnlyOneAllowsWithAWitness) {
  EXPECT_EQ(ravel({"--against", "armv8.cat", message_passing_}).status, 0);
  const std::vector<Words> pairs = {{"--model", "sc.cat", "--against", "flat"},
                                    {"--model", "armv8.cat", "--against", "sc"},
                                    {"--model", "sc.cat", "--skip-check", "sc", "--against", "sc.cat"}};
  for (Words arguments : pairs) {
    arguments.push_back(message_passing_);
    const Finished run = ravel(arguments);
    EXPECT_EQ(run.status, 1) << run.err;
    EXPECT_THAT(run.out, testing::ContainsRegex("Only [a-z0-9.]+: 1:X0=1; 1:X1=0;\n.*rf: a->f d->e"));
  }
}

TEST_F(Models, ACutSearchMakesNoDifference) {
  write("long.litmus", endless_test("long"));
  const Finished run = ravel({"--against", "sc", "--timeout", "0.05", "long.litmus"});
  EXPECT_EQ(run.status, 3) << run.out;
  EXPECT_THAT(run.out, testing::StartsWith("Unknown long"));
}

TEST_F(Models, ARaceWithAFetchHasNoVerdict) {
  write("race.litmus", "AArch64 race\n{0:X0=NOP; 0:X1=P1:f}\nP0|P1;\nSTR W0,[X1]|f: ADD W2,W2,#1;\nexists 1:X2=7");
  const Finished run = ravel({"race.litmus"});
  EXPECT_EQ(run.status, 1);
  EXPECT_THAT(run.out, testing::HasSubstr("\nUndef\n"));
  EXPECT_THAT(run.err, testing::StartsWith("race.litmus:4:16: error: constrained unpredictable"));
}

}  // namespace
}  // namespace ravel::cli
