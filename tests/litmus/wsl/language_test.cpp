// What each construct of the language computes, and what each mistake is told.
#include <fmt/ranges.h>
#include <gmock/gmock.h>

#include "tests/litmus/wsl/run_wsl.hpp"

namespace ravel::testing {
namespace {

using ::testing::HasSubstr;

TEST(Language, ExpressionsHaveTheirValues) {
  constexpr std::pair<std::string_view, std::string_view> kCases[] = {
      {"1 + 2 * 3 - -4", "11"},
      {"0x10 xor 1", "17"},
      {"[-7 / 2, -7 mod 2, 7 % -2, 7 / -2]", "[-4,1,1,-3]"},
      {"[1 < 2, 2 <= 1, 2 > 1, 1 >= 2, 1 == 1, 1 != 1]", "[1,0,1,0,1,0]"},
      {"[not 1 = 2, !0 + 1, true and 5, false || 0]", "[1,2,1,0]"},
      {"[min(1, -1), max(1, -1)]", "[-1,1]"},
      {"[head(s), last(s), len(s), s[1], contains(s, 6), contains(s, 7)]", "[4,6,3,5,1,0]"},
      {"[tail(s), front(s), s ++ [none], []]", "[[5,6],[4,5],[4,5,6,none],[]]"},
      {"[s = [4, 5, 6], none = 0, none = none]", "[1,0,1]"},
      {"if len(s) > 5 then s[5] else none", "none"},
      {"len(s) < 2 and a[len(s)] = 0", "0"},
      {"a[a[0] - 1] + N", "11"},
  };
  for (const auto& [expression, value] : kCases) {
    const std::string text = fmt::format(
        "const N = 2; symbol none; shared s = [4, 5, 6], a[N] = {{2, 9}}; thread {{ local r := {}; }} show 0:r;",
        expression);
    EXPECT_THAT(run_wsl(text).states, ::testing::ElementsAre(fmt::format("0:r={};", value))) << expression;
  }
}

TEST(Language, StatementsHaveTheirEffects) {
  struct Case {
    std::string_view text, states;
  };
  constexpr Case kCases[] = {
      {"thread { local n, i; while i < 1000 { i := i + 1; n := n + i; } } show 0:n;", "0:n=500500;"},
      {"shared x; thread { x := 1; local i; while i < 10000 { i := i + 1; } }", "0:i=10000; [x]=1;"},
      {"thread { local n; do { n := n + 1; } while false; while true { if n = 3 { break; } n := n + 1; } }", "0:n=3;"},
      {"thread { local r := 2; if r = 1 { r := 5; } else if r = 2 { r := 6; } else { r := 7; } }", "0:r=6;"},
      {"shared x; thread { choice { x := 1; } or { x := 2; } or { skip; } }", "[x]=0; | [x]=1; | [x]=2;"},
      {"shared x; thread { choice { x := 1; } or { x := 2; } guard x = 2; }", "[x]=2;"},
      {"shared x; thread { guard x = 1; x := 2; } thread { x := 1; }", "[x]=2;"},
      {"thread { local a[3] = 1, m := [[0]]; a[1] := 5; m[0][0] := a; }", "0:a=[1,5,1]; 0:m=[[[1,5,1]]];"},
      {"proc f(a, b) { if a < b { return b; } return a; } thread { local a := f(f(1, 3), 2) + f(0, 1); }", "0:a=4;"},
      {"proc f(a) { a := a + 1; return a; } thread { local a := 1, b := f(a); }", "0:a=1; 0:b=2;"},
      {"shared x; proc f() { x := x + 1; return 1; } thread { local r := (0 and f()) + (0 or f()); }", "0:r=1; [x]=1;"},
      {"shared x; thread { local a := cas(x, 0, 5), b := cas(x, 0, 6); cas(x, 5, 7); }", "0:a=1; 0:b=0; [x]=7;"},
      {"shared x; thread { x := x + 1; } thread { x := x + 1; }", "[x]=2;"},
      {"shared x; thread { local r := x; x := r + 1; } thread { x := x + 1; } show x;", "[x]=1; | [x]=2;"},
      {"shared x; thread { atomic { x := 1; x := x + 1; } } thread { local r := x; } show 1:r;", "1:r=0; | 1:r=2;"},
      {"shared x = 1, y; thread { atomic { if x = 1 { y := 2; } else { y := 3; x := 4; } x := x + y; } }",
       "[x]=3; [y]=2;"},
      {"shared a[2]; thread { local i, j; atomic { a[i] := 1; a[j] := a[j] + 1; local k := a[0]; a[1] := k; } } show "
       "a;",
       "a={2,2};"},
      {"shared a[2] = 3; function sum(n) = if n = 0 then 0 else a[n - 1] + sum(n - 1); thread { a[0] := 1; }\n"
       "forall sum(2) = 4",
       "a={1,3};"},
  };
  for (const Case& row : kCases) {
    for (const std::string_view model : {"reorder-sc", "reorder-armv8", "reorder-power"}) {
      const Answer answer = run_wsl(row.text, {.model = model});
      EXPECT_EQ(fmt::to_string(fmt::join(answer.states, " | ")), row.states) << row.text << " under " << model;
    }
  }
}

TEST(Language, LoopsFollowThePolicyOfMachineCode) {
  for (const std::string_view spin :
       {"while x = 0 {}", "local r; while r = 0 { r := x; }", "while not cas(x, 1, 2) {}"}) {
    const Answer answer = run_wsl(fmt::format("shared x; thread {{ x := 1; }} thread {{ {} }}", spin));
    EXPECT_EQ(answer.states.size(), 1U) << spin << " is idle";
  }
  const LitmusTest counts =
      wsl::parse("shared x, n; thread { x := 1; } thread { while x = 0 { n := n + 1; } }", "test").test;
  const Answer counting = answer_of(counts, explore(counts.program, {.unroll = 3}));
  EXPECT_TRUE(counting.exploration.cuts.loop_bound);
  EXPECT_EQ(counting.states.size(), 5U) << "no iteration, the first, and up to three repeats";
}

TEST(Language, MistakesAreLocatedAndExplained) {
  const std::string deep = "thread { local r := " + std::string(200, '(') + "1";
  std::string wide = "shared x; thread { x := 0";
  for (int n = 1; n < 70; ++n) wide += fmt::format(" + x * {}", n);
  wide += "; }";
  const std::pair<std::string_view, std::string_view> cases[] = {
      {"", "1:1: error: there is no thread to run"},
      {"thread { x := 1; }", "1:10: error: unknown name 'x'; declare it"},
      {"shared x;\nthread { x = 1; }", "2:12: error: expected ':=' to assign"},
      {"shared x;\nthread {\n  x := 1\n  x := 2;\n}", "3:9: error: expected ';' here"},
      {"shared x; thread { x := 1;", "1:27: error: expected a statement or '}', but found the end of the file"},
      {"shared fence;", "1:8: error: expected a name, but 'fence' is a keyword"},
      {"shared x; thread { x := 1 \xe2\x89\xa0 2; }", "1:27: error: unexpected character"},
      {"/* open", "1:1: error: this comment has no '*/'"},
      {"const N = 99999999999999999999;", "1:11: error: expected a decimal or 0x number below 2^60"},
      {"shared x; thread { local x; }", "1:26: error: 'x' is already a shared variable"},
      {"shared a[2] = {1}; thread {}", "1:8: error: 'a' has 2 elements, but the list has 1"},
      {"shared a[100000]; thread {}", "1:10: error: the size is 100000; expected 1 to 2048"},
      {"shared a[2]; thread { a := 1; }", "1:23: error: 'a' is an array"},
      {"proc f() { f(); } thread {}", "1:12: error: 'f' calls itself"},
      {"proc f(a) {} thread { f(); }", "1:23: error: 'f' takes 1 argument, but is given 0"},
      {"proc f() {} thread { local r := f(); }", "1:33: error: 'f' returns no value"},
      {"thread { atomic { fence; } }", "1:19: error: an atomic block may hold only"},
      {"thread { local r; cas(r, 0, 1); }", "1:23: error: 'cas' needs a shared variable"},
      {"thread { guard 1 < 2 < 3; }", "1:22: error: comparisons do not chain"},
      {"thread { local r; } exists r = 0;", "1:28: error: unknown name 'r'; expected a shared variable"},
      {"thread { local r; } exists 1:r = 0;", "1:28: error: there is no thread 1"},
      {"function f(n) = f(n); thread {} exists f(0);", "error: this recursion does not end"},
      {deep, "error: this is nested more than 100 deep"},
      {wide, "1:20: error: one action may have at most 64"},
      // These depend on the values, and are found by the search.
      {"shared a[2], i = 2; thread { a[i] := 1; }", "1:30: error: the index can be 2, but 'a' has elements 0 to 1"},
      {"shared a[2], i = 2; thread { local r := a[i]; }", "1:36: error: the index can be 2"},
      {"shared x; thread { x := 1 / x; }", "1:20: error: the divisor can be 0"},
      {"shared q = []; thread { q := tail(q); }", "1:25: error: the sequence can be empty"},
      {"symbol s; thread { if s {} }", "1:20: error: expected true, false or a number, but the value can be s"},
      {"thread { local r := 2; while true { r := r * r; } }", "1:37: error: the result can overflow"},
      {"proc f(a) { if a { return 1; } } thread { f(0); }", "1:6: error: 'f' can end with no value to return"},
      {"thread { guard false; }", "error: the program has no complete execution"},
  };
  for (const auto& [text, message] : cases) {
    try {
      run_wsl(text);
      ADD_FAILURE() << "accepted: " << text;
    } catch (const InputError& error) {
      EXPECT_THAT(render(error, "t.wsl", text), HasSubstr(std::string(message)));
    }
  }
}

TEST(Language, AFaultOnAWrongPathIsNoError) {
  const Answer answer =
      run_wsl("shared a[1], i = 5; thread { local n := i, r; if n < 1 { r := a[n] + 1 / 0; } } show 0:r;");
  EXPECT_THAT(answer.states, ::testing::ElementsAre("0:r=0;"));
}

}  // namespace
}  // namespace ravel::testing
