#include "src/report/why_report.hpp"

#include <gmock/gmock.h>

#include "tests/analysis/corpus.hpp"
#include "tests/support/litmus_text.hpp"

namespace ravel {
namespace {

using ::testing::Contains;
using ::testing::HasSubstr;
using ::testing::UnorderedElementsAre;
using ::testing::UnorderedElementsAreArray;
using Conclusion = Explanation::Verdict;

Explanation why(const std::string& text, const ExploreOptions& options = {}) { return explain(Input(text), options); }

Drawing drawing_of(const std::string& text) {
  const Explanation explanation = why(text);
  return draw(explanation, explanation.cases.at(0));
}

// "a po b".
std::vector<std::string> arrows_of(const Drawing& drawing) {
  std::vector<std::string> arrows;
  arrows.reserve(drawing.arrows.size());
  for (const Drawing::Arrow& arrow : drawing.arrows) {
    arrows.push_back(drawing.nodes[arrow.from].label.substr(0, 1) + " " + arrow.label + " " +
                     drawing.nodes[arrow.to].label.substr(0, 1));
  }
  return arrows;
}

TEST(Why, AReachableOutcomeGetsAShortestTraceThatNamesTheReordering) {
  const Explanation explanation = why(testing::example("aarch64/MP"));
  ASSERT_EQ(explanation.verdict, Conclusion::kReachable);
  EXPECT_EQ(explanation.cases.at(0).lines.size(), 4) << "one step for each access";
  EXPECT_THAT(explanation.cases.at(0).lines, Contains(HasSubstr("ahead of the earlier")));
}

struct CycleCase {
  std::string test;
  std::string_view model, axiomatic_model;
  std::vector<std::string> edges;
};

TEST(Why, AForbiddenOutcomeGetsThePapersCycle) {
  const CycleCase cases[] = {
      {"aarch64/MP+dmb.sy+addr", "", "armv8.cat", {"full-barrier", "rfe", "addr", "fre"}},
      {"aarch64/MP+rel+acq", "pop", "armv8.cat", {"release", "rfe", "acquire", "fre"}},
      {"aarch64/CoRR", "", "armv8.cat", {"rf", "po-loc", "fr"}},
      {"arm/IRIW+addrs", "flat", "armv8.cat", {"rfe", "addr", "fre", "rfe", "addr", "fre"}},
      {"aarch64/SB", "sc", "sc.cat", {"po", "fr", "po", "fr"}},
  };
  for (const CycleCase& row : cases) {
    SCOPED_TRACE(row.test);
    const Explanation explanation = why(testing::example(row.test), {.model = row.model});
    EXPECT_EQ(explanation.verdict, Conclusion::kForbidden);
    EXPECT_EQ(explanation.axiomatic_model, row.axiomatic_model);
    std::vector<std::string> edges;
    for (const Edge& edge : explanation.cases.at(0).cycle) edges.push_back(edge.relation);
    EXPECT_THAT(edges, UnorderedElementsAreArray(row.edges));
  }
}

TEST(Why, ALocksFirstCycleIsTheOneThatGuardsItsData) {
  for (const char* test : {"aarch64/ticket-lock", "aarch64/spinlock", "riscv/spinlock"}) {
    const Explanation explanation = why(testing::example(test));
    EXPECT_THAT(explanation.cases.at(0).check, ::testing::AnyOf("external", "global-memory-order")) << test;
    EXPECT_NE(explanation.cases.at(0).lines, explanation.cases.at(1).lines) << test;
  }
}

TEST(Why, SaysWhyThereIsNoCycle) {
  EXPECT_THAT(why(testing::example("x86/n6"), {.model = "x86-cc"}).summary, Contains(HasSubstr("tso.cat, allows it")));
  EXPECT_THAT(why(testing::litmus_text({"LDR W0,[X10]"}, "0:X0=7")).summary, Contains(HasSubstr("such values")));
}

TEST(Why, ACutSearchIsNotForbidden) {
  const Explanation explanation = why(testing::example("x86/spinlock"), {.engine = Engine::kRules, .unroll = 0});
  EXPECT_EQ(explanation.verdict, Conclusion::kUnknown);
  EXPECT_TRUE(explanation.cuts.any());
}

TEST(WhyOnTheCorpus, EveryForbiddenAArch64TestGetsACycle) {
  const auto paths = testing::corpus_sample("aarch64", SIZE_MAX);
  if (paths.empty()) GTEST_SKIP() << "there is no corpus";
  std::size_t forbidden = 0;
  for (const auto& path : paths) {
    const Explanation explanation = why(testing::text_of(path));
    // This one asks for a location's initial value to be its last, after a store. No execution could have that.
    EXPECT_EQ(explanation.cases.empty(), path.stem() == "pointer-02") << path;
    EXPECT_NE(explanation.verdict, Conclusion::kUnknown) << path;
    if (explanation.verdict != Conclusion::kForbidden) continue;
    ++forbidden;
    for (const Explanation::Case& one : explanation.cases) {
      ASSERT_FALSE(one.cycle.empty()) << path;
      for (std::size_t i = 0; i < one.cycle.size() && one.check != "atomic"; ++i) {
        EXPECT_EQ(one.cycle[i].to, one.cycle[(i + 1) % one.cycle.size()].from) << path;
      }
    }
  }
  EXPECT_GT(forbidden, 0);
}

TEST(Graph, HasThePapersEdges) {
  const Drawing drawing = drawing_of(testing::example("aarch64/MP+dmb.sy+ctrl"));
  EXPECT_THAT(arrows_of(drawing), UnorderedElementsAre("a dmb.sy b", "b rf c", "c ctrl d", "d fr a"));
  EXPECT_TRUE(drawing.nodes.at(3).reads_initial);
  EXPECT_THAT(arrows_of(drawing_of(testing::example("aarch64/2+2W"))),
              UnorderedElementsAre("a po b", "b co c", "c po d", "d co a"));
}

TEST(Graph, HasNoCharacterThatXmlForbids) {
  for (const std::string bad : {"\uffff", "\ufffe", "\U0001fffe", "\ufdd0", "\xc2\x9b"}) {
    const Drawing drawing = {.title = "a" + bad + "b"};
    EXPECT_THAT(format_svg(drawing), HasSubstr(">a\ufffdb<"));
    EXPECT_THAT(format_dot(drawing), HasSubstr("\"a\ufffdb\""));
  }
  EXPECT_THAT(format_svg({.title = "\xed\xa0\x80"}), ::testing::Not(HasSubstr("\xed\xa0"))) << "a surrogate";
}

TEST(Graph, NamesStayText) {
  EXPECT_THAT(format_svg({.title = "caf\xe9\x01"}), HasSubstr(">café?<"));
  const Drawing drawing = {.title = R"(<b>"\N&lt;)"};
  EXPECT_THAT(format_svg(drawing), HasSubstr(R"(>&lt;b&gt;"\N&amp;lt;<)"));
  EXPECT_THAT(format_dot(drawing), HasSubstr(R"("<b>\"\\N&amp;lt;")"));
}

}  // namespace
}  // namespace ravel
