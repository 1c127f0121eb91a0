// The theorem of Pulte et al., POPL 2018, section 8, as a test: the rules, the axioms and the graphs give the same
// outcomes. RAVEL_SEEDS=100 tries 100,000 programs for each architecture.
#include <gtest/gtest.h>

#include <oneapi/tbb/task_arena.h>

#include <random>
#include <regex>

#include "litmus/litmus.hpp"
#include "ravel/explore.hpp"
#include "ravel/limits.hpp"
#include "src/core/spins.hpp"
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

// What graphs cannot follow they must refuse, so that the rules answer.
TEST(Equivalence, GraphsAreTheRulesOrRefuseOnEveryArchitecture) {
  const std::pair<Architecture, std::string_view> pairs[] = {
      {kArm, "flat"}, {kArm, "sc"}, {kPower, "sc"}, {kX86, "sc"}, {kRiscV, "flat"}, {kRiscV, "tso"}, {kRiscV, "sc"}};
  for (const auto& [architecture, model] : pairs) {
    const auto differ = [name = model](const std::string& text) {
      try {
        const Program program = parse_litmus(text).program;
        return explore_fully(program, {.model = name, .engine = Engine::kGraphs}).outcomes !=
               explore_fully(program, {.model = name, .engine = Engine::kRules}).outcomes;
      } catch (const InputError&) {
        return false;
      }
    };
    const bool has_rich = architecture == kRiscV || architecture == kX86;
    for (std::uint64_t seed = 0; seed < seeds(200); ++seed) {
      const std::string text =
          has_rich ? random_rich_litmus(architecture, seed, 2, 5, true) : random_litmus(architecture, seed, 2, 5, true);
      if (!differ(text)) continue;
      ADD_FAILURE() << model << " differs on\n" << shrink(text, differ);
      break;
    }
  }
}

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

// Threads wait for each other in loops of every kind that the loop policy tells apart.
std::string looping_program(std::uint64_t seed) {
  constexpr std::string_view kSteps[] = {
      "MOV W9,#1; STR W9,[X1@]",
      "MOV W9,#2; STLR W9,[X1@]",
      "STR WZR,[X1@]",
      "STR W#,[X1@]",
      "LDR W#,[X1@]",
      "LDAR W#,[X1@]",
      "DMB SY",
      "DMB LD",
      "MOV W9,#1; STADD W9,[X1@]",
      "L#:; LDR W#,[X1@]; CBZ W#,L#",
      "L#:; LDAR W#,[X1@]; CBNZ W#,L#",
      "L#:; LDR W#,[X10]; LDR W9,[X11]; CMP W#,W9; B.NE L#",
      "L#:; LDR W9,[X1@]; CBNZ W9,E#; LDR W#,[X12]; B L#; E#:",
      "MOV W9,#1; L#:; SWPA W9,W#,[X1@]; CBNZ W#,L#",
      "MOV W9,#1; L#:; MOV W#,#0; CAS W#,W9,[X1@]; CBNZ W#,L#",
      "L#:; LDXR W#,[X1@]; ADD W9,W#,#1; STXR W8,W9,[X1@]; CBNZ W8,L#",
      "MOV W9,#1; L#:; LDAXR W#,[X1@]; CBNZ W#,L#; STXR W8,W9,[X1@]; CBNZ W8,L#",
      "LDR W#,[X1@]; L#:; ADD W9,W#,#1; MOV W8,W#; CAS W#,W9,[X1@]; CMP W#,W8; B.NE L#",
      "MOV W#,#2; L#:; LDR W9,[X1@]; CBNZ W9,E#; SUBS W#,W#,#1; B.NE L#; E#:",
      "L#:; LDR W9,[X1@]; ORR W#,W#,W9; CMP W9,#2; B.EQ L#",
      "L#:; MOV W#,W8; LDR W8,[X1@]; CBZ W8,L#"};
  std::mt19937_64 random(seed);
  std::vector<std::string> threads(2);
  std::string observed = "x=0 /\\ y=0";
  for (std::size_t id = 0; id < threads.size(); ++id) {
    for (std::size_t step = 0; step < 2; ++step) {
      const char variable = random() % 2 == 0 ? '0' : '1';
      const std::string text = std::regex_replace(std::string(kSteps[random() % std::size(kSteps)]),
                                                  std::regex("([WLE])#"), "$01" + std::to_string(step));
      threads[id] += std::regex_replace(text, std::regex("@"), std::string(1, variable)) + "; ";
      observed += " /\\ " + std::to_string(id) + ":X" + std::to_string(step) + "=0";
    }
  }
  return litmus_text({threads.begin(), threads.end()}, observed);
}

// As many NOPs after the threads' names.
std::string padded(std::string text, std::size_t rows) {
  const std::size_t names = text.find("P0");
  const std::size_t end = text.find('\n', names) + 1;
  const std::string row = std::regex_replace(text.substr(names, end - names), std::regex("P[0-9]+"), "NOP");
  for (; rows > 0; --rows) text.insert(end, row);
  return text;
}

TEST(Equivalence, NeitherPaddingNorTheEngineChangesACompleteAnswer) {
  struct Result {
    std::vector<Outcome> outcomes;
    std::vector<ThreadId> spinning;
    bool is_cut = false;
    bool operator==(const Result&) const = default;
  };
  const auto answer = [](const std::string& text, const ExploreOptions& options) {
    try {
      Exploration found = explore(parse_litmus(text).program, options);
      Result result = {std::move(found.outcomes), {}, found.cuts.any()};
      for (const Warning& warning : found.warnings) result.spinning.push_back(warning.thread.value_or(kMaxThreads));
      return result;
    } catch (const NoExecution&) {
      return Result{};
    }
  };
  std::uint64_t compared = 0;
  for (std::uint64_t seed = 0; seed < seeds(300); ++seed) {
    const std::string text = seed % 3 != 0
                                 ? looping_program(seed)
                                 : program_for(std::array{kAArch64, kRiscV, kX86}[seed / 3 % 3], seed / 9, false);
    const Result usual = answer(text, {});
    ASSERT_EQ(answer(padded(text, 40), {}), usual) << text;
    if (usual.is_cut) continue;
    std::vector<ExploreOptions> others = {{.engine = Engine::kRules}, {.engine = Engine::kGraphs}};
    if (seed % 3 != 0) others.insert(others.end(), {{.model = "armv8.cat"}, {.model = "iflat"}});
    for (const ExploreOptions& options : others) {
      const Result other = answer(text, options);
      compared += other.is_cut ? 0 : 1;
      ASSERT_TRUE(other.is_cut ? std::ranges::includes(usual.outcomes, other.outcomes) : other == usual)
          << options.model << " " << int(options.engine) << "\n"
          << text;
    }
  }
  EXPECT_GT(compared, seeds(600));
}

TEST(Equivalence, GraphsDoTheSameWorkWithAnyNumberOfWorkers) {
  for (std::uint64_t seed = 0; seed < seeds(40); ++seed) {
    const Program program = parse_litmus(random_rich_litmus(kAArch64, seed, 3, 4, false)).program;
    const auto on = [&](int workers) {
      const Exploration found = tbb::task_arena(workers).execute(
          [&] { return explore_fully(program, {.engine = Engine::kGraphs, .parallel_from = 0}); });
      return std::tuple(found.outcomes, found.statistics.states, found.statistics.transitions);
    };
    ASSERT_EQ(on(1), on(2)) << "seed " << seed;
  }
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
