// `ravel refine`, and the other commands on .wsl files, as a user runs them.
#include <nlohmann/json.hpp>

#include "tests/ui/cli/harness.hpp"

namespace ravel::cli {
namespace {

using ::testing::AllOf;
using ::testing::HasSubstr;
using ::testing::Not;

class Refine : public CliTest {
 protected:
  static std::string example(const std::string& name) { return RAVEL_SOURCE_DIR "/examples/wsl/" + name + ".wsl"; }

  // Writes an example with one piece of text replaced.
  static std::string edited(const std::string& name, const std::string& from, const std::string& to) {
    std::string text = read(example(name));
    write("edited.wsl", text.replace(text.find(from), from.size(), to));
    return "edited.wsl";
  }
};

class RefineOnEach : public Refine, public ::testing::WithParamInterface<std::string> {
 protected:
  Finished refine(const std::string& path, const Words& more = {"--threads", "2"}) {
    Words arguments = {"refine", "--model", GetParam(), path};
    arguments.insert(arguments.end(), more.begin(), more.end());
    return ravel(arguments);
  }
};

TEST_P(RefineOnEach, TheLockAndTheStackMeetTheirSpecifications) {
  for (const std::string name : {"lock", "stack"}) {
    const Finished run = refine(example(name));
    EXPECT_EQ(run.status, 0) << run.err;
    EXPECT_THAT(run.out, HasSubstr("Refinement " + name + " Holds\n"));
  }
}

TEST_P(RefineOnEach, TheyNeedTheirFences) {
  EXPECT_THAT(refine(edited("lock", "  cfence;\n", "")).out, HasSubstr("Context increment() || increment()\n"));
  EXPECT_THAT(refine(edited("lock", "  lwfence;\n", "")).out, HasSubstr("Context increment() || increment()\n"));
  EXPECT_THAT(refine(edited("stack", "  lwfence;\n", "")).out, HasSubstr("Context push(1) || pop()\n"));
}

TEST_P(RefineOnEach, ThePublishedDequeFailsOnPutWithSteal) {
  const Finished run = refine(example("deque"), {"--format", "json"});
  EXPECT_EQ(run.status, 1);
  const nlohmann::json found = nlohmann::json::parse(run.out)["results"][0]["counterexample"];
  EXPECT_EQ(found["context"], "put(1) || steal()");
  EXPECT_EQ(found["outcome"][0]["value"], "junk");
  Words reordered;
  for (const nlohmann::json& step : found["trace"]) {
    for (const nlohmann::json& passed : step["reordered_before"])
      reordered.push_back(step["text"].get<std::string>() + " < " + passed["text"].get<std::string>());
  }
  EXPECT_THAT(reordered,
              ::testing::ElementsAre("result := tasks[h mod L] < t := tail", "result := tasks[h mod L] < if h < t"));
}

TEST_P(RefineOnEach, MovingTheSecondCfenceMendsIt) {
  EXPECT_EQ(refine(example("deque-mended")).status, 0);
  EXPECT_EQ(refine(edited("deque-mended", "local t := tail;\n  if h < t", "local t := tail; cfence; if h < t")).status,
            0);
}

TEST_P(RefineOnEach, RemovingTheFirstCfenceChangesNoOutcome) {
  const auto states = [&](const std::string& first_cfence) {
    std::string text = read(edited("deque", "cfence;  // Not needed.", first_cfence));
    text.erase(text.find("thread {"));
    write("t.wsl", text + "thread { put(1); put(2); local r := take(); } thread { local r := steal(), s := steal(); }");
    const Finished run = ravel({"--model", GetParam(), "t.wsl"});
    EXPECT_EQ(run.status, 0) << run.err;
    return run.out;
  };
  EXPECT_THAT(states("cfence;"), AllOf(HasSubstr("1:r=junk;"), states("")));
}

INSTANTIATE_TEST_SUITE_P(Models, RefineOnEach, ::testing::Values("reorder-arm", "reorder-power"),
                         [](const auto& model) { return model.param.substr(8); });

TEST_F(Refine, TheTraceMarksWhatWasReordered) {
  EXPECT_THAT(ravel({"refine", example("deque")}).out,
              AllOf(HasSubstr("\n* thread 1  line 40  result := tasks[h mod L]"), HasSubstr("R tasks[0]=junk\n"),
                    HasSubstr("reordered before line 37: t := tail\n"), HasSubstr("\n  1:steal()=1; q=[];\n")));
  EXPECT_EQ(ravel({"refine", "--model", "reorder-tso", "--threads", "2", example("deque")}).status, 0);
}

TEST_F(Refine, OwnersAndExclusionsShapeTheCheck) {
  EXPECT_THAT(ravel({"refine", "--calls", "1", example("deque-mended")}).out, HasSubstr("Contexts 9 of 9,"));
  EXPECT_THAT(ravel({"refine", edited("deque-mended", "owner put, take;", "")}).out,
              HasSubstr("Context put(1) || put(2)\n"));
  EXPECT_THAT(ravel({"refine", edited("deque-mended", "exclude fail;", "")}).out, HasSubstr("steal()=fail;"));
}

TEST_F(Refine, TheRelationIsChecked) {
  const Finished run = ravel({"refine", edited("deque-mended", "tail := t + 1;", "tail := t + 2;")});
  EXPECT_THAT(run.out, HasSubstr("Context put(1)\n"));
  const Finished cycle = ravel({"refine", edited("stack", "next[node] := old;", "next[node] := node;")});
  EXPECT_EQ(cycle.status, 1);
  EXPECT_THAT(cycle.out, AllOf(HasSubstr("Context push(1)\n"), HasSubstr("The relation has no value here: line")));
}

TEST_F(Refine, ArgumentsComeFromTheirDomains) {
  write("t.wsl",
        "shared x; proc set(v) { x := min(v, 7); }\n"
        "specification { shared y; proc set(v in [3, 9]) { y := v; } } relation x = y;");
  EXPECT_THAT(ravel({"refine", "t.wsl"}).out, HasSubstr("Context set(9)\n"));
}

TEST_F(Refine, ACutCheckNeverHolds) {
  const Finished run = ravel({"refine", "--unroll", "0", "--threads", "2", example("stack")});
  EXPECT_EQ(run.status, 3);
  EXPECT_THAT(run.out,
              AllOf(HasSubstr("Refinement stack Unknown\n"), HasSubstr("Incomplete"), Not(HasSubstr("Holds"))));
}

TEST_F(Refine, AContextThatNeverFinishesIsReported) {
  EXPECT_THAT(ravel({"refine", edited("lock", "  locked := 0;\n", ""), "--threads", "1"}).out, HasSubstr("Fails"));
  write("t.wsl", "shared x; proc f() { guard x = 1; } specification { proc f() {} }");
  EXPECT_THAT(ravel({"refine", "t.wsl"}).out, HasSubstr("never finishes in 9 of the contexts, such as f()\n"));
}

TEST_F(Refine, TheOtherCommandsTakeTheSameFile) {
  EXPECT_THAT(ravel({"why", example("deque")}).out, HasSubstr("load early, past a guard: R tasks[0]=junk"));
  EXPECT_THAT(ravel({"--random", "300", "--seed", "1", example("deque")}).out, HasSubstr("*>1:got=junk;"));
  EXPECT_THAT(ravel({"step", example("deque")}).out, HasSubstr("load: R head=0"));
  EXPECT_THAT(ravel({"fences", example("deque")}).err, HasSubstr("takes only litmus tests"));
}

TEST_F(Refine, BadInputIsRefused) {
  const std::pair<std::string, std::string> cases[] = {
      {"thread {}", "t.wsl:1:1: error: there is nothing to refine"},
      {"specification { proc f() {} }", "1:22: error: 'f' has no implementation"},
      {"proc f(a) {} specification { proc f() {} }", "1:6: error: in the specification 'f' takes 0 arguments"},
      {"proc f() { q := 1; } specification { shared q; proc f() {} }", "1:12: error: 'q' belongs to the specification"},
      {"proc f() {} specification { proc f() {} } owner g;", "1:49: error: 'g' is no operation"},
      {"shared a[2]; proc f(v) { a[v] := 1; } specification { proc f(v) {} }", "(in the context f(1); f(2))"},
  };
  for (const auto& [text, message] : cases) {
    write("t.wsl", text);
    const Finished run = ravel({"refine", "t.wsl"});
    EXPECT_EQ(run.status, 2);
    EXPECT_THAT(run.err, HasSubstr(message));
  }
  EXPECT_THAT(ravel({"refine", "--threads", "16", "--calls", "16", example("deque")}).err,
              HasSubstr("more than 100000 contexts"));
  EXPECT_THAT(ravel({"refine", "--calls", "0", example("deque")}).err, HasSubstr("from 1 to 16"));
}

}  // namespace
}  // namespace ravel::cli
