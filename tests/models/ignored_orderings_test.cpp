// A model that ignores one of a test's barriers or annotations says so, and is never the default.
#include <gmock/gmock.h>

#include "tests/support/litmus_text.hpp"

namespace ravel::testing {
namespace {

using ::testing::ElementsAre;
using ::testing::Field;
using ::testing::HasSubstr;
using ::testing::IsEmpty;

Program program_of(std::string_view architecture, std::string_view initial, std::string_view code) {
  return parse_litmus(std::string(architecture) + " T\n{" + std::string(initial) + "}\n" +
                      columns({split_lines(code)}) + "exists (x=0)")
      .program;
}

struct Newer {
  std::string_view code, ignored;
};

constexpr Newer kNewerThanArmv7[] = {{"DMB ISHLD", "DMB.ISHLD"},  {"DMB LD", "DMB.LD"},
                                     {"DSB OSHLD", "DSB.OSHLD"},  {"LDA R0,[R4]", "acquire"},
                                     {"LDAB R0,[R4]", "acquire"}, {"LDAEX R0,[R4]", "acquire"},
                                     {"STL R0,[R4]", "release"},  {"LDREXD R0,R1,[R4]", "single-copy atomic pair"}};

TEST(IgnoredOrderings, AreNamedAndChangeTheDefaultFor32BitArm) {
  for (const Newer& row : kNewerThanArmv7) {
    SCOPED_TRACE(row.code);
    const Program program = program_of("ARM", "uint64_t x; 0:R4=x;", row.code);
    EXPECT_THAT(explore_fully(program, {.model = "arm-ldrex1.cat"}).warnings,
                ElementsAre(Field(&Warning::message, HasSubstr(std::string(row.ignored)))));
    EXPECT_EQ(choose_model(program, {}).name, "armv8.cat");
    EXPECT_THAT(explore_fully(program).warnings, IsEmpty());
  }
}

TEST(IgnoredOrderings, IncludeExclusivesInAModelWithout) {
  const Program program = program_of("ARM", "0:R4=x;", "DMB; DMB ISHST; DSB ST; ISB; LDREX R0,[R4]; STREX R1,R0,[R4]");
  EXPECT_THAT(explore_fully(program, {.model = "arm.cat"}).warnings,
              ElementsAre(Field(&Warning::message, HasSubstr("exclusive pair"))));
  EXPECT_EQ(choose_model(program, {}).name, "arm-ldrex1.cat");
}

TEST(IgnoredOrderings, AreNoneInAModelThatIsMadeForTheArchitectureOrIsStronger) {
  const std::pair<Program, std::vector<std::string_view>> cases[] = {
      {program_of("AArch64", "uint64_t x[2]; 0:X4=x;",
                  "DMB SY; DMB LD; DMB ST; DSB ST; ISB; LDAR W0,[X4]; LDAPR W0,[X4]; STLR W0,[X4]; SWP W0,W1,[X4]; "
                  "LDXP W0,W1,[X4]; STXP W2,W0,W1,[X4]"),
       {"armv8.cat", "sc.cat", "reorder-sc", "reorder-armv8"}},
      {program_of("RISCV", "0:x5=x;",
                  "fence rw,rw; fence r,r; fence w,w; fence r,w; fence w,r; fence.tso; lr.w.aq x6,0(x5); sc.w.rl "
                  "x7,x6,0(x5); amoadd.w.aqrl x6,x6,(x5)"),
       {"riscv.cat", "sc.cat"}},
      {program_of("PPC", "0:r1=x;", "sync; lwsync; eieio; isync; lwarx r2,r0,r1; stwcx. r2,r0,r1"),
       {"power.cat", "reorder-power"}},
      {program_of("X86", "", "MFENCE; LFENCE; SFENCE; LOCK INC [x]"), {"tso.cat", "reorder-tso"}}};
  for (const auto& [program, models] : cases) {
    for (const std::string_view model : models) {
      for (const Warning& warning : explore_fully(program, {.model = model}).warnings) ADD_FAILURE() << warning.message;
    }
  }
}

}  // namespace
}  // namespace ravel::testing
