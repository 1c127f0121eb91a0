// The cat engine on the bundled models.
#include <gmock/gmock.h>

#include <filesystem>
#include <fstream>
#include <set>
#include <sstream>

#include "litmus/litmus.hpp"
#include "ravel/cat_model.hpp"
#include "tests/support/litmus_text.hpp"

namespace ravel::testing {
namespace {

TEST(ArmedCats, EachScenarioFailsTheAxiomThatTheNoteNames) {
  const std::filesystem::path folder = RAVEL_SOURCE_DIR "/examples/armed-cats";
  std::ifstream table(folder / "verdicts.tsv");
  std::size_t checked = 0;
  for (std::string line; std::getline(table, line);) {
    if (line.find("\tForbidden\t") == std::string::npos) continue;
    SCOPED_TRACE(line);
    const std::string axiom = line.substr(line.rfind('\t') + 1);
    CatOptions only_that = {.skipped_checks = {"sc-per-location", "no-thin-air", "observation", "propagation"}};
    ASSERT_EQ(std::erase(only_that.skipped_checks, axiom), 1U);
    std::ostringstream text;
    text << std::ifstream(folder / line.substr(0, line.find('\t'))).rdbuf();
    const LitmusTest test = parse_litmus(text.str());
    const ExploreOptions options = {.cat_model = load_cat_model("arm.cat", only_that)};
    EXPECT_FALSE(run_litmus(text.str(), options).satisfiable);

    const auto satisfies = [&](const Outcome& outcome) {
      return test.condition.holds(test.condition.proposition, outcome);
    };
    const Refutations found = refute(test.program, options, satisfies, 10);
    ASSERT_FALSE(found.candidates.empty());
    for (const Refutation& refutation : found.candidates) {
      EXPECT_EQ(refutation.check, axiom);
      ASSERT_FALSE(refutation.cycle.empty());
      EXPECT_EQ(refutation.cycle.front().from, refutation.cycle.back().to);
    }
    ++checked;
  }
  EXPECT_EQ(checked, 26U);
}

TEST(CatEngine, EveryBundledModelLoadsAndForbidsIncoherence) {
  for (const Model& model : models()) {
    if (!model.name.ends_with(".cat")) continue;
    const std::string text =
        litmus_text({"MOV W0,#1; STR W0,[X10]", "LDR W0,[X10]; LDR W1,[X10]"}, "1:X0=1 /\\ 1:X1=0");
    EXPECT_EQ(run_litmus(text, {.cat_model = bundled_cat_model(model.name)}).states.size(), 3U) << model.name;
  }
}

// docs/cat.md has this table. The reader misses the message unless its branch on the stwcx. depends on its first load.
TEST(Power, ABranchOnAStoreConditionalHasDependenciesOnlyIfItSucceeds) {
  const std::string_view readers[] = {
      "lwarx r1,r0,r11; stwcx. r9,r0,r11",
      "lwz r1,0(r11); lwarx r2,r0,r12; stwcx. r1,r0,r12",
      "lwz r1,0(r11); lwarx r2,r0,r12; xor r4,r1,r1; stwcx. r9,r4,r12",
  };
  for (const std::string_view reader : readers) {
    const std::string code = columns({split_lines("li r1,1; stw r1,0(r10); lwsync; stw r1,0(r11)"),
                                      split_lines(std::string(reader) + "; bne L; li r7,1; L:; isync; lwz r3,0(r10)")});
    for (const bool succeeds : {false, true}) {
      const std::string text = "PPC MP { 0:r10=x; 0:r11=y; 1:r10=x; 1:r11=y; 1:r12=z; 1:r9=2; }\n" + code +
                               "exists 1:r1=1 /\\ 1:r3=0 /\\ 1:r7=" + (succeeds ? "1" : "0");
      for (const std::string_view model : {"power.cat", "power"})
        EXPECT_EQ(run_litmus(text, {.model = model}).satisfiable, !succeeds) << model << '\n' << text;
    }
  }
}

// Each once differed, or takes a way through the engine that random programs do not.
TEST(Engines, AgreeWithTheRulesOnHardCases) {
  struct Case {
    std::string_view reason;
    std::vector<std::string_view> threads;
    std::string_view condition;
    std::string_view initial;
  };
  const Case cases[] = {
      {"an own write between an exclusive pair lifts its atomicity",
       {"MOV W0,#2; STR W0,[X10]", "MOV W1,#3; LDXR W0,[X10]; STR W1,[X10]; STXR W2,W1,[X10]"},
       "1:X0=0 /\\ 1:X2=0 /\\ x=3"},
      {"a read is ordered before the stores after an acquire that it is forwarded to through two atomics",
       {"LDADD W1,W0,[X10]; SWP W1,W2,[X10]; LDAPR W3,[X10]; MOV W1,#3; STR W1,[X11]",
        "LDR W0,[X11]; MOV W1,#6; STLR W1,[X10]"},
       "0:X0=6 /\\ 1:X0=3"},
      {"reading part of a write orders all of it",
       {"MOV X0,#-1; STR X0,[X10]", "LDAR W0,[X10]; LDR W1,[X10,#4]"},
       "1:X0=0 /\\ 1:X1=0",
       "uint64_t x;"},
      {"a private byte orders the shared one that is written with it",
       {"LDRB W0,[X10]; DMB SY; MOV W1,#1; STR W1,[X11]", "LDR W0,[X11]; STRB W0,[X10,#1]; MOV W1,#2; STRH W1,[X10]"},
       "0:X0=2 /\\ 1:X0=1"},
      {"a pointer comes from memory",
       {"MOV W0,#1; STR W0,[X11]; STLR X11,[X10]", "LDR X0,[X10]; LDR W1,[X0]"},
       "1:X0=y /\\ 1:X1=0",
       "int* x=z;"},
      {"a spin needs no bound",
       {"MOV W0,#1; STR W0,[X11]; STR W0,[X10]", "L:; LDAR W0,[X10]; CBZ W0,L; LDR W1,[X11]"},
       "1:X1=0"},
      {"an iteration that writes only what the condition observes is not idle",
       {"L:; LDR W0,[X10]; CBNZ W0,E; LDR W0,[X10]; CBZ W0,L; STR W0,[X12]; B L; E:", "MOV W0,#2; STR W0,[X10]"},
       "z=2"},
      {"a call returns",
       {"BL f; BL f; B e; f:; LDR W0,[X10]; ADD W1,W1,W0; RET; e:", "MOV W0,#1; STR W0,[X10]"},
       "0:X1=1"},
      {"a jump's target comes from memory",
       {"LDR W0,[X10]; ADR X2,L; ADD X2,X2,X0,LSL #2; BR X2; L:; MOV W1,#5; NOP", "MOV W0,#1; STR W0,[X10]"},
       "0:X1=5"},
      {"there are more than 64 events",
       {"MOV W0,#80; L:; STR W0,[X12,X0,LSL #2]; DMB ST; SUB W0,W0,#1; CBNZ W0,L; STR W10,[X10]; LDR W1,[X11]",
        "STR W10,[X11]; DMB SY; LDR W1,[X10]"},
       "0:X1=0 /\\ 1:X1=0",
       "int z[99];"},
  };
  for (const Case& row : cases) {
    const std::string text = litmus_text(row.threads, row.condition, row.initial);
    const Answer rules = run_litmus(text, {.engine = Engine::kRules});
    for (const ExploreOptions& other :
         {ExploreOptions{.model = "armv8.cat"}, ExploreOptions{.engine = Engine::kGraphs}}) {
      EXPECT_EQ(run_litmus(text, other).states, rules.states) << row.reason << ": " << other.model;
    }
  }
}

TEST(Engines, SayWhenTheyAreCutAndNameAFault) {
  const std::string counts =
      litmus_text({"L:; ADD W1,W1,#1; LDR W0,[X10]; CBZ W0,L", "MOV W0,#1; STR W0,[X10]"}, "0:X1=99");
  const std::string strays = litmus_text({"LDR X0,[X10]; LDR W1,[X0]", "STR XZR,[X10]"}, "0:X1=0", "int* x=z;");
  const std::string_view stores =
      "STR W10,[X10]; STR W11,[X10]; STR W12,[X10]; STR WZR,[X10]; STR W10,[X10]; STR W11,[X10]";
  const std::string large = litmus_text({stores, stores, stores, stores}, "x=0");
  for (ExploreOptions options : {ExploreOptions{.model = "armv8.cat"}, ExploreOptions{.engine = Engine::kGraphs}}) {
    EXPECT_TRUE(run_litmus_to_a_cut(counts, options).exploration.cuts.loop_bound);
    EXPECT_THAT([&] { run_litmus(strays, options); },
                ::testing::ThrowsMessage<InputError>(::testing::HasSubstr("at 0x0")));
    options.timeout = std::chrono::milliseconds(20);
    EXPECT_TRUE(run_litmus_to_a_cut(large, options).exploration.cuts.timeout);
  }
}

}  // namespace
}  // namespace ravel::testing
