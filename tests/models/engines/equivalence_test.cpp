// The theorem of Pulte et al., POPL 2018, section 8, as a test: the rules, the axioms and the graphs give the same
// outcomes. RAVEL_SEEDS=100 tries 100,000 programs for each architecture.
#include <gtest/gtest.h>

#include <regex>

#include "litmus/litmus.hpp"
#include "ravel/explore.hpp"
#include "tests/support/litmus_text.hpp"
#include "tests/support/random_dialects.hpp"
#include "tests/support/random_litmus.hpp"
#include "tests/support/seeds.hpp"

namespace ravel::testing {
namespace {

using enum Architecture;

std::string program_for(Architecture architecture, std::uint64_t seed, bool may_mix) {
  const unsigned threads = seed % 7 == 0 ? 3 : 2;
  const unsigned steps = threads == 3 ? 3 : 4 + seed % 2;
  const bool mixed = may_mix && seed % 3 == 0;
  if (architecture != kAArch64 || seed % 4 < 2) return random_rich_litmus(architecture, seed, threads, steps, mixed);
  const bool misaligned = seed % 15 == 0;
  return random_litmus(seed, {threads, misaligned ? 3 : steps, mixed, misaligned, true, seed % 5 < 3});
}

// Blanks one instruction at a time, for as long as the fault remains.
std::string shrink(std::string text, const std::function<bool(const std::string&)>& fails) {
  const std::size_t first = text.find('\n', text.find("P0")) + 1;
  for (std::size_t at = first; at < text.find("locations");) {
    const std::size_t end = text.find_first_of("|;", at);
    std::string smaller = text;
    smaller.replace(at, end - at, end - at, ' ');
    const bool is_better = smaller != text && fails(smaller);
    if (is_better) text = smaller;
    at = is_better ? first : end + (text[end] == ';' ? 2 : 1);
  }
  return std::regex_replace(text, std::regex("\n[ |]*;"), "");
}

void expect_equal(Architecture architecture, std::string_view model, const ExploreOptions& other) {
  const auto differ = [&](const std::string& text) {
    const Program program = parse_litmus(text).program;
    const Exploration rules = explore(program, {.model = model, .engine = Engine::kRules});
    const Exploration theirs = explore(program, other);
    return rules.cuts.any() || theirs.cuts.any() || rules.outcomes != theirs.outcomes;
  };
  const auto still_differ = [&](const std::string& text) {
    try {
      return differ(text);
    } catch (const InputError&) {
      return false;
    }
  };
  int failures = 0;
  for (std::uint64_t seed = 0; seed < seeds(1000) && failures < 3; ++seed) {
    const std::string text = program_for(architecture, seed, architecture != kRiscV || other.engine != Engine::kGraphs);
    if (!differ(text)) continue;
    ++failures;
    ADD_FAILURE() << model << " differs on\n" << shrink(text, still_differ);
  }
}

TEST(Equivalence, FlatIsArmv8Cat) { expect_equal(kAArch64, "flat", {.model = "armv8.cat"}); }
TEST(Equivalence, FlatIsRiscVCat) { expect_equal(kRiscV, "flat", {.model = "riscv.cat"}); }
TEST(Equivalence, TsoIsTsoCat) { expect_equal(kX86, "tso", {.model = "tso.cat"}); }
TEST(Equivalence, ScIsScCat) { expect_equal(kRiscV, "sc", {.model = "sc.cat"}); }

TEST(Equivalence, GraphsAreFlatOnArm) { expect_equal(kAArch64, "flat", {.model = "flat", .engine = Engine::kGraphs}); }
TEST(Equivalence, GraphsAreFlatOnRiscV) { expect_equal(kRiscV, "flat", {.model = "flat", .engine = Engine::kGraphs}); }
TEST(Equivalence, GraphsAreTso) { expect_equal(kX86, "tso", {.model = "tso", .engine = Engine::kGraphs}); }
TEST(Equivalence, GraphsAreSc) { expect_equal(kAArch64, "sc", {.model = "sc", .engine = Engine::kGraphs}); }

TEST(Equivalence, GraphsAreFlatOnOrderedPairs) {
  constexpr std::string_view kPairs[] = {"LDAXP X0,X1,[X10]", "CASPA X0,X1,X2,X3,[X10]", "CASPL X0,X1,X2,X3,[X10]",
                                         "CASPAL X0,X1,X2,X3,[X10]"};
  for (const std::string_view first : kPairs) {
    for (const std::string_view second : kPairs) {
      const std::string text =
          "AArch64 pairs\n{ uint64_t x[2]; 0:X10=x; 1:X10=x; 0:X11=y; 1:X11=y; 0:X2=1; 0:X3=2; 1:X2=3; 1:X3=4; }\n"
          "P0 | P1;\nSTR W2,[X11] | " +
          std::string(second) + ";\n" + std::string(first) +
          " | LDR W4,[X11];\nlocations [0:X0; 0:X1; 1:X0; 1:X1; 1:X4; x]";
      const Program program = parse_litmus(text).program;
      for (const std::string_view model : {"flat", "sc"}) {
        EXPECT_EQ(explore_fully(program, {.model = model, .engine = Engine::kGraphs}).outcomes,
                  explore_fully(program, {.model = model, .engine = Engine::kRules}).outcomes)
            << model << text;
      }
    }
  }
}

// The compared value depends on the load through a pick, so only the value from memory lets the store go early.
TEST(Equivalence, ACasMayTakeItsResultFromMemoryPastAPick) {
  const Program program = parse_litmus(R"(AArch64 LB
{ 0:X0=x; 0:X1=y; 1:X0=x; 1:X1=y; 1:X2=z; }
 P0          | P1             ;
 LDR W3,[X0] | LDR W3,[X1]    ;
 DMB LD      | CMP W3,#0      ;
 MOV W4,#3   | CSET W5,EQ     ;
 STR W4,[X1] | CAS W5,WZR,[X2];
             | ADD W6,W5,#1   ;
             | STR W6,[X0]    ;
locations [0:X3; 1:X3])")
                              .program;
  for (const Engine engine : {Engine::kRules, Engine::kGraphs})
    EXPECT_EQ(explore_fully(program, {.engine = engine}).outcomes,
              (std::vector<Outcome>{{0, 0}, {0, 3}, {1, 0}, {1, 3}}));
}

// DMB LD ignores the atomic's own read, but the load's value comes from it: Arm's pick-lob.
TEST(Equivalence, ALoadBarrierOrdersStoresAfterWhatASilentAtomicForwards) {
  const Program program = parse_litmus(R"(AArch64 S
{ 0:X0=x; 0:X1=y; 0:X2=2; 1:X0=x; 1:X1=y; 1:X2=1; }
 P0          | P1            ;
 STR W2,[X0] | STADD W2,[X1] ;
 DMB SY      | LDR W3,[X1]   ;
 STR W2,[X1] | DMB LD        ;
             | STR W2,[X0]   ;
locations [1:X3; x])")
                              .program;
  for (const Engine engine : {Engine::kRules, Engine::kGraphs})
    EXPECT_EQ(explore_fully(program, {.engine = engine}).outcomes,
              (std::vector<Outcome>{{1, 1}, {1, 2}, {2, 1}, {3, 1}}));
}

TEST(Equivalence, SharingASearchChangesNothing) {
  for (std::uint64_t seed = 0; seed < seeds(100); ++seed) {
    const Program program = parse_litmus(random_rich_litmus(kAArch64, seed, 3, 4, false)).program;
    for (ExploreOptions options : {ExploreOptions{.model = "armv8.cat"}, ExploreOptions{.engine = Engine::kGraphs}}) {
      options.parallel_from = ~std::uint64_t{0};
      const Exploration alone = explore_fully(program, options);
      options.parallel_from = 0;
      ASSERT_EQ(explore_fully(program, options).outcomes, alone.outcomes) << "seed " << seed;
    }
  }
}

}  // namespace
}  // namespace ravel::testing
