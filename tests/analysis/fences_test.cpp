#include <gmock/gmock.h>

#include <numeric>
#include <random>

#include "litmus/target.hpp"
#include "ravel/report.hpp"
#include "src/analysis/fences/cheapest_sets.hpp"
#include "src/analysis/fences/edits.hpp"
#include "src/explore/input/input.hpp"
#include "tests/analysis/corpus.hpp"
#include "tests/support/litmus_text.hpp"
#include "tests/support/seeds.hpp"

namespace ravel::fences {
namespace {

using testing::example;
using ::testing::HasSubstr;
using ::testing::Not;
using enum Advice::Verdict;

Advice advice_for(const std::string& text, const ExploreOptions& options = {}) { return advise(Input(text), options); }

std::string log_for(const std::string& text, const ExploreOptions& options = {}) {
  Advice advice = advice_for(text, options);
  advice.model = "a *) model";
  return report(advice).output;
}

bool is_reachable(const std::string& text, std::string_view model = "") {
  const LitmusTest test = parse_litmus(text);
  return std::ranges::any_of(testing::explore_fully(test.program, {.model = model}).outcomes,
                             [&](const Outcome& outcome) { return is_target(test.condition, outcome); });
}

struct RepairCase {
  std::string test;
  std::string_view model;
  unsigned cost;
  std::string_view part, reason;
};

TEST(Fences, FindsTheTextbookRepairs) {
  const RepairCase cases[] = {
      {"aarch64/MP", "", 4, "STLR", "a release and an address dependency"},
      {"aarch64/SB", "", 12, "LDAR", "LDAPR may pass a release, and two full barriers cost more"},
      {"aarch64/LB", "", 2, "CBNZ", "any dependency keeps a store behind a load"},
      {"aarch64/IRIW", "", 2, "EOR", "Arm is multi-copy atomic"},
      {"aarch64/2+2W", "", 6, "STLR", "stores have no dependencies"},
      {"aarch64/spinlock-plain-unlock", "", 6, "STLR W0", "each unlock must release"},
      {"riscv/SB", "", 14, "fence w,r", "nothing weaker orders a store before a load"},
      {"riscv/MP", "", 5, "fence w,w", "RV64 has no sw.rl"},
      {"x86/iwp2.3.a-amd4", "", 16, "MFENCE", "each buffer must drain"},
      {"power/MP", "power", 5, "eieio", "only two stores need a barrier"},
      {"power/IRIW+lwsyncs", "power", 16, " sync", "lwsync does not wait for what was read to propagate"},
      {"arm/MP", "flat", 5, "DMB ST", "and an address dependency"},
  };
  for (const RepairCase& row : cases) {
    SCOPED_TRACE(row.test);
    const Advice advice = advice_for(example(row.test), {.model = row.model});
    ASSERT_EQ(advice.verdict, kRepaired);
    EXPECT_EQ(advice.cheapest.front().cost, row.cost) << row.reason;
    EXPECT_THAT(advice.cheapest.front().test, HasSubstr(row.part));
    EXPECT_FALSE(is_reachable(log_for(example(row.test), {.model = row.model}), row.model));
  }
}

TEST(Fences, SaysWhenNothingIsNeededOrNothingHelps) {
  EXPECT_EQ(advice_for(example("aarch64/MP+dmb.sys")).verdict, kAlreadyForbidden);
  EXPECT_EQ(advice_for(example("aarch64/increment-plain")).verdict, kNoRepair);
}

TEST(Fences, OfTwoBarriersThatDoOneJobTheStrongerIsNotNeeded) {
  const Advice advice = advice_for(testing::litmus_text(
      {"MOV W0,#1; STR W0,[X10]; DMB ST; DMB SY; STR W0,[X11]", "LDAR W0,[X11]; LDR W1,[X10]"}, "1:X0=1 /\\ 1:X1=0"));
  ASSERT_EQ(advice.unneeded.size(), 1);
  EXPECT_EQ(advice.unneeded.front().description, "DMB SY");
}

TEST(Fences, AForallIsRepairedByForbiddingItsCounterexamples) {
  std::string text = example("aarch64/MP");
  text.replace(text.find("exists"), std::string::npos, "forall (1:X0=0 \\/ 1:X1=1)");
  EXPECT_EQ(advice_for(text).cheapest.at(0).cost, 4);
}

TEST(Fences, RefusesOffsetsThatANewInstructionWouldChange) {
  EXPECT_THROW(advice_for(example("ifetch/patch-no-isb")), InputError);
  EXPECT_THROW(advice_for(testing::litmus_text({"LDR W0,[X10]; CBZ W0,.+8; LDR W1,[X11]"}, "0:X0=0")), InputError);
}

TEST(Fences, ACutSearchProvesNothing) {
  const std::string log = log_for(example("aarch64/MP"), {.timeout = std::chrono::seconds(0)});
  EXPECT_THAT(log, HasSubstr("the time limit was reached"));
  EXPECT_THAT(log, Not(HasSubstr("forbid")));
}

// A set passes if it contains one of a few random sets.
TEST(CheapestSets, AgreesWithTryingEverySet) {
  constexpr std::size_t kSize = 9;
  std::mt19937 random(1);
  for (int round = 0; round < 200; ++round) {
    std::vector<unsigned> costs(kSize);
    std::ranges::generate(costs, [&] { return 1 + random() % 4; });
    std::ranges::sort(costs);
    std::vector<Set> enough(random() % 5);
    for (Set& set : enough) {
      for (std::size_t i = 0; i < kSize; ++i) {
        if (random() % 3 == 0) set.push_back(i);
      }
    }
    const auto passes = [&](const Set& set) {
      return std::ranges::any_of(enough, [&](const Set& part) { return std::ranges::includes(set, part); });
    };
    std::map<unsigned, std::vector<Set>> by_cost;
    Set set;
    for (unsigned members = 0; members < 1U << kSize; ++members) {
      set.clear();
      unsigned cost = 0;
      for (std::size_t i = 0; i < kSize; ++i) {
        if ((members >> i & 1) == 0) continue;
        set.push_back(i);
        cost += costs[i];
      }
      if (passes(set)) by_cost[cost].push_back(set);
    }
    const std::vector<Set> cheapest = by_cost.empty() ? std::vector<Set>() : by_cost.begin()->second;
    EXPECT_THAT(CheapestSets(costs, passes, [] {}).find(set, 100), ::testing::UnorderedElementsAreArray(cheapest));
  }
}

// The test with just these of the advice's edits.
std::string edited(const Advice& advice, std::span<const Advice::Edit> wanted) {
  const Listing listing = read_listing(advice.input.opened().text);
  const Program& program = advice.input.program();
  std::vector<Edit> edits;
  for (const Advice::Edit& one : wanted) {
    const auto choices = one.kind == Edit::Kind::kRemoval ? barrier_removals : possible_edits;
    std::ranges::copy_if(choices(listing, program), std::back_inserter(edits), [&](const Edit& edit) {
      return program.threads[edit.thread].code[edit.instruction].span.offset == one.span.offset &&
             edit.description == one.description;
    });
  }
  EXPECT_EQ(edits.size(), wanted.size());
  return patched(listing, edits).text();
}

void expect_enough_and_minimal(const Advice& advice, const Advice::Repair& repair) {
  EXPECT_FALSE(is_reachable(repair.test));
  for (std::size_t i = 0; i < repair.edits.size(); ++i) {
    std::vector<Advice::Edit> fewer = repair.edits;
    fewer.erase(fewer.begin() + static_cast<std::ptrdiff_t>(i));
    EXPECT_TRUE(is_reachable(edited(advice, fewer))) << repair.edits[i].description;
  }
}

TEST(FencesOnTheCorpus, EveryAnswerForbidsTheOutcomeAndNeedsEveryPart) {
  for (const std::string suite : {"aarch64", "aarch64-mixed", "riscv", "x86", "x86-64", "power", "arm32"}) {
    const auto paths = testing::corpus_sample(suite, testing::seeds(40));
    if (paths.empty()) GTEST_SKIP() << "there is no corpus";
    std::size_t repaired = 0;
    for (const auto& path : paths) {
      SCOPED_TRACE(path);
      const Advice advice = advice_for(testing::text_of(path));
      EXPECT_FALSE(advice.cuts.any());
      for (const Advice::Repair& repair : advice.cheapest) expect_enough_and_minimal(advice, repair);
      if (advice.without_dependencies) {
        expect_enough_and_minimal(advice, *advice.without_dependencies);
      }
      if (advice.verdict == kAlreadyForbidden) {
        EXPECT_FALSE(is_reachable(edited(advice, advice.unneeded)));
      }
      repaired += advice.verdict == kRepaired ? 1 : 0;
    }
    EXPECT_GT(repaired, 0) << suite;
  }
}

}  // namespace
}  // namespace ravel::fences
