// What `ravel races` prints, and its exit status.
#include <nlohmann/json.hpp>

#include "tests/ui/cli/harness.hpp"

namespace ravel::cli {
namespace {

using testing::HasSubstr;

class RacesCommand : public CliTest {
 protected:
  void SetUp() override {
    CliTest::SetUp();
    write("racy.litmus",
          "X86 racy\n{ }\n"
          " P0          | P1           ;\n"
          " MOV [y],$7  | LOCK INC [x] ;\n"
          " MOV EAX,[x] |              ;\n"
          "exists (x=0)\n");
    write("free.litmus", "X86 free\n{ }\n P0 | P1 ;\n MOV [x],$1 | MOV [x],$2 ;\nexists (x=0)\n");
    write("cut.litmus", "X86 cut\n{ }\n P0 ;\n a: ;\n INC [x] ;\n JNE a ;\nexists (x=0)\n");
    write("arm.litmus", small_test("arm"));
  }
};

TEST_F(RacesCommand, NamesBothInstructionsAndASchedule) {
  EXPECT_EQ(ravel({"races", "racy.litmus", "free.litmus"}).out,
            "Test racy Race\n"
            "  P0 reads x at racy.litmus:5:2: MOV EAX,[x]\n"
            "  P1 writes x at racy.litmus:4:16: LOCK INC [x]\n"
            "Schedule\n"
            "  P0  W y=7          line 4: MOV [y],$7\n"
            "  P0  R x=0          line 5: MOV EAX,[x]\n"
            "  P1  R x=0          line 4: LOCK INC [x]\n"
            "  P1  W x=1          line 4: LOCK INC [x]\n"
            "\n"
            "Test free Race-free\n\n");
}

TEST_F(RacesCommand, NeverSaysRaceFreeAfterACut) {
  const Finished run = ravel({"races", "cut.litmus"});
  EXPECT_EQ(run.out, "Test cut Unknown\nNo race was found before a loop reached the unrolling bound\n\n");
  EXPECT_THAT(run.err, HasSubstr("a race may have been missed"));
}

TEST_F(RacesCommand, RefusesOtherArchitectures) {
  EXPECT_THAT(ravel({"races", "arm.litmus"}).err, HasSubstr("only for x86 programs, and this one is AArch64"));
}

TEST_F(RacesCommand, GivesTheWorstStatus) {
  write("@both", "cut.litmus\nracy.litmus\n");
  const std::pair<Words, int> cases[] = {
      {{"races", "free.litmus"}, 0},
      {{"races", "racy.litmus", "free.litmus"}, 1},
      {{"races", "racy.litmus", "cut.litmus"}, 1},
      {{"races", "--jobs", "2", "@both"}, 1},
      {{"races", "free.litmus", "cut.litmus"}, 3},
      {{"races", "racy.litmus", "arm.litmus"}, 2},
      {{"races", "."}, 2},
      {{"races"}, 2},
      {{"races", "--model", "tso", "free.litmus"}, 2},
  };
  for (const auto& [words, status] : cases) EXPECT_EQ(ravel(words).status, status) << testing::PrintToString(words);
}

TEST_F(RacesCommand, PrintsJson) {
  const auto results = nlohmann::json::parse(ravel({"races", "--format", "json", "."}).out).at("results");
  ASSERT_EQ(results.size(), 4U);
  EXPECT_TRUE(results[0].contains("error"));
  EXPECT_EQ(results[1].at("verdict"), "Unknown");
  EXPECT_EQ(results[1].at("cuts").dump(), R"(["loop_bound"])");
  EXPECT_EQ(results[2].at("verdict"), "Race-free");
  EXPECT_EQ(results[3].at("schedule").size(), 4U);
  EXPECT_EQ(results[3].at("write"), nlohmann::json::parse(R"({"thread":1, "line":4, "column":16, "access":"write",
      "instruction":"LOCK INC [x]", "locked":true, "location":"x", "size":4, "value":"1"})"));
}

}  // namespace
}  // namespace ravel::cli
