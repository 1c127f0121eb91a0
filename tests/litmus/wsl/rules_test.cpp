// The reordering rules, against the paper's figures and on the cases that the paper leaves out.
#include <fmt/core.h>
#include <gtest/gtest.h>

#include <array>

#include "tests/litmus/wsl/paper_semantics.hpp"
#include "tests/litmus/wsl/run_wsl.hpp"
#include "tests/support/seeds.hpp"

namespace ravel::testing {
namespace {

constexpr std::array<std::string_view, 5> kModels = {"reorder-sc", "reorder-tso", "reorder-armv8", "reorder-arm",
                                                     "reorder-power"};

void expect_the_papers_outcomes(std::string_view model, unsigned threads, unsigned actions, std::uint64_t count) {
  const paper::Storage storage = model == "reorder-arm" ? paper::Storage::kLooserWriteList : paper::Storage::kOneMemory;
  std::uint64_t relaxed = 0;
  for (std::uint64_t seed = 0; seed < seeds(count); ++seed) {
    const std::vector<paper::Command> program = paper::random_program(seed, threads, actions);
    const std::string text = paper::wsl_text(program);
    const std::vector<Outcome> found = run_wsl(text, {.model = model}).exploration.outcomes;
    ASSERT_EQ(std::set(found.begin(), found.end()), paper::outcomes(program, storage)) << text;
    if (storage != paper::Storage::kOneMemory) {
      ASSERT_TRUE(std::ranges::includes(found, paper::outcomes(program, paper::Storage::kWriteList))) << text;
    }
    relaxed += found != run_wsl(text, {.model = "reorder-sc"}).exploration.outcomes ? 1 : 0;
  }
  EXPECT_GT(relaxed, seeds(count) / 50) << "too few of these programs show any reordering";
}

TEST(Rules, EqualTheFiguresOnOneMemory) { expect_the_papers_outcomes("reorder-armv8", 2, 6, 400); }

TEST(Rules, EqualTheFiguresOnTheWriteList) {
  expect_the_papers_outcomes("reorder-arm", 2, 5, 200);
  expect_the_papers_outcomes("reorder-arm", 3, 2, 100);
}

struct RuleCase {
  std::string_view threads;
  std::string_view allowed;  // A letter for each of kModels.
  std::string_view reason;
};

void expect_verdicts(std::string_view before, std::span<const RuleCase> cases, std::string_view after) {
  for (const RuleCase& row : cases) {
    const std::string text = fmt::format("shared x, y, z, a[2]; {} {} {}", before, row.threads, after);
    for (const Reductions& reductions : {Reductions(), Reductions::none()}) {
      std::string allowed;
      for (const std::string_view model : kModels)
        allowed += run_wsl(text, {.model = model, .reductions = reductions}).satisfiable ? 'y' : '-';
      EXPECT_EQ(allowed, row.allowed) << text << "\n" << row.reason;
    }
  }
}

TEST(Rules, DecideWhetherAReaderCanMissAMessage) {
  constexpr RuleCase kCases[] = {
      {"r := y; s := x;", "--yyy", "loads of different variables pass each other (35)"},
      {"r := y; if r = 1 { s := x; }", "--yyy", "a load passes a guard (33)"},
      {"r := y; cfence; s := x;", "--yyy", "a cfence needs a guard before it (29)"},
      {"r := y; if r = 1 { cfence; s := x; }", "-----", "(29) and (30)"},
      {"if y = 1 { r := 1; cfence; s := x; }", "-----", "so too if the guard itself loads"},
      {"if cas(y, 1, 2) { r := 1; s := x; }", "--yyy", "a CAS is no fence"},
      {"if cas(y, 1, 2) { r := 1; cfence; s := x; }", "-----", "but it is a guard (38)"},
      {"r := y; lwfence; s := x;", "-----", "the load gate"},
      {"s := y; r := s; s := x;", "-----", "one variable is assigned in order (35)"},
      {"if true { local t := y; r := t; } if true { local t := x; s := t; }", "--yyy", "each declaration is a new one"},
      {"r := y; s := a[r - r];", "-----", "an address dependency"},
      {"r := y; local t := z; s := a[t];", "--yyy", "a dependency on another load orders nothing"},
      {"r := y; a[1 + r - r] := 1; s := x;", "--yyy", "a load passes an unresolved address"},
      {"r := y; a[1 + r - r] := 1; cfence; s := x;", "---yy", "only Armv8's cfence waits for one"},
      {"r := y; z := 1; local t := z; s := a[t - t];", "--yyy", "forwarding (36)"},
      {"r := y; z := r; local t := z; s := a[t - t];", "-----", "forwarding keeps the store's dependency"},
      {"r := y; local t := a[1 + r - r], u := a[1]; s := a[u];", "--yyy", "two loads that read one write (RSW)"},
      {"r := y; y := 2; local t := y; if t = 2 { cfence; s := x; }", "--yy-", "POWER's guard waits for the first load"},
  };
  expect_verdicts("thread { x := 1; a[0] := 1; lwfence; y := 1; } thread { local r, s := 1;", kCases,
                  "} exists 1:r = 1 and 1:s = 0;");
}

TEST(Rules, DecideTheClassicShapes) {
  constexpr RuleCase kCases[] = {
      {"thread { x := 1; lwfence; local r := y; } thread { y := 1; lwfence; local r := x; } exists 0:r + 1:r = 0;",
       "-yyyy", "a lightweight fence lets a load pass a store"},
      {"thread { x := 1; fence; local r := y; } thread { y := 1; fence; local r := x; } exists 0:r + 1:r = 0;", "-----",
       "(27) and (28)"},
      {"thread { local r := 1; x := r; r := y; } thread { y := 1; fence; local r := x; } exists 0:r + 1:r = 0;",
       "-y-yy", "a store buffer holds the value, but on Armv8 (35) looks at the name"},
      {"thread { local r := x; y := 1; } thread { local r := y; x := r; } exists 0:r = 1;", "--yyy", "load buffering"},
      {"thread { if x = 1 { y := 1; } } thread { x := y; } exists y = 1;", "-----", "no store passes a guard (32)"},
      {"thread { local r := x; a[r] := 1; y := 1; } thread { x := y; } exists 0:r = 1;", "-----",
       "no store passes an unresolved address"},
      {"thread { local i := x; a[i] := 1; local r := a[0]; } exists 0:r = 0;", "-----",
       "a load that passed a store to its own location has guessed wrong"},
      {"thread { x := 1; } thread { if x = 1 { lwfence; y := 1; } } thread { if y = 1 { cfence; z := x + 1; } }"
       "exists z = 1;",
       "-----", "a lightweight fence is cumulative"},
      {"thread { x := 1; } thread { y := 1; } thread { local r := x; lwfence; r := r - y; }"
       "thread { local r := y; lwfence; r := r - x; } exists 2:r = 1 and 3:r = 1;",
       "---yy", "a write list needs full fences for IRIW"},
      {"thread { x := 1; lwfence; y := 1; } thread { y := 2; fence; local r := x; } exists y = 2 and 1:r = 0;", "----y",
       "POWER's store gate does not flush (R)"},

      {"thread { x := 2; lwfence; y := 1; } thread { y := 2; lwfence; x := 1; } exists x = 2 and y = 2;", "-----",
       "store gates order the list (2+2W)"},
      {"thread { local r := cas(x, 0, 1); } thread { local r := cas(x, 0, 2); } exists 0:r + 1:r != 1;", "-----",
       "exactly one CAS wins, in a write list too"},
      {"thread { x := x + 1; } thread { x := 10; } exists x = 1;", "-----", "no write comes inside an update"},
  };
  expect_verdicts("", kCases, "");
}

}  // namespace
}  // namespace ravel::testing
