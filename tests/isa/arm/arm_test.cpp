// The 32-bit Arm table: results against QEMU, dependencies, other spellings, and errors.
#include "isa/arm/arm.hpp"

#include <fmt/core.h>
#include <gtest/gtest.h>

#include "tests/isa/effects.hpp"
#include "tests/isa/table_checks.hpp"

namespace ravel::isa::arm {
namespace {

const InstructionSet& instruction_set() { return instruction_set_of(Architecture::kArm); }

using Pair = std::pair<std::string_view, std::string_view>;

// R11 points at the record, R10 carries LR, and R9 notes a fall-through.
constexpr std::string_view kFirst = R"(
.syntax unified
enter: ldr r0,[r11]; ldr r1,[r11,#8]; ldr r2,[r11,#16]; ldr r3,[r11,#24]; ldr r10,[r11,#32]
  ldr r8,[r11,#40]; ldr r9,[r11,#48]; orr r8,r9; ldr r9,[r11,#56]; orr r8,r9
  lsl r8,r8,#28; msr APSR_nzcvq,r8; mov r9,#0; bx lr
leave: str r0,[r11]; str r1,[r11,#8]; str r2,[r11,#16]; str r3,[r11,#24]; str r10,[r11,#32]
  str r9,[r11,#120]; mrs r8,APSR; lsr r8,r8,#28; and r9,r8,#12; str r9,[r11,#40]
  and r9,r8,#2; str r9,[r11,#48]; and r9,r8,#1; str r9,[r11,#56]; add r11,r11,#256; bx lr
_start: movw r11,#:lower16:records; movt r11,#:upper16:records)";
constexpr std::string_view kLast =
    "mov r7,#4; mov r0,#1; ldr r1,=records; ldr r2,=SIZE; svc #0\n"
    "mov r7,#1; mov r0,#0; svc #0";

constexpr Pair kSpellings[] = {
    {"<s>", "|s|s"},
    {"<c>", "||||||||||||eq|ne|cs|hs|cc|lo|mi|pl|vs|vc|hi|ls|ge|lt|gt|le|al"},
    {"Rd", "r0|r1|r2|lr"},
    {"Rn", "r0|r1|r2|r3"},
    {"Rm", "r0|r1|r2|lr"},
    {"Ra", "r0|r3"},
    {"Rt", "r0"},
    {"Rt2", "r1"},
    {"{Rd,} Rn", "r0,r0|r0,r1|r2,r3|lr,r2"},
    {"{Rd,} Rm", "r0,r0|r0,r1|r2,r3|r1"},
    {"operand",
     "#0|#1|#255|#0x80000000|#0xff00|#0xf000000f|r1|r2|r3|r2,lsl #1|r2,lsl #31|r2,lsr #1|r2,lsr #32|r2,asr #5|"
     "r2,asr #32|r2,ror #1|r2,ror #31|r2,lsr #0|r2,lsl r3|r2,lsr r3|r2,asr r3|r2,ror r3"},
    {"#0-31|Rs", "#0|#1|#31|r2|r2|r3"},
    {"#0-32|Rs", "#0|#1|#32|r2|r2|r3"},
    {"#imm16", "#0|#1|#0x8000|#65535"},
    {"address", "[r2]|[r2,#4]|[r2,#-255]|[r2,#8]!|[r2],#-4|[r2,r3]|[r2,-r3]|[r2,+r3]!|[r2],r3|[r2],-r3"},
    {"[Rn]", "[r2]"},
    {"{option}", "|sy|st|ld|ish|ishst|ishld|osh|oshst|oshld|nsh|nshst|nshld"},
    {"{SY}", "|sy"},
    {"label", "target"},
};

// The special cases are what only some instructions can encode.
std::string_view spellings(const Outline& form, std::string_view part) {
  if (part == "Rd" && form.stem.starts_with("st")) return "r3";
  if (part == "address" && (form.stem == "ldrb" || form.stem == "str")) {
    return "[r2,#4095]|[r2,#-8]!|[r2],#4|[r2,r3,lsl #2]|[r2,-r3,asr #32]!|[r2],r3,ror #8|[r2,r3,lsr #1]";
  }
  if (part == "operand" && (form.stem == "mvn" || form.stem == "bic")) {
    return "#1|#-1|#0xffff00ff|#0x00ffffff|#0xff000000|r1|r2,lsl #4|r2,ror r3";
  }
  const auto found = std::ranges::find(kSpellings, part, &Pair::first);
  return found != std::end(kSpellings) ? found->second : part;
}

std::string setup(std::string_view text, bool succeed) {
  if (!succeed || !(text.starts_with("strex") || text.starts_with("stlex"))) return "clrex";
  return fmt::format("ldrex{} {}, [r2]", text[5], text[5] == 'd' ? "r6, r7" : "r6");
}

TEST(Arm, EveryRowGivesTheSameResultsAsQemu) {
  const Target target{.isa = instruction_set(),
                      .assembler = "arm-linux-gnueabihf-as -march=armv8-a --no-warn",
                      .linker = "arm-linux-gnueabihf-ld",
                      .emulator = "qemu-arm -cpu max",
                      .slots = {{0, 32}, {1, 32}, {2, 32}, {3, 32}, {kLink, 32}, {kNz, 4, 12}, {kC, 4, 2}, {kV, 4, 1}},
                      .first = kFirst,
                      .before = "bl enter; mov lr,r10",
                      .after = "mov r9,#1; mov r10,lr; bl leave",
                      .last = kLast,
                      .spellings = spellings,
                      .setup = setup,
                      .is_defined = [](std::string_view, const Machine&) { return true; }};
  std::vector<Outline> forms;
  for (const Row* row : Arm::table().rows()) {
    if (!row->stem().starts_with("cb"))
      std::ranges::copy(outlines_of(*row), std::back_inserter(forms));  // A32 has no CBZ or CBNZ.
  }
  expect_same_results_as_qemu(target, forms);
}

TEST(Arm, CompareAndBranchTestsTheWholeWord) {
  for (const Word value : {Word{0}, Word{1}, Word{0x80000000}}) {
    for (const std::string_view text : {"CBZ R0,target", "CBNZ R0,target"}) {
      Machine machine{.registers = {value}};
      machine.run(assemble_one(instruction_set(), text, 0));
      EXPECT_EQ(machine.pc, (value == 0) == text.starts_with("CBZ") ? 8 : 4) << text << value;
    }
  }
}

TEST(Arm, ASignExtendedSymbolicRegisterActsAsAWord) {
  Machine machine;
  machine.registers[kRegisterCount] = ~Word{0};
  machine.store(3, 4, 7);
  for (const std::string_view text : {"MOV R0,%r", "LSR R1,%r,#28", "LDR R2,[%r,#4]"}) {
    machine.run(assemble_one(instruction_set(), text));
  }
  EXPECT_EQ(machine.registers[0], 0xffffffff);
  EXPECT_EQ(machine.registers[1], 15);
  EXPECT_EQ(machine.registers[2], 7);
}

constexpr Pair kSynonyms[] = {
    {"ldr R1,R2", "LDR R1,[R2]"},    {"STREX R0,R1,R2", "STREX R0,R1,[R2]"},
    {"mov R1,1", "MOV R1,#1"},       {"ADD R1,#1", "ADD R1,R1,#1"},
    {"EORS R1,R2", "EORS R1,R1,R2"}, {"MOV R13,R14", "MOV SP,LR"},
    {"MOV FP,IP", "MOV R11,R12"},    {"MOV R0,#-1", "MVN R0,#0"},
};

TEST(Arm, OtherSpellingsMeanTheSame) {
  for (const auto& [text, other] : kSynonyms) expect_same_micro_ops(instruction_set(), text, other);
}

std::string register_name(Word number) {
  constexpr const char* kOthers[] = {"NZ", "C", "V", "%r"};
  return number < kNz ? fmt::format("R{}", number) : kOthers[number - kNz];
}

constexpr Pair kEffects[] = {
    {"EOR R1,R2,R2", "R1=(R2)"},
    {"AND R1,R2,#0", "R1=(R2)"},
    {"MOVEQ R1,R2", "R1=(NZ R1 R2)"},
    {"CMP R1,R1", "NZ=(R1); C=(R1); V=(R1)"},
    {"TST R1,#1", "NZ=(R1)"},
    {"TEQ R1,R2,LSL #1", "NZ=(R1 R2); C=(R2)"},
    {"MULS R1,R2,R3", "R1=(R2 R3); NZ=(R2 R3)"},
    {"LSLS R1,R2,R3", "R1=(R2 R3); NZ=(R2 R3); C=(C R2 R3)"},
    {"ADC R1,R2,#0", "R1=(C R2)"},
    {"B target", "jump()"},
    {"BLS target", "branch(C NZ)"},
    {"BGT target", "branch(NZ V)"},
    {"BMI target", "branch(NZ)"},
    {"BVC target", "branch(V)"},
    {"BL target", "R14=(); call()"},
    {"BX LR", "return(R14)"},
    {"BX R1", "jump(R1)"},
    {"LDR R1,[R2,%r]", "load4[%r R2]; R1=(L1)"},
    {"STRB R1,[R2],R3", "R2=(R2 R3); store1[R2]=(R1)"},
    {"LDRD R0,R1,[R2]", "load4[R2]; R0=(L1); load4[R2]; R1=(L2)"},
    {"STRD R0,R1,[R2]", "store4[R2]=(R0); store4[R2]=(R1)"},
    {"LDAH R1,[R2]", "load2.acquire[R2]; R1=(L1)"},
    {"STL R1,[R2]", "store4.release[R2]=(R1)"},
    {"LDREX R1,[R2]", "load4.exclusive[R2]; R1=(L1)"},
    {"LDAEXB R1,[R2]", "load1.exclusive.acquire[R2]; R1=(L1)"},
    {"STLEX R0,R1,[R2]", "store4.exclusive.release[R2]=(R1) if success; R0=(success)"},
    {"LDREXD R0,R1,[R2]", "load4.exclusive.indivisible[R2]; R0=(L1); load4.exclusive.indivisible[R2]; R1=(L2)"},
    {"STREXD R3,R0,R1,[R2]",
     "store4.exclusive.indivisible[R2]=(R0) if success; store4.exclusive.indivisible[R2]=(R1) if success; "
     "R3=(success)"},
    {"CLREX", "clear"},
    {"DMB", "DMB; barrier RR RW WR WW"},
    {"DSB SY", "DSB; barrier RR RW WR WW"},
    {"DSB OSH", "DSB.OSH; barrier RR RW WR WW"},
    {"DMB ST", "DMB.ST; barrier WW"},
    {"DSB ST", "DSB.ST; barrier WW"},
    {"DMB ISHLD", "DMB.ISHLD; barrier RR RW"},
    {"DMB NSH", "DMB.NSH"},
    {"ISB", "ISB; barrier I"},
};

TEST(Arm, EffectsHaveTheirKindsAndDependencies) {
  for (const auto& [text, effects] : kEffects) {
    EXPECT_EQ(describe(assemble_one(instruction_set(), text), register_name), effects) << text;
  }
}

constexpr ErrorCase kErrors[] = {
    {"MOVV R0,#1", "MOVV", "unknown or unsupported instruction 'MOVV'; expected a 32-bit Arm"},
    {"MOVNV R0,#1", "MOVNV", "unknown or unsupported instruction"},
    {"MOV PC,LR", "PC", "register 'PC'; expected R0-R12, SP or LR"},
    {"LDR R0,[R15]", "R15", "register 'R15'"},
    {"MOV R0,", "", "expected a number that fits 32 bits or a register; the form is 'MOV Rd, operand'"},
    {"MOV R0,#0x100000000", "#0x100000000", "a number that fits 32 bits, not"},
    {"MOV R0,R1,RRX", "RRX", "expected LSL, LSR, ASR or ROR"},
    {"LSL R0,R1,#32", "#32", "a number from 0 to 31"},
    {"LDR R0,[R1", "", "expected ']'"},
    {"LDR R0,[R1,R2,LSL R3]", "R3", "a number of bits"},
    {"LDREX R0,[R1,#4]", ",", "expected ']', not ','; the form is 'LDREX Rt, [Rn]'"},
    {"LDR R0,[R0],#4", "LDR R0,[R0],#4", "writes one register twice"},
    {"DMB FULL", "FULL", "expected SY, ST, LD"},
    {"BNE nowhere", "nowhere", "unknown label 'nowhere'"},
    {"LDREQ R0,[R1]", "LDREQ", "to make it conditional, branch round it"},
    {"STREXNE R0,R1,[R2]", "STREXNE", "to make it conditional, branch round it"},
    {"BXEQ LR", "BXEQ", "take no condition"},
    {"PUSH {R0}", "PUSH", "a list of registers"},
    {"VLDR D0,[R1]", "VLDR", "floating-point instructions are out of scope"},
    {"SVC #0", "SVC", "system instructions are out of scope"},
};

TEST(Arm, ErrorsSayWhereAndWhatWouldWork) { expect_errors(instruction_set(), kErrors); }

TEST(Arm, RegistersAreNamedAsInHerd7) {
  EXPECT_EQ(instruction_set().find_register("r12").value().canonical, "R12");
  EXPECT_EQ(instruction_set().find_register("R14").value().canonical, "LR");
  EXPECT_EQ(instruction_set().find_register("sp").value().bits, 32);
  EXPECT_FALSE(instruction_set().find_register("PC"));
}

}  // namespace
}  // namespace ravel::isa::arm
