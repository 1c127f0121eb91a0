// `compare`, `merge`, `--kinds` and the reports, on logs in each tool's style.
#include "tests/ui/cli/harness.hpp"

namespace ravel::cli {
namespace {

using testing::HasSubstr;
using testing::Not;
using Logs = CliTest;

constexpr const char* kHerdLog = R"(Test T Allowed
States 2
0:X1=-1; [x]=10;
0:X1=y; [x]=2;
Ok
Witnesses
Positive: 3 Negative: 5
Condition exists ([x]=2)
Observation T Sometimes 3 5
Time T 0.01
Hash=00

)";

constexpr const char* kRmemLog = R"(Test T Allowed
Shared-memory=x
States 2
4     :>x=0xa; 0:X1=0xffffffff; via "0;3;1"
1     *>x=0x2; 0:X1=y; via "1;0"
Deadlock states 0
Ok
Runtime: 0.1 sec
)";

constexpr const char* kLitmusLog = R"(%%%%%%%%%%%%%
% Results for T.litmus %
%%%%%%%%%%%%%
AArch64 T
Generated assembler
	str w1,[x0]
Test T Allow
Histogram (1 states)
70    :>0:X1=-1; x=10;
No

Witnesses
Positive: 0, Negative: 70
Condition exists (x=2 \/
x=3) is NOT validated
Time T 1.50

%%%%%%%%%%%%%
Test Other Allow
Histogram (1 states)
9*>x=1;
Ok
)";

TEST_F(Logs, CompareTellsDifferencesFromSpellingsAndFromCuts) {
  write("herd", kHerdLog);
  write("rmem", kRmemLog);
  write("litmus", kLitmusLog);
  write("windows", "\xef\xbb\xbfTest T.litmus Allowed\r\nStates 2\r\nx=2; 0:X1=y;\r\nx=10; 0:X1=-1;\r\nOk\r\n");
  write("wide", "Test T Allowed\nStates 2\n0:X1=4294967295; x=10;\n0:X1=y; x=2;\nOk\n");
  write("cut", "Test T Allowed\nStates 1\n0:X1=y; [x]=2;\nOk\nIncomplete T: the time limit was reached\n");
  write("narrow", "Test T Allowed\nStates 2\nx=2;\nx=10;\nOk\n");
  write("unrelated", "Test T Allowed\nStates 1\nz=2;\nOk\n");
  write("verdict", "Test T\nNo\n");
  write("torn", std::string(kHerdLog) + "Test U Allowed\nStates 2\nx=1;\nx=");
  write("proved", "Proved a b under tso: no execution fails\n\n");
  write("failed", "Failed a b under flat\na.c:1:2: it fails\n\n");
  write("open", "Incomplete a b under flat: no failure was found, but time ran out\n\n");
  write("violation", "Test T Allowed\nStates 2\nx=2;\nx=10;\nOk\nViolation a.c:1:2: it fails\n");
  EXPECT_EQ(ravel({"merge", "open", "proved", "failed", "proved", "herd"}).out, read("failed") + kHerdLog);
  write("empty", "");
  write("test", small_test("T"));
  const struct {
    Words arguments;
    int status;
    std::string expected;
  } cases[] = {
      {{"herd", "rmem"}, 0, "1 the same, 0 different"},
      {{"herd", "windows"}, 0, "1 the same"},
      {{"herd", "wide"}, 1, "  < 0:X1=-1; x=10;\n  > 0:X1=4294967295; x=10;\n"},
      {{"litmus", "herd"}, 1, "T: 1 state only in herd\n  > 0:X1=y; x=2;\n"},
      {{"--subset", "litmus", "rmem"}, 0, "1 within, 0 outside, 0 undecided; 1 only in litmus, 0 only in rmem"},
      {{"--subset", "herd", "litmus"}, 1, "  < 0:X1=y; x=2;\n"},
      {{"--subset", "litmus", "cut"}, 3, "but the search in cut was cut short"},
      {{"--subset", "cut", "herd"}, 0, "T: the search in cut was cut short"},
      {{"cut", "cut"}, 3, "1 undecided"},
      {{"herd", "narrow"}, 0, "only the common ones count"},
      {{"herd", "unrelated"}, 1, "no place in common"},
      {{"herd", "verdict"}, 1, "the verdict is Ok in herd and No in verdict"},
      {{"--subset", "verdict", "herd"}, 0, "1 within"},
      {{"herd", "torn"}, 2, "torn:14:1: error: only 1 of these states follow"},
      {{"proved", "failed"}, 1, "a b: the verdict is Ok in proved and No in failed"},
      {{"proved", "open"}, 3, "1 undecided"},
      {{"narrow", "violation"}, 1, "a violation only in violation"},
      {{"herd", "torn"}, 2, "1 the same"},
      {{"herd", "empty"}, 2, "the log is empty"},
      {{"herd", "test"}, 2, "this is not a log"},
      {{"herd", "absent"}, 2, "No such file"},
      {{"herd"}, 2, "expected two logs"},
  };
  for (auto [arguments, status, expected] : cases) {
    SCOPED_TRACE(testing::PrintToString(arguments));
    arguments.insert(arguments.begin(), "compare");
    const Finished run = ravel(arguments);
    EXPECT_EQ(run.status, status);
    EXPECT_THAT(run.out + run.err, HasSubstr(expected));
  }
}

TEST_F(Logs, MergeAddsCountsAndPoolsStates) {
  write("herd", kHerdLog);
  write("rmem", kRmemLog);
  write("litmus", kLitmusLog);
  write("more", "Test T Allow\nHistogram (2 states)\n5*>0:X1=0; x=3;\n30:>0:X1=-1; x=10;\nOk\nTime T 1\n");
  write("namesake", "Test T Allowed\nStates 1\nz=2;\nOk\n");
  EXPECT_EQ(ravel({"merge", "herd"}).out, kHerdLog);
  EXPECT_THAT(ravel({"merge", "litmus", "more"}).out,
              testing::AllOf(HasSubstr("(2 states)\n100   :>0:X1=-1; x=10;\n5     *>0:X1=0; x=3;\nOk\n"),
                             HasSubstr("Sometimes 5 100\nTime T 2.50\n"), HasSubstr("Test Other")));
  EXPECT_THAT(ravel({"merge", "rmem", "more", "herd"}).out, HasSubstr("States 3\n0:X1=-1; x=10;\n0:X1=0; x=3;\n"));
  const Finished apart = ravel({"merge", "herd", "namesake"});
  EXPECT_EQ(test_names(apart.out), (Words{"T", "T"}));
  EXPECT_THAT(apart.err, HasSubstr("stays apart"));
}

TEST_F(Logs, KindsAreAboutThePropositionWhateverTheQuantifier) {
  write("t/1.litmus", small_test("Weak"));
  write("t/2.litmus", "AArch64 Never {} P0; MOV X0,#1; ~exists (0:X0=2)");
  write("t/3.litmus", "AArch64 Always {} P0; MOV X0,#1; exists (0:X0=1)");
  write("log", ravel({"t"}).out);
  const std::pair<std::string, int> cases[] = {
      {"# all right\nWeak Allow\nNever Forbidden % as said\nAlways Require\nAbsent Allow\n", 0},
      {"Weak ???\nAlways Allowed", 0},
      {"Weak Forbid", 1},
      {"Weak Required", 1},
      {"Never Allow", 1},
      {"", 2},
      {"# nothing\n\n", 2},
      {"Weak Maybe", 2},
      {"Weak Allow\nWeak Forbid", 2}};
  for (const auto& [kinds, status] : cases) {
    SCOPED_TRACE(kinds);
    write("kinds", kinds);
    EXPECT_EQ(ravel({"run", "--kinds", "kinds", "t"}).status, status);
    EXPECT_EQ(ravel({"run", "--kinds", "kinds", "--format", "json", "t"}).status, status);
    EXPECT_EQ(ravel({"compare", "--kinds", "kinds", "log"}).status, status);
  }
  write("kinds", "T Allow");
  write("cut", "Test T Allowed\nStates 1\nx=1;\nUndef\nCondition exists (x=2)\nIncomplete T: no time\n");
  EXPECT_EQ(ravel({"compare", "--kinds", "kinds", "cut"}).status, 3);
}

TEST_F(Logs, ReportsHaveNoCharacterThatXmlForbids) {
  write("a\x01\xed\xa0\x80\uffff\ufffe\xc2\x9b!", "nonsense");
  ravel({"a\x01\xed\xa0\x80\uffff\ufffe\xc2\x9b!", "--junit", "xml", "--html", "html"});
  for (const char* report : {"xml", "html"}) {
    EXPECT_THAT(read(report), HasSubstr("a\ufffd\ufffd\ufffd\ufffd\ufffd\ufffd\ufffd!"));
    for (const char* bad : {"\x01", "\xed", "\uffff", "\ufffe", "\x9b"}) EXPECT_THAT(read(report), Not(HasSubstr(bad)));
  }
}

TEST_F(Logs, ReportsCountEachResultAndKeepTextAsText) {
  write("t/1.litmus", small_test("<b>&"));
  write("t/2.litmus", small_test("Good"));
  write("t/3\xff.litmus", "nonsense");
  write("kinds", "<b>& Forbid\nGood Allow\n");
  EXPECT_EQ(ravel({"t", "--kinds", "kinds", "--junit", "xml", "--html", "html"}).status, 2);
  EXPECT_THAT(read("xml"), HasSubstr(R"(tests="3" failures="1" errors="1")"));
  EXPECT_THAT(read("xml"), HasSubstr(R"(name="&#60;b&#62;&#38;"><failure message="expected Forbidden, but)"));
  EXPECT_THAT(read("html"), HasSubstr(">&#60;b&#62;&#38;</th>"));
  EXPECT_THAT(read("xml") + read("html"), Not(HasSubstr("\xff")));

  EXPECT_EQ(ravel({"--html", "t/1.litmus", "t/2.litmus"}).status, 2);
  EXPECT_EQ(read("t/1.litmus"), small_test("<b>&"));
  write("program", small_test("Good"));
  EXPECT_EQ(ravel({"--junit", "program", "t/2.litmus"}).status, 2);
  EXPECT_EQ(read("program"), small_test("Good"));
  EXPECT_EQ(ravel({"--junit", "xml", "--html", "html", "t/2.litmus"}).status, 0) << "earlier reports are replaced";

  const Finished early = ravel({"t", "--junit", "absent/xml"});
  EXPECT_EQ(early.status, 2);
  EXPECT_EQ(early.out, "");
}

TEST_F(Logs, NoBlockOfALogIsPassedOver) {
  write("model", "Test T Allowed\nStates 1\nx=0;\nNo\n");
  write("coloured", "\x1b[1;32mTest T Allowed\x1b[0m\nStates 1\nx=1;\nOk\n");
  EXPECT_EQ(ravel({"compare", "--subset", "coloured", "model"}).status, 1);
  write("mangled", read("model") + "est U Allowed\nStates 1\nx=1;\nOk\n");
  EXPECT_THAT(ravel({"compare", "--subset", "mangled", "model"}).err, HasSubstr("mangled:6:1: error: these states"));
}

}  // namespace
}  // namespace ravel::cli
