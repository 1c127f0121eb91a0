// Malformed, unsupported and oversized tests are refused at the right place, and never misread.
#include <fmt/core.h>
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <functional>
#include <random>

#include "isa/instruction_set.hpp"
#include "litmus/litmus.hpp"
#include "ravel/limits.hpp"

namespace ravel {
namespace {

using testing::HasSubstr;
using testing::StartsWith;

// "line:column: cause", or nothing if the text parses.
std::string diagnose(std::string_view text) {
  try {
    parse_litmus(text);
    return "";
  } catch (const InputError& error) {
    EXPECT_LE(error.span().offset + error.span().length, text.size()) << text;
    const SourcePosition position = locate(text, error.span());
    return fmt::format("{}:{}: {}", position.line, position.column, error.what());
  }
}

// The initial state is on line 2, the code on line 4 and the condition on line 5.
std::string make_test(std::string_view initial, std::string_view code, std::string_view condition) {
  return fmt::format("AArch64 T\n{{{}}}\nP0|P1;\n{}\n{}", initial, code, condition);
}

TEST(Diagnostics, OfTheFrame) {
  constexpr std::pair<std::string_view, std::string_view> kCases[] = {
      {"", "1:1: expected a litmus test's architecture"},
      {"VAX T {} P0;", "1:1: unsupported architecture 'VAX'; expected AArch64"},
      {"AArch64\nCom=Rf\n{} P0;", "2:1: expected the test's name"},
      {"AArch64 T\nP0;\n", "2:4: expected an initial state"},
      {"AArch64 T\nVariant=mixed,vmsa\n{} P0;", "2:15: the variant 'vmsa' is not supported"},
      {"AArch64 T\n{x=1;", "2:6: expected a variable"},
      {"AArch64 T {}\nNOP;", "2:1: expected a thread's name"},
      {"AArch64 T {}\nP0|P0;", "2:4: P0 already has a column"},
      {"AArch64 T {}\nP0|P2;", "2:1: the threads' numbers have a gap"},
      {"X86 T {} P0|P1;\nMOV EAX,[f]|f: NOP;", "2:10: 'f' is ambiguous: P1 has a label"},
      {"AArch64 T {}\nP0|P0.F;", "2:4: fault handlers are not supported"},
  };
  for (const auto& [text, expected] : kCases) EXPECT_THAT(diagnose(text), StartsWith(std::string(expected)));
}

struct ErrorCase {
  std::string_view initial, code, condition, expected;
};

constexpr ErrorCase kErrorCases[] = {
    {"x=1 y=2", "", "", "2:6: expected ';' or '}', found 'y'"},
    {"x=1; x=2", "", "", "2:7: this variable is initialised twice"},
    {"int x; long x", "", "", "2:14: 'x' is declared twice"},
    {"0:X1=1; 0:W1=2", "", "", "2:10: this register is initialised twice"},
    {"2:X1=1", "", "", "2:2: there is no thread 2"},
    {"0:X99=1", "", "", "2:2: unknown or unsupported register 'X99'"},
    {"0:XZR=1", "", "", "2:2: XZR is always zero"},
    {"0:W1=0x100000000", "", "", "2:7: this value does not fit in 32 bits"},
    {"x=18446744073709551616", "", "", "2:4: the number '18446744073709551616' does not fit"},
    {"x=-9223372036854775809", "", "", "2:4: this number does not fit"},
    {"x=12ab", "", "", "2:4: malformed number '12ab'"},
    {"char p=x", "", "", "2:9: this value does not fit in 8 bits"},
    {"word x", "", "", "2:2: unknown type"},
    {"int x[0]", "", "", "2:6: an array needs at least one element"},
    {"int x[2]={1,2,3}", "", "", "2:16: too many values"},
    {"int x[2]=1", "", "", "2:11: 'x' is an array"},
    {"x={1,2}", "", "", "2:2: a list of values needs an array"},
    {"int x[2]; 0:X1=x[1]", "", "", "2:17: this is ambiguous"},
    {"0:X1=P1:L", "L:|;", "", "2:7: P1 has no label 'L'"},
    {"0:X1=L", "L:|L:;", "", "2:7: 'L' is ambiguous: P0 and P1 both have a label of that name; write 'P0:L'"},
    {"x=L", "L:|L:;", "", "2:4: 'L' is ambiguous"},
    {"", "L:|L:;", "exists 0:X1=L", "5:13: 'L' is ambiguous"},
    {"0:X1=L", "|L:;", "exists L=1", "5:8: 'L' is ambiguous: P1 has a label of that name"},
    {"", "L:|;", "locations [L]", "5:12: 'L' is ambiguous"},
    {"", "L:|;", "filter 0:X1=[L]", "5:13: 'L' is ambiguous"},
    {"L=NOP", "L:|;", "", "2:2: 'L' is ambiguous"},
    {"0:X1=&L[1]", "L:|;", "", "2:7: 'L' is ambiguous"},
    {"int 0:X1; long 0:X1", "", "", "2:17: this register is declared twice"},
    {"[PTE(x)]=(valid:0)", "", "", "2:3: page tables and address translation are not supported"},
    {"pte_x=0", "", "", "2:2: page tables"},
    {"0:X1=(oa:PA(x))", "", "", "2:7: page tables"},
    {"0:X1=x:green", "", "", "2:7: memory tags"},
    {"0:X1=instr:\"NOPE\"", "", "", "2:14: unknown instruction"},
    {"0:X1=instr:\"B L\"", "", "", "2:16: unknown label"},
    {"0:V1={1,2}", "", "", "2:7: vector registers are not supported"},
    {"", "NOP;", "", "4:1: this row has too few columns"},
    {"", "NOP|NOP|NOP;", "", "4:1: this row has too many columns"},
    {"", "NOP|NOP", "exists x=1", "4:1: expected a row that ends in ';'"},
    {"", "L:|; L:|;", "", "4:6: P0 already has a label 'L'"},
    {"", "(* \u00e9 *) FROB|;", "", "4:9: "},
    {"", "NOP (* (* *)|;", "", "4:5: this '(*' is never closed"},
    {"", "NOP // a | NOP;\n|NOP;", "", "4:5: this '//' comment hides the rest of its row"},
    {"", "", "exist (x=1)", "5:1: expected a row that ends in ';', or one of 'exists'"},
    {"", "", "exists", "5:7: expected a variable"},
    {"", "", "exists (x=1", "5:12: expected an operator or ')'"},
    {"", "", "exists x=1 y=1", "5:12: expected an operator or the end of the file"},
    {"", "", "exists x=1 forall x=1", "5:12: expected an operator or the end of the file"},
    {"", "", "exists x=1 << a", "5:12: this '<<' is never closed"},
    {"", "", "exists x[0]=1", "5:8: 'x' is not an array"},
    {"", "", "exists fault(P0,x)", "5:8: faults are not supported"},
    {"", "", "exists %r=1", "5:8: 0 threads use this register"},
    {"char x", "", "exists x=256", "5:10: this value does not fit in 8 bits"},
    {"int x[2]", "", "exists x[2]=1", "5:8: index 2 is outside 'x'"},
    {"int x[2]", "", "exists x={1}", "5:10: 'x' is an array; expected 2 values"},
    {"int x[2]", "", "exists x=1", "5:10: 'x' is an array"},
    {"misspelt_t 0:X1", "", "locations [0:X1]", "5:12: the type of '0:X1' is unknown"},
};

TEST(Diagnostics, OfTheParts) {
  for (const ErrorCase& row : kErrorCases) {
    EXPECT_THAT(diagnose(make_test(row.initial, row.code, row.condition)), StartsWith(std::string(row.expected)));
  }
}

// `pattern` may use {} for the count so far.
std::string repeat(std::string_view pattern, std::size_t count) {
  std::string text;
  for (std::size_t i = 0; i < count; ++i) text += fmt::format(fmt::runtime(pattern), i);
  return text;
}

struct LimitCase {
  std::string_view name;
  std::size_t limit;
  std::function<std::string(std::size_t)> make;
};

TEST(Limits, AreExact) {
  using Size = std::size_t;
  const LimitCase cases[] = {
      {"comments", kMaxNesting, [](Size n) { return make_test("", repeat("(* ", n) + repeat("*)", n), ""); }},
      {"parentheses", kMaxNesting,
       [](Size n) { return make_test("", "", "exists " + repeat("(", n) + "true" + repeat(")", n)); }},
      {"negations", kMaxNesting, [](Size n) { return make_test("", "", "exists " + repeat("~", n) + "true"); }},
      {"implications", kMaxNesting, [](Size n) { return make_test("", "", "exists true" + repeat("=>true", n)); }},
      {"threads", kMaxThreads, [](Size n) { return "AArch64 T {} " + repeat("|P{}", n).substr(1) + ";"; }},
      {"instructions", kMaxInstructionsPerThread, [](Size n) { return make_test("", repeat("NOP|;", n), ""); }},
      {"memory", kMaxMemoryBytes, [](Size n) { return make_test(fmt::format("char x[{}]", n), "", ""); }},
      {"observables", kMaxObservables,
       [](Size n) { return make_test(fmt::format("char x[{}]", n), "", "locations [x]"); }},
      {"registers", kMaxRegisters - instruction_sets()[0]->register_count(),
       [](Size n) { return make_test(repeat("0:%r{}=1;", n), "", ""); }},
  };
  for (const LimitCase& row : cases) {
    SCOPED_TRACE(row.name);
    EXPECT_EQ(diagnose(row.make(row.limit)), "");
    EXPECT_THAT(diagnose(row.make(row.limit + 1)), HasSubstr(fmt::format("the limit is {}", row.limit)));
  }
}

TEST(Limits, AnArraysSizeCannotWrapRound) {
  EXPECT_THAT(diagnose(make_test("long x[0x2000000000000001]", "", "")), HasSubstr("the limit is"));
}

TEST(Limits, FlatChainsDoNotNest) {
  const LitmusTest test = parse_litmus(make_test("", "", "exists x=1" + repeat("/\\x=1", 100000)));
  EXPECT_TRUE(test.condition.holds(test.condition.proposition, std::vector<Word>{1}));
}

// Any other exception fails the test, as does a span outside the text or a sanitizer's report.
TEST(Diagnostics, DamagedTestsParseOrAreRefused) {
  const std::string original =
      make_test("int x[2]={1,2}; int *p=&x; 0:X1=P0:L; %r=x", "L: LDR W0,[%r] (* c *)|NOP;",
                R"(locations [x[1]; p] filter 0:X0<>[p] ~exists (x={1,2} /\ not 0:X1=0:L => true) << a >>)");
  ASSERT_EQ(diagnose(original), "");
  std::mt19937 random(1);
  for (int round = 0; round < 5000; ++round) {
    std::string text = original;
    text.replace(random() % text.size(), random() % 3, original.substr(random() % text.size(), random() % 4));
    if (round % 4 == 0) text.resize(random() % text.size());
    diagnose(text);
  }
}

}  // namespace
}  // namespace ravel
