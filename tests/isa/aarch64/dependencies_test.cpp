// What a memory model sees of an instruction: its effects, their kinds, and what each depends on.
#include <fmt/core.h>
#include <gtest/gtest.h>

#include "tests/isa/aarch64/samples.hpp"
#include "tests/isa/effects.hpp"

namespace ravel::isa::aarch64 {
namespace {

std::string register_name(Word number) {
  if (number >= kFirstVector) {
    return fmt::format("V{}.{}", (number - kFirstVector) / 2, (number - kFirstVector) % 2 == 0 ? "lo" : "hi");
  }
  if (number == kFloatControl || number == kFloatStatus) return number == kFloatControl ? "FPCR" : "FPSR";
  return number == kNzcv ? "NZCV" : std::string(canonical_name(static_cast<Register>(number)));
}

constexpr std::pair<std::string_view, std::string_view> kEffectCases[] = {
    // Dependencies are syntactic, and ZR carries none.
    {"EOR W0,W1,W1", "X0=(X1)"},
    {"AND X0,X1,XZR", "X0=(X1)"},
    {"MOV X0,XZR", "X0=()"},
    {"MOVK X0,#1", "X0=(X0)"},
    {"ADD XZR,X1,X2", ""},
    {"ANDS W0,W1,#0", "X0=(X1); NZCV=(X1)"},
    {"ADCS X0,X1,X2", "X0=(NZCV X1 X2); NZCV=(NZCV X1 X2)"},
    {"CCMP X1,X2,#0,EQ", "NZCV=(NZCV X1 X2)"},
    {"CSEL W0,W1,W2,EQ", "X0=(pick(guess(NZCV), X1, X2))"},
    {"CSEL W0,W1,W2,NV", "X0=(X1)"},
    {"CSET W0,EQ", "X0=(pick(guess(NZCV), , ))"},

    {"B next", "jump()"},
    {"B.AL next", "branch()"},
    {"BNE next", "branch(NZCV)"},
    {"CBNZ X3,next", "branch(X3)"},
    {"BL next", "X30=(); call()"},
    {"BLR X30", "X30=(); call(X30)"},
    {"BR X1", "jump(X1)"},
    {"RET", "return(X30)"},

    {"DMB SY", "DMB.SY; barrier RR RW WR WW"},
    {"DMB OSHLD", "DMB.OSHLD; barrier RR RW"},
    {"DMB ISHST", "DMB.ISHST; barrier WW"},
    {"DMB #4", "DMB.SY; barrier RR RW WR WW"},
    {"DMB NSH", "DMB.NSH"},
    {"DSB SY", "DSB.SY; barrier RR RW WR WW D"},
    {"DSB ISH", "DSB.ISH; barrier RR RW WR WW D"},
    {"DSB LD", "DSB.LD; barrier RR RW"},
    {"DSB ST", "DSB.ST; barrier WR WW"},
    {"DSB ISHnXS", "DSB.ISH; barrier RR RW WR WW D"},
    {"DSB NSHnXS", "DSB.NSH"},
    {"ISB", "ISB; barrier I"},
    {"PRFM PSTL1KEEP,[X0]", ""},

    {"LDR WZR,[X1,X2]", "load4[X1 X2]"},
    {"LDR X0,[X1],#8", "X1=(X1); load8[X1]; X0=(L1)"},
    {"STR X0,[X1,#8]!", "X1=(X1); store8[X1]=(X0)"},
    {"LDP W0,W1,[X0]", "load4[X0]; load4[X0]; X0=(L1); X1=(L2)"},
    {"STP X0,X1,[SP]", "store8[SP]=(X0); store8[SP]=(X1)"},
    {"LDARB W0,[X1]", "load1.acquire[X1]; X0=(L1)"},
    {"LDAPR W0,[X1]", "load4.acquire_pc[X1]; X0=(L1)"},
    {"LDAPURSH X0,[X1,#2]", "load2.acquire_pc[X1]; X0=(L1)"},
    {"STLUR X0,[X1,#8]", "store8.release[X1]=(X0)"},
    {"LDIAPP W0,W1,[X2]", "load4.acquire_pc[X2]; load4.acquire_pc.in_sequence[X2]; X0=(L1); X1=(L2)"},
    {"STILP W0,W1,[X2]", "store4.release[X2]=(X0); store4.release.in_sequence[X2]=(X1)"},
    {"STILP W0,W1,[X2,#-8]!", "X2=(X2); store4.release[X2]=(X1); store4.release.in_sequence[X2]=(X0)"},

    {"LDAXR W0,[X1]", "load4.exclusive.acquire[X1]; X0=(L1)"},
    {"STLXRH W0,W1,[X2]", "store2.exclusive.release[X2]=(X1) if success; X0=(success)"},
    {"STXP W0,X1,X2,[X3]",
     "store8.exclusive.indivisible[X3]=(X1) if success; store8.exclusive.indivisible[X3]=(X2) if success; "
     "X0=(success)"},
    {"CLREX", "clear"},
    {"SWPA W0,W1,[X2]", "load4.atomic.acquire[X2]; store4.atomic[X2]=(X0); X1=(L1)"},
    {"LDADDAL X0,X1,[X2]", "load8.atomic.acquire[X2]; store8.atomic.acquire.release[X2]=(L1 X0); X1=(L1)"},
    {"LDADDAL X0,XZR,[X2]", "load8.atomic.no_return[X2]; store8.atomic.release[X2]=(L1 X0)"},
    {"STSMAXLB W0,[X2]", "load1.atomic.no_return[X2]; store1.atomic.release[X2]=(L1 X0)"},
    {"CAS W0,W1,[X2]", "load4.atomic[X2]; store4.atomic[X2]=(X1) if guess(L1 X0); X0=(either(L1, X0, guess(L1 X0)))"},
    {"CASA WZR,W1,[X2]", "load4.atomic.no_return[X2]; store4.atomic[X2]=(X1) if guess(L1)"},
    {"CASP W0,W1,W2,W3,[X4]",
     "load4.atomic.indivisible[X4]; load4.atomic.indivisible[X4]; "
     "store4.atomic.indivisible[X4]=(X2) if guess(L1 L2 X0 X1); X0=(either(L1, X0, guess(L1 L2 X0 X1))); "
     "store4.atomic.indivisible[X4]=(X3) if guess(L1 L2 X0 X1); X1=(either(L2, X1, guess(L1 L2 X0 X1)))"},

    // No result waits for FPSR.
    {"FADD D0,D1,D2", "V0.lo=(FPCR V1.lo V2.lo); V0.hi=(); FPSR=(FPCR FPSR V1.lo V2.lo)"},
    {"FNEG S0,S1", "V0.lo=(V1.lo); V0.hi=()"},
    {"FCVTZS W0,D1", "X0=(FPCR V1.lo); FPSR=(FPCR FPSR V1.lo)"},
    {"FCMP D1,#0.0", "NZCV=(FPCR V1.lo); FPSR=(FPCR FPSR V1.lo)"},
    {"FCSEL D0,D1,D2,EQ", "V0.lo=(pick(guess(NZCV), V1.lo, V2.lo)); V0.hi=()"},
    {"SQADD B0,B1,B2", "V0.lo=(V1.lo V2.lo); V0.hi=(); FPSR=(FPSR V1.lo V2.lo)"},
    {"LD2 {V0.D,V1.D}[1],[X0],X1", "X0=(X0 X1); load8[X0]; V0.hi=(L1); load8[X0]; V1.hi=(L2)"},
    {"BRAA X1,X2", "jump(X1)"},
};

TEST(Dependencies, AreThoseThatTheMemoryModelNeeds) {
  for (const auto& [text, effects] : kEffectCases) EXPECT_EQ(describe(assemble(text), register_name), effects) << text;
}

TEST(Dependencies, CommonInstructionsAreShort) {
  constexpr std::pair<std::string_view, std::size_t> kLengths[] = {
      {"LDR W0,[X1]", 3},  {"STR W0,[X1]", 4}, {"MOV W0,#1", 2}, {"MOV X0,X1", 2},    {"ADD W0,W0,#1", 5},
      {"EOR W0,W1,W1", 4}, {"CMP W0,#1", 5},   {"B.EQ next", 5}, {"CBNZ W0,next", 3},
  };
  for (const auto& [text, length] : kLengths) EXPECT_LE(assemble(text).size(), length) << text;
}

TEST(Dependencies, TheStringFunctionsInstructionsTakeOneStepInAnExecutable) {
  constexpr std::pair<std::string_view, std::size_t> kLengths[] = {
      {"cmeq v1.16b, v0.16b, #0", 22},        {"cmeq v2.16b, v1.16b, v0.16b", 26},
      {"cmhs v2.16b, v3.16b, v1.16b", 30},    {"umaxp v0.16b, v1.16b, v1.16b", 43},
      {"addp v0.16b, v1.16b, v1.16b", 35},    {"shrn v2.8b, v1.8h, #4", 30},
      {"ext v0.16b, v2.16b, v3.16b, #1", 13}, {"cnt v0.8b, v0.8b", 22},
  };
  for (const auto& [text, length] : kLengths) {
    const Code code = decode_word(instruction_set(), encode(text).value());
    EXPECT_EQ(code.size(), 1U) << text;
    EXPECT_LE(code[0].ops.size(), length) << text;
  }
}

}  // namespace
}  // namespace ravel::isa::aarch64
