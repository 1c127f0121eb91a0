// The POWER table: results against QEMU, dependencies, other spellings, and errors.
#include "isa/power/power.hpp"

#include <fmt/core.h>
#include <gtest/gtest.h>

#include "tests/isa/effects.hpp"
#include "tests/isa/table_checks.hpp"

namespace ravel::isa::power {
namespace {

const InstructionSet& instruction_set() { return instruction_set_of(Architecture::kPower); }

using Pair = std::pair<std::string_view, std::string_view>;

// r31 points at the record, r30 carries LR, and r29 notes a fall-through.
constexpr std::string_view kFirst = R"(
.abiversion 2
enter: ld r0,0(r31); ld r3,8(r31); ld r4,16(r31); ld r5,24(r31); ld r30,32(r31); ld r28,40(r31); mtctr r28
  .irp n,0,1,2,3,4,5,6,7; ld r27,48+8*\n(r31); sldi r28,r28,4; or r28,r28,r27; .endr
  mtcr r28; li r29,0; blr
leave: std r0,0(r31); std r3,8(r31); std r4,16(r31); std r5,24(r31); std r30,32(r31); mfctr r28; std r28,40(r31)
  mfcr r28
  .irp n,7,6,5,4,3,2,1,0; clrldi r27,r28,60; std r27,48+8*\n(r31); srdi r28,r28,4; .endr
  std r29,120(r31); addi r31,r31,256; blr
_start: lis r31,records@h)";
constexpr std::string_view kLast =
    "li r0,4; li r3,1; lis r4,records@h; lis r5,SIZE@h; ori r5,r5,SIZE@l; sc\n"
    "li r0,1; li r3,0; sc";

constexpr Pair kSpellings[] = {
    {"<.>", "|."},
    {"<cond>", "eq|ne|lt|ge|nl|gt|le|ng|so|ns|un|nu|ne-|eq+"},
    {"RT", "r0|r3|r4|r5"},
    {"RS", "r0|r3|r4|r5"},
    {"RA", "r0|r3|r4|r5"},
    {"RB", "r0|r3|r4|r5"},
    {"RA|0", "0|r0|r3|r4|r5|r5"},
    {"RU", "r5"},
    {"{CR,}", "||cr0,|cr1,|cr7,|5,"},
    {"BC", "0|1|2|3|6|29"},
    {"D", "0|4|-8|32764|-32768"},
    {"SI", "0|1|-1|31|32767|-32767"},
    {"number", "0|1|-1|32767|-32768"},
    {"UI", "0|1|255|0x8000|65535"},
    {"SI|UI", "0|1|-1|0x7fff|0x8000|0xffff"},
    {"L", "0|1"},
    {"SH", "0|1|7|16|31"},
    {"MB", "0|1|8|16|31"},
    {"ME", "0|7|15|30|31"},
    {"SH6", "0|1|31|32|63"},
    {"MB6", "0|1|32|63"},
    {"ME6", "0|31|62|63"},
    {"label", "target"},
};

std::string_view spellings(const Outline& form, std::string_view part) {
  if (part == "RT" && std::ranges::count(form.operands, "RU") != 0) return "r0|r3|r4";
  if (part == "RT" && form.stem.ends_with("arx")) return "r3|r4";
  const auto found = std::ranges::find(kSpellings, part, &Pair::first);
  return found != std::end(kSpellings) ? found->second : part;
}

// Any earlier reservation is for another sample's memory.
std::string setup(std::string_view text, bool succeed) {
  if (!succeed || text.find("cx.") == std::string_view::npos) return "nop";
  return fmt::format("l{}arx r26{}", text[2], text.substr(text.find(',')));
}

// Division by zero is undefined.
bool is_defined(std::string_view text, const Machine& machine) {
  return !text.starts_with("div") || zero_extend(machine.registers.at(text.back() - '0'), 32) != 0;
}

bool has_old_spelling(const Row& row) { return row.syntax.ends_with("D, RA|0"); }

TEST(Power, EveryRowGivesTheSameResultsAsQemu) {
  Target target{.isa = instruction_set(),
                .assembler = "powerpc64le-linux-gnu-as -mregnames -mpower8 --no-warn",
                .linker = "powerpc64le-linux-gnu-ld",
                .emulator = "qemu-ppc64le",
                .slots = {{0, 64}, {3, 64}, {4, 64}, {5, 64}, {kLink, 64}, {kCount, 64}},
                .first = kFirst,
                .before = "bl enter; mtlr r30",
                .after = "li r29,1; mflr r30; bl leave",
                .last = kLast,
                .spellings = spellings,
                .setup = setup,
                .is_defined = is_defined};
  for (Register field = kCr0; field < kLink; ++field) target.slots.push_back({field, 4});
  std::vector<Outline> forms;
  for (const Row* row : Power::table().rows()) {
    if (!has_old_spelling(*row)) std::ranges::copy(outlines_of(*row), std::back_inserter(forms));
  }
  expect_same_results_as_qemu(target, forms);
}

TEST(Power, TheHintOfAReservationMeansNothing) {
  expect_same_micro_ops(instruction_set(), "lwarx r1,0,r2,1", "lwarx r1,0,r2");
}

TEST(Power, TheOldSpellingOfAnAddressMeansTheSame) {
  for (const Row* row : Power::table().rows()) {
    if (!has_old_spelling(*row)) continue;
    for (const Outline& form : outlines_of(*row)) {
      expect_same_micro_ops(instruction_set(), form.stem + " r1,8,r2", form.stem + " R1,8(r2)");
    }
  }
}

std::string register_name(Word number) {
  constexpr std::string_view kLastNames[] = {"lr", "ctr", "%r"};
  if (number >= kLink) return std::string(kLastNames[number - kLink]);
  return number < kCr0 ? fmt::format("r{}", number) : fmt::format("cr{}", number - kCr0);
}

constexpr Pair kEffects[] = {
    {"xor r1,r2,r2", "r1=(r2)"},
    {"andi. r1,r2,0", "r1=(r2); cr0=(r2)"},
    {"li r1,100000", "r1=()"},
    {"addi r1,r0,1", "r1=()"},
    {"add r1,r0,r2", "r1=(r0 r2)"},
    {"cmpw r1,r1", "cr0=(r1)"},
    {"cmpwi cr3,r1,0", "cr3=(r1)"},
    {"beq target", "branch(cr0)"},
    {"bne- cr3,target", "branch(cr3)"},
    {"bdnz target", "ctr=(ctr); branch(ctr)"},
    {"bl target", "lr=(); call()"},
    {"blr", "return(lr)"},
    {"lwzx r1,r0,%r", "load4[%r]; r1=(L1)"},
    {"lwzx r1,r2,r0", "load4[r0 r2]; r1=(L1)"},
    {"ldu r1,8(r2)", "r2=(r2); load8[r2]; r1=(L1)"},
    {"stwux r1,r2,r3", "r2=(r2 r3); store4[r2 r3]=(r1)"},
    {"lwarx r1,0,r2", "load4.exclusive[r2]; r1=(L1)"},
    {"stdcx. r1,0,r2", "store8.exclusive.no_forwarding[r2]=(r1) if success; cr0=(stored success)"},
    {"sync", "SYNC; barrier RR RW WR WW"},
    {"hwsync", "SYNC; barrier RR RW WR WW"},
    {"sync 1", "LWSYNC; barrier RR RW WW"},
    {"lwsync", "LWSYNC; barrier RR RW WW"},
    {"eieio", "EIEIO; barrier WW"},
    {"isync", "ISYNC; barrier I"},
};

TEST(Power, EffectsHaveTheirKindsAndDependencies) {
  for (const auto& [text, effects] : kEffects) {
    EXPECT_EQ(describe(assemble_one(instruction_set(), text), register_name), effects) << text;
  }
}

constexpr ErrorCase kErrors[] = {
    {"", "", "expected an instruction"},
    {"lwzz r1,0(r2)", "lwzz", "unknown or unsupported instruction 'lwzz'; expected a POWER"},
    {"stwcx r1,0,r2", "stwcx", "unknown or unsupported instruction"},
    {"lwz r32,0(r2)", "r32", "register 'r32'; expected r0-r31"},
    {"lwz r1,0(r2", "", "expected ')'; the forms are 'lwz RT, D(RA|0)', 'lwz RT, D, RA|0'"},
    {"lwz r1,0[r2]", "[", "expected '(' or ',', not '['"},
    {"add r1,r2,3", "3", "expected a register, not '3'; the form is 'add RT, RA, RB'"},
    {"addi r1,r2,32768", "32768", "a number from -32768 to 32767"},
    {"slwi r1,r2,32", "32", "a number from 0 to 31"},
    {"cmpw 8,r1,r2", "8", "a field from cr0 to cr7"},
    {"bne- nowhere", "nowhere", "unknown label 'nowhere'"},
    {"isync r1", "r1", "expected the end of the instruction"},
    {"sync 2", "2", "0 (hwsync) or 1 (lwsync)"},
    {"lwzu r1,4(r0)", "r0", "a base register other than r0"},
    {"lwzu r1,4(r1)", "lwzu r1,4(r1)", "writes one register twice"},
    {"lfd f1,0(r2)", "lfd", "floating-point instructions are out of scope"},
    {"tlbie r1", "tlbie", "system instructions are out of scope"},
    {"adde r1,r2,r3", "adde", "carry and overflow"},
};

TEST(Power, ErrorsSayWhereAndWhatWouldWork) { expect_errors(instruction_set(), kErrors); }

TEST(Power, RegistersAreNamedAsInHerd7) {
  EXPECT_EQ(instruction_set().find_register("R31").value().canonical, "r31");
  EXPECT_EQ(instruction_set().find_register("r0").value().number, 0);
  EXPECT_FALSE(instruction_set().find_register("r01"));
}

}  // namespace
}  // namespace ravel::isa::power
