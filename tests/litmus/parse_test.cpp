// What well-formed tests mean: their code, registers, memory and conditions.
#include <fmt/core.h>
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "isa/instruction_set.hpp"
#include "litmus/litmus.hpp"

namespace ravel {
namespace {

LitmusTest parse_parts(std::string_view initial, std::string_view code = "", std::string_view condition = "") {
  return parse_litmus(fmt::format("AArch64 T\n{{{}}}\nP0;\n{}\n{}", initial, code, condition));
}

Word initial_register(const LitmusTest& test, std::string_view name, ThreadId thread = 0) {
  return test.program.threads[thread].registers[*instruction_sets()[0]->find_register(name)->number];
}

struct SpellingCase {
  std::string_view text, reason;
};

// Each is the same test.
constexpr SpellingCase kSpellings[] = {
    {"AArch64 T\n{0:X1=7;}\nP0|P1;\nNOP|NOP;\nNOP|;\nexists (0:X1=7)\n", "plain"},
    {"AArch64 T{P0:X1=7};P0|P1;NOP|NOP;NOP|;exists P0:x1=7;", "one line"},
    {"AArch64 T.litmus (alias)\n\"a { (* b\"\nCom=Rf {x}\njunk\n{0: X1 = 0x7}P0|P1;NOP|NOP;NOP|;exists 0:X1=7",
     "header"},
    {"AArch64 T\n\"two\nlines\" \"open\nVariant=mixed\n{0:W1=7}P0|P1;NOP|NOP;NOP|;exists 0:X1=7", "quotes"},
    {"AArch64 T\n(* never closed\n{0:X1=7}P0|P1;NOP|NOP;NOP|;exists 0:X1=7", "open comment in the header"},
    {"(* a *)AArch64 T(* { *){(*;*)0:X1=7}P0|P1;NOP(* | (* ; *)\n *)|NOP;NOP|;exists(*)*)0:X1=7", "nested comments"},
    {"AArch64 T // {\n{0:X1=7/* } */}P0|P1;NOP|NOP; // a|b;\nNOP|;exists 0:X1=7 // c", "C comments"},
    {"AArch64 T{0:X1=7}P0|P1;a: b :NOP|final:;.text:|a:NOP;NOP|end:;exists 0:X1=7", "labels"},
    {"AArch64 T{0:X1=7}P1|P0;NOP|NOP;|NOP;exists 0:X1=7", "columns in another order"},
    {"AArch64 T{0:X1=7}P0|P1;NOP|NOP;NOP|;final (0:X1=7);with tso: ~exists; default: forall;", "final"},
    {"AArch64 T{0:X1=7}P0|P1;NOP|NOP;NOP|;exists 0:X1=7\n<<\nshow (* 0\n>>\n<< b >>", "blocks"},
};

TEST(Parse, SpellingChangesNothing) {
  for (const SpellingCase& row : kSpellings) {
    SCOPED_TRACE(row.reason);
    const LitmusTest test = parse_litmus(row.text);
    EXPECT_EQ(test.name, "T");
    ASSERT_EQ(test.program.threads.size(), 2);
    EXPECT_EQ(test.program.threads[0].code.size(), 2);
    EXPECT_EQ(test.program.threads[1].code.size(), 1);
    EXPECT_EQ(initial_register(test, "X1"), 7);
    EXPECT_EQ(test.program.observables.size(), 1);
    EXPECT_EQ(test.condition.quantifier, litmus::Quantifier::kExists);
  }
}

TEST(Parse, VariablesStartWithTheirBytes) {
  const std::pair<std::string_view, std::vector<std::uint8_t>> cases[] = {
      {"x=0x0102", {2, 1}},
      {"[x]=010", {10}},
      {"x=-1", {255, 255, 255, 255}},
      {"x=0x100000001", {1, 0, 0, 0, 1}},
      {"int8_t x=257", {1}},
      {"unsigned short x=-2", {254, 255}},
      {"x=3; uint8_t x", {3}},
      {"uint16_t x[3]={1,2}", {1, 0, 2}},
      {"char x[4]; x[2]=5", {0, 0, 5}},
      {"__int128 x=-1", std::vector<std::uint8_t>(16, 255)},
  };
  for (auto [initial, bytes] : cases) {
    bytes.resize(16);
    EXPECT_EQ(parse_parts(initial).program.memory.at(0).bytes, bytes) << initial;
  }
}

TEST(Parse, RegistersStartWithTheirValues) {
  const std::pair<std::string_view, Word> cases[] = {
      {"", 0},
      {"0:X1=-1", ~Word{0}},
      {"0:W1=-1", 0xffffffff},
      {"0:X1=18446744073709551615", ~Word{0}},
      {"0:X1=-9223372036854775808", Word{1} << 63},
      {"int8_t 0:X1=256", 256},
      {"misspelt_t 0:X1=1", 1},
  };
  for (const auto& [initial, value] : cases) EXPECT_EQ(initial_register(parse_parts(initial), "X1"), value) << initial;
}

TEST(Parse, PointersHoldAddresses) {
  const std::pair<std::string_view, Word> cases[] = {
      {"0:X1=x", 0}, {"int64_t *0:X1=&x", 0}, {"0:X1=&x[2]", 8}, {"0:X1=x+3", 3}, {"0:X1=x-4", -Word{4}}};
  for (const auto& [initial, offset] : cases) {
    const LitmusTest test = parse_parts(fmt::format("{}; int x[4]", initial));
    EXPECT_EQ(initial_register(test, "X1"), test.program.memory[0].address + offset) << initial;
  }
  for (const std::string_view initial : {"int x; int *p=&x", "int x; p=x"}) {
    const std::vector<Region> memory = parse_parts(initial).program.memory;
    Word pointer = 0;
    for (unsigned i = 0; i < 8; ++i) pointer |= Word{memory[1].bytes[i]} << 8 * i;
    EXPECT_EQ(pointer, memory[0].address) << initial;
  }
}

TEST(Parse, LabelsAreValues) {
  for (const std::string_view initial : {"0:X1=P0:L", "0:X1=0:L", "0:X1=label:\"P0:L\"", "0:X1=L", "0:X1=&L"}) {
    const LitmusTest test = parse_parts(initial, "NOP; L: NOP;");
    EXPECT_EQ(initial_register(test, "X1"), test.program.threads[0].code[1].address) << initial;
  }
}

TEST(Parse, ABareNameIsItsOnlyLabelOnEveryArchitecture) {
  const std::pair<std::string_view, std::string_view> registers[] = {
      {"AArch64", "X1"}, {"ARM", "R1"}, {"PPC", "r1"}, {"RISCV", "x5"}, {"X86", "EAX"}, {"X86_64", "rax"}};
  for (const auto& [architecture, name] : registers) {
    SCOPED_TRACE(architecture);
    const LitmusTest test = parse_litmus(fmt::format(
        "{0} T {{0:{1}=f; 0:%r=f+4; p=f}} P0|P1; |nop; |f: nop; filter p=f exists 0:{1}=f", architecture, name));
    const Address label = test.program.threads[1].code[1].address;
    EXPECT_THAT(test.program.threads[0].registers, testing::IsSupersetOf({label, label + 4}));
    const Region& p = test.program.memory.back();
    EXPECT_EQ(p.bytes[0] | p.bytes[1] << 8 | p.bytes[2] << 16 | p.bytes[3] << 24, label);
    EXPECT_EQ(test.condition.filter.value, label);
    EXPECT_EQ(test.condition.proposition.value, label);
    EXPECT_THAT(test.symbols, testing::Not(testing::Contains(testing::Field(&litmus::Symbol::name, "f"))));
  }
}

TEST(Parse, AVariableOfTheInitialStateKeepsItsNameFromLabels) {
  for (const std::string_view initial : {"0:X1=L; L=0", "int L; 0:X1=L", "0:X1=L; [L]=1", "0:X1=L; ins_t L=NOP"}) {
    const LitmusTest test = parse_parts(initial, "L: NOP;", "exists L=0");
    EXPECT_EQ(initial_register(test, "X1"), test.program.memory.at(0).address) << initial;
  }
}

TEST(Parse, SymbolicRegistersFollowTheArchitectures) {
  const LitmusTest test = parse_litmus("AArch64 T{1:%r=2; %r=1} P0|P1|P2; MOV X0,%r|MOV X0,%r|NOP;");
  const unsigned count = instruction_sets()[0]->register_count();
  EXPECT_EQ(test.program.threads[0].registers.at(count), 1);
  EXPECT_EQ(test.program.threads[1].registers.at(count), 2);
  EXPECT_EQ(test.program.threads[2].registers.size(), count);
}

TEST(Parse, CodeAndVariablesHaveGapsBetweenThem) {
  const Program program = parse_litmus("AArch64 T{char a[513]; b=1; long c} P0|P1; NOP|NOP; exists d=0").program;
  ASSERT_EQ(program.memory.size(), 4);
  EXPECT_LT(program.threads[0].text.end(), program.threads[1].text.address);
  Address end = program.threads[1].text.end();
  for (const Region& region : program.memory) {
    EXPECT_GE(region.address, end + 64);
    EXPECT_EQ(region.address % 64, 0);
    EXPECT_EQ(region.bytes.size() % 16, 0);
    end = region.footprint().end();
  }
  EXPECT_LT(end, Address{1} << 31);
}

struct TruthCase {
  std::string_view initial, proposition;
  std::vector<Word> outcome;  // In the order that the proposition names its locations.
  bool holds;
};

TEST(Parse, PropositionsMeanWhatTheySay) {
  const TruthCase cases[] = {
      {"", R"(true \/ true /\ false)", {}, true},
      {"", R"(not true \/ true)", {}, true},
      {"", R"(false /\ false => false)", {}, false},
      {"", "false => false => false", {}, true},
      {"", "(false => false) => false", {}, false},
      {"", R"(x<>1 /\ [x]!=2 /\ ~~x==3)", {3}, true},
      {"", "0:XZR=0", {}, true},
      {"", "0:X0=-1", {0xffffffff}, true},
      {"", "0:X0=0xffffffff", {~Word{0}}, true},
      {"", "0:X0=0", {0x100000000}, false},
      {"", "0:X0=0x100000000", {0}, false},
      {"", "0:W0=1", {0x100000001}, true},
      {"int 0:X0", "0:X0=1", {0x100000001}, true},
      {"uint64_t 0:X0", "0:X0=-1", {0xffffffff}, false},
      {"uint8_t x", "x=-1", {255}, true},
      {"", "0:X0=0:X1", {4, 4}, true},
      {"", "0:X0=[x]", {4, 5}, false},
      {"", "x=y", {0}, false},
      {"int x[2]", "x={1,2}", {1, 2}, true},
      {"int x[2]", "x={1,2}", {1, 3}, false},
      {"int x[2]", "x=0", {0, 1}, false},
      {"int x[2]", "x[1]=2", {2}, true},
      {"0:%r=1", "%r=1", {1}, true},
  };
  for (const TruthCase& row : cases) {
    SCOPED_TRACE(row.proposition);
    const LitmusTest test = parse_parts(row.initial, "", fmt::format("exists {}", row.proposition));
    ASSERT_EQ(test.program.observables.size(), row.outcome.size());
    EXPECT_EQ(test.condition.holds(test.condition.proposition, row.outcome), row.holds);
  }
}

}  // namespace
}  // namespace ravel
