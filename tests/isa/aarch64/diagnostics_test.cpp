// The interface that front ends use: register names, and errors that say where, what, and what would work.
#include <gmock/gmock.h>

#include "isa/instruction_set.hpp"
#include "tests/isa/aarch64/samples.hpp"

namespace ravel::isa::aarch64 {
namespace {

constexpr std::uint32_t kOffset = 100;

std::optional<InputError> error_of(std::string_view text) {
  try {
    steps_of(text, kOffset);
  } catch (const InputError& error) {
    return error;
  }
  return std::nullopt;
}

struct ErrorCase {
  std::string_view text, culprit, cause;
};

constexpr ErrorCase kErrorCases[] = {
    {"LDR W32,[X1]", "W32", "unknown register 'W32'; expected W0-W30, X0-X30, WZR, XZR or SP"},
    {"MOV X0,X31", "X31", "unknown register 'X31'"},
    {"LDRR W0,[X1]", "LDRR", "unknown instruction 'LDRR'"},
    {"B nowhere", "nowhere", "unknown label 'nowhere'"},
    {"", "", "expected an instruction"},
    {"LDR W0,[W1]", "W1", "expected a base register (X0-X30 or SP), not 'W1'"},
    {"LDR W0,[X1", "", "expected ']'"},
    {"LDAR W0,X1", "X1", "expected '[', not 'X1'; the form is 'LDAR Rt, [Xn|SP{, #0}]', where R is W or X"},
    {"LDARB X0,[X1]", "X0", "expected a W register, not 'X0'; the form is 'LDARB Wt, [Xn|SP{, #0}]'"},
    {"LDXR W0,[X1,#4]", "#4", "expected an offset of 0"},
    {"MOV X0,W1", "W1", "the forms are 'MOV Rd, #imm', 'MOV Rd|SP, #imm', 'MOV Rd, Rm', 'MOV Rd|SP, Rn|SP'"},
    {"STR SP,[X1]", "SP", "expected a register other than SP"},
    {"NOP X0", "X0", "expected the end of the instruction"},
    {"MOV W0,#0x100000000", "#0x100000000", "a number that fits 32 bits"},
    {"MOV X0,#18446744073709551616", "#18446744073709551616", "number that fits 64 bits"},
    {"MOV X0,#12z", "#12z", "a decimal, 0x or 0b number"},
    {"LSL W0,W1,#32", "#32", "a number from 0 to 31"},
    {"MOVK W0,#1,LSL #8", "#8", "expected 0 or 16"},
    {"UBFX W0,W1,#30,#3", "#3", "ends within the register"},
    {"CSET W0,AL", "AL", "a condition other than AL and NV"},
    {"DMB FULL", "FULL", "expected SY, LD, ST"},
    {"LDR X0,[X0],#8", "LDR X0,[X0],#8", "writes one register twice"},
    {"LDP W0,W0,[X1]", "LDP W0,W0,[X1]", "writes one register twice"},

    {"ADD V0.4S,V1.4S,V2.2D", "V2.2D",
     "another size or arrangement, not 'V2.2D'; the forms are 'ADD Vd.T, Vn.T, Vm.T', 'ADD Dd"},
    {"SMAX V0.2D,V1.2D,V2.2D", "V0.2D", "another size or arrangement"},
    {"SADDL V0.8H,V1.16B,V2.16B", "V1.16B", "another size or arrangement"},
    {"LD1 {V0.S}[4],[X0]", "4", "expected the number of a lane"},
    {"LD1 {V0.4S,V2.4S},[X0]", "V2.4S", "the next of up to four registers"},
    {"SHL V0.8B,V1.8B,#8", "#8", "a shift within the lane"},
    {"FMOV D0,#0.1", "#0.1", "a number that FMOV can hold"},
    {"LDR Z0,[X1]", "Z0", "SVE, SME and the newer vector extensions are not supported"},
    {"FCMLA V0.4S,V1.4S,V2.4S,#0", "FCMLA", "newer vector extensions"},
    {"AESE V0.16B,V1.16B", "AESE", "cryptographic instructions are not supported"},
    {"FADD H0,H1,H2", "H0", "half precision has only conversions"},
    {"LD3 {V0.4S,V1.4S},[X0]", "}", "a register for each element of the structure"},
    {"LD4 {V0.16B-V3.16B},[X0]", "LD4 {V0.16B-V3.16B},[X0]", "more than the four steps"},
    {"MRS X0,CNTVCT_EL0", "CNTVCT_EL0", "a litmus test has no timer"},
    {"TLBI VAE1IS,X0", "TLBI", "address translation is out of scope"},
    {"MRS X0,TTBR0_EL1", "TTBR0_EL1", "system registers and address translation are out of scope"},
    {"STG X0,[X1]", "STG", "memory tags are out of scope"},
    {"svc #0", "svc", "faults and exceptions are out of scope"},
    {"ERET", "ERET", "faults and exceptions"},
    {"DC ZVA,X0", "ZVA", "expected CVAU or CVAC or CIVAC"},
};

TEST(Diagnostics, PointAtTheTokenAndSayWhatWouldWork) {
  for (const ErrorCase& row : kErrorCases) {
    SCOPED_TRACE(row.text);
    const std::optional<InputError> error = error_of(row.text);
    ASSERT_TRUE(error);
    EXPECT_EQ(row.text.substr(error->span().offset - kOffset, error->span().length), row.culprit);
    EXPECT_THAT(error->what(), testing::HasSubstr(std::string(row.cause)));
  }
}

TEST(Diagnostics, OfDamagedTextStayWithinIt) {
  constexpr std::string_view kDamage = ",[]!#-+:.% 09xwz\t\x1b\xc3";
  std::mt19937_64 random(1);
  for (const Row* row : all_rows()) {
    for (Sample& sample : samples_of(*row, 30, random)) {
      sample.text.replace(random() % sample.text.size(), random() % 3, random() % 8 == 0 ? 40 : random() % 2,
                          kDamage[random() % kDamage.size()]);
      const std::optional<InputError> error = error_of(sample.text);
      if (!error) continue;
      ASSERT_GE(error->span().offset, kOffset) << sample.text;
      ASSERT_LE(error->span().offset + error->span().length, kOffset + sample.text.size()) << sample.text;
      ASSERT_THAT(error->what(), testing::Not(testing::HasSubstr("\x1b")));
    }
  }
}

TEST(InstructionSet, PlacesAnInstruction) {
  const Instruction instruction = steps_of("dMb\tIsh", kOffset)[0];
  EXPECT_EQ(instruction.next_address(), kHere + 4);
  EXPECT_EQ(instruction.span.offset, kOffset);
  EXPECT_EQ(instruction.span.length, 7U);
}

TEST(InstructionSet, NamesRegisters) {
  constexpr std::pair<std::string_view, RegisterName> kCases[] = {
      {"w0", {0, 32, "X0"}},  {"X30", {30, 64, "X30"}},           {"lr", {30, 64, "X30"}},
      {"Sp", {31, 64, "SP"}}, {"WZR", {std::nullopt, 32, "XZR"}},
  };
  for (const auto& [name, expected] : kCases) {
    const RegisterName found = instruction_set().find_register(name).value();
    EXPECT_EQ(std::tie(found.number, found.bits, found.canonical),
              std::tie(expected.number, expected.bits, expected.canonical));
  }
  for (const std::string_view name : {"", "x", "X31", "X01", "V0"})
    EXPECT_FALSE(instruction_set().find_register(name)) << name;
}

}  // namespace
}  // namespace ravel::isa::aarch64
