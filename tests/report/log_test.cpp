// The log, from given outcomes. Spelling and order are those of herd7 7.58.
#include <fmt/core.h>
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "src/report/report.hpp"

namespace ravel {
namespace {

using testing::HasSubstr;

LitmusTest parse_parts(std::string_view initial, std::string_view condition) {
  return parse_litmus(fmt::format("AArch64 T {{{}}} P0|P1; NOP|NOP; L:|; {}", initial, condition));
}

// An outcome's values come in the order that `condition` first names their locations.
std::string log_of(std::string_view initial, std::string_view condition, const Exploration& exploration) {
  return format_log(parse_parts(initial, condition), exploration, "flat");
}

TEST(Log, HasHerdsShape) {
  EXPECT_EQ(log_of("", R"(~exists x=1 /\ 1:X0=0)", {.outcomes = {{1, 0}, {1, 1}, {2, 0}}}), R"(Test T Forbidden
States 3
1:X0=0; [x]=1;
1:X0=0; [x]=2;
1:X0=1; [x]=1;
No
Witnesses
Positive: 2 Negative: 1
Condition ~exists ([x]=1 /\ 1:X0=0)
Observation T Sometimes 1 2
Model flat

)");
}

struct StatesCase {
  std::string_view initial, condition;
  std::vector<Outcome> outcomes;
  std::string_view states;
};

TEST(Log, PrintsStates) {
  const StatesCase cases[] = {
      {"", "", {{}}, "1\n\n"},
      {"", "locations [x]", {{9}, {10}, {0xffffffff}}, "3\n[x]=-1;\n[x]=9;\n[x]=10;\n"},
      {"", "locations [0:X0]", {{0xffffffff}, {~Word{0}}}, "1\n0:X0=-1;\n"},
      {"", "locations [0:X0]", {{0x100000001}}, "1\n0:X0=4294967297;\n"},
      {"uint8_t 0:X0; int8_t 0:X1", "locations [0:X0; 0:X1]", {{0x1ff, 0x1ff}}, "1\n0:X0=255; 0:X1=-1;\n"},
      {"uint64_t x", "locations [x]", {{~Word{0}}}, "1\n[x]=18446744073709551615;\n"},
      {"", "locations [x] filter y=1", {{1, 0}, {2, 1}}, "1\n[x]=2;\n"},
      {"", "locations [x] filter y<>0", {{1, 1}, {1, 2}}, "1\n[x]=1;\n"},
      {"", "locations [x] filter false", {{1}}, "0\n"},
      {"int t[2]",
       "locations [t[1]; z; t; 1:X0; 0:X10; 0:W2; 0:SP; 0:XZR]",
       {{2, 3, 1, 2, 4, 5, 6, 7}},
       "1\n0:XZR=0; 0:SP=7; 0:X2=6; 0:X10=5; 1:X0=4; t={1,2}; [z]=3; t[1]=2;\n"},
  };
  for (const StatesCase& row : cases) {
    EXPECT_THAT(log_of(row.initial, row.condition, {.outcomes = row.outcomes}),
                HasSubstr(fmt::format("States {}Ok\n", row.states)));
  }
}

TEST(Log, PrintsAddressesByName) {
  const LitmusTest test = parse_parts("int y; int x", "locations [0:X0]");
  const Address y = test.program.memory[0].address;
  const Address x = test.program.memory[1].address;
  const Address label = test.program.threads[0].text.end();
  EXPECT_THAT(format_log(test, {.outcomes = {{y}, {x + 4}, {x}, {x - 4}, {label}, {0x7fffffff}}}, ""),
              HasSubstr("0:X0=2147483647;\n0:X0=label:\"P0:L\";\n0:X0=x+-4;\n0:X0=x;\n0:X0=x+4;\n0:X0=y;\n"));
}

TEST(Log, SpellsConditions) {
  constexpr std::pair<std::string_view, std::string_view> kCases[] = {
      {"", "forall (true)"},
      {"final (false);", "exists (false)"},
      {"exists P0:x1=0x10", "exists (0:X1=16)"},
      {"forall ~x<>y", "forall (not (not ([x]=y)))"},
      {R"(exists ((x=1 \/ y=1) /\ (z=1 /\ true)))", R"(exists (([x]=1 \/ [y]=1) /\ [z]=1 /\ true))"},
      {R"(exists true \/ false => false => true)", R"(exists (true \/ (false => false => true)))"},
      {R"(exists t={1,-1} /\ t[0]=[x])", R"(exists (t={1,-1} /\ t[0]=[x]))"},
      {"exists 0:X0=0:L", R"(exists (0:X0=label:"P0:L"))"},
  };
  for (const auto& [written, printed] : kCases) {
    EXPECT_THAT(log_of("int t[2]", written, {}), HasSubstr(fmt::format("\nCondition {}\n", printed)));
  }
}

struct VerdictCase {
  std::string_view quantifier;
  std::vector<Outcome> outcomes;  // The proposition holds of 1.
  Cuts cuts;
  std::string_view verdict, observation;
};

TEST(Log, NeverCallsACutSearchForbidden) {
  const VerdictCase cases[] = {
      {"exists", {{0}}, {}, "No", "Never 0 1"},
      {"exists", {{1}}, {}, "Ok", "Always 1 0"},
      {"~exists", {{0}}, {}, "Ok", "Never 0 1"},
      {"forall", {{1}}, {}, "Ok", "Always 1 0"},
      {"forall", {{0}, {1}}, {}, "No", "Sometimes 1 1"},
      {"exists", {{0}}, {.loop_bound = true}, "Loop No", "Unknown 0 1"},
      {"forall", {{1}}, {.loop_bound = true}, "Loop Ok", "Unknown 1 0"},
      {"exists", {{0}}, {.loop_bound = true, .timeout = true}, "Loop Undef", "Unknown 0 1"},
      {"exists", {{0}}, {.run_length = true}, "Undef", "Unknown 0 1"},
      {"exists", {}, {.timeout = true}, "Undef", "Unknown 0 0"},
      {"exists", {{1}}, {.timeout = true}, "Ok", "Unknown 1 0"},
      {"~exists", {{0}}, {.memory = true}, "Undef", "Unknown 0 1"},
      {"~exists", {{1}}, {.memory = true}, "No", "Unknown 1 0"},
      {"forall", {{1}}, {.interrupted = true}, "Undef", "Unknown 1 0"},
      {"forall", {{0}, {1}}, {.interrupted = true}, "No", "Sometimes 1 1"},
  };
  for (const VerdictCase& row : cases) {
    const std::string log = log_of("", fmt::format("{} x=1", row.quantifier), {row.outcomes, row.cuts});
    EXPECT_THAT(log, HasSubstr(fmt::format("\n{}\nWitnesses", row.verdict)));
    EXPECT_THAT(log, HasSubstr(fmt::format("\nObservation T {}\n", row.observation)));
    EXPECT_EQ(log.find("\nIncomplete T: ") != std::string::npos, row.cuts.any()) << log;
  }
}

TEST(Log, DescribesEachCut) {
  EXPECT_EQ(describe({}), "");
  EXPECT_EQ(describe({.loop_bound = true, .timeout = true}),
            "a loop reached the unrolling bound and the time limit was reached");
}

TEST(Log, AddsStatisticsOnRequest) {
  const Exploration exploration{.statistics = {1, 2, 3, 4, 5, 6, 7, std::chrono::milliseconds(250)}};
  EXPECT_THAT(format_log(parse_parts("", ""), exploration, "flat", {.statistics = true}),
              testing::EndsWith("Time T 0.25\nModel flat\nStatistics engine=flat states=1 transitions=2 "
                                "thread_states=3 storage_states=4 dead_ends=5 pruned=6 peak_bytes=7\n\n"));
}

TEST(Log, KeepsControlCharactersOut) {
  EXPECT_THAT(format_log(parse_litmus("AArch64 a\033[2J {} P0;"), {}, ""), testing::Not(HasSubstr("\033")));
}

}  // namespace
}  // namespace ravel
