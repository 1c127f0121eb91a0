// Text as front ends pass it: what a memory model sees, what pseudo-instructions compute, and what errors say.
#include <gmock/gmock.h>

#include "tests/isa/effects.hpp"
#include "tests/isa/interpreter.hpp"
#include "tests/isa/riscv/samples.hpp"

namespace ravel::isa::riscv {
namespace {

constexpr std::pair<std::string_view, std::string_view> kEffectCases[] = {
    // Dependencies are syntactic, and x0 carries none.
    {"xor x5,x6,x6", "x5=(x6)"},
    {"and x5,x6,x0", "x5=(x6)"},
    {"div x5,x6,x0", "x5=(x6)"},
    {"ori x5,x0,1", "x5=()"},
    {"add x0,x5,x6", ""},
    {"mv x5,%r", "x5=(x32)"},

    // Control.
    {"bne x5,x6,next", "branch(x5 x6)"},
    {"bgeu x5,x0,next", "branch(x5)"},
    {"j next", "jump()"},
    {"call next", "x1=(); call()"},
    {"jalr x5,x5,0", "x5=(); call(x5)"},
    {"jr x5", "jump(x5)"},
    {"jr 4(ra)", "jump(x1)"},
    {"ret", "return(x1)"},
    {"c.jr ra", "return(x1)"},

    // Plain accesses.
    {"lw x0,0(x6)", "load4[x6]"},
    {"lw.aq x5,0(x6)", "load4.acquire_pc[x6]; x5=(L1)"},
    {"sb.rl x5,1(x6)", "store1.release_pc[x6]=(x5)"},
    {"ld.aq.rl x5,0(x6)", "load8.acquire_pc.release_pc[x6]; x5=(L1)"},
    {"sd.aqrl x0,0(x6)", "store8.acquire_pc.release_pc[x6]=()"},

    // Atomics.
    {"lr.w.aq x5,(x6)", "load4.exclusive.acquire[x6]; x5=(L1)"},
    {"sc.d.rl x5,x7,(x6)", "store8.exclusive.release.no_forwarding[x6]=(x7) if success; x5=(stored success)"},
    {"lr.w.rl x5,(x6)", "load4.exclusive[x6]; x5=(L1)"},
    {"sc.d.aq x0,x7,(x6)", "store8.exclusive.no_forwarding[x6]=(x7) if success"},
    {"amoswap.w x5,x7,(x6)", "load4.atomic[x6]; store4.atomic.no_forwarding[x6]=(x7); x5=(L1 stored)"},
    {"amoadd.d.aq x0,x7,(x6)", "load8.atomic.acquire[x6]; store8.atomic.acquire.no_forwarding[x6]=(L1 x7)"},
    {"amomin.w.rl x0,x7,(x6)", "load4.atomic.release[x6]; store4.atomic.release.no_forwarding[x6]=(L1 x7)"},

    // Results wait for frm only if they round by it, and never for the flags.
    {"fadd.d f1,f2,f3", "f1=(f2 f3 frm); fflags=(f2 f3 fflags frm)"},
    {"fadd.d f1,f2,f3,rtz", "f1=(f2 f3); fflags=(f2 f3 fflags)"},
    {"fmadd.s f1,f2,f3,f4", "f1=(f2 f3 f4 frm); fflags=(f2 f3 f4 fflags frm)"},
    {"fmin.s f1,f2,f3", "f1=(f2 f3); fflags=(f2 f3 fflags)"},
    {"feq.d x5,f2,f2", "x5=(f2); fflags=(f2 fflags)"},
    {"fsgnj.d f1,f2,f3", "f1=(f2 f3)"},
    {"fneg.s f1,f2", "f1=(f2)"},
    {"fclass.d x5,f2", "x5=(f2)"},
    {"fcvt.d.w f1,x5", "f1=(x5)"},
    {"frflags x5", "x5=(fflags)"},
    {"fsflags x5,x6", "fflags=(x6); x5=(fflags)"},
    {"frrm x5", "x5=(frm)"},
    {"czero.eqz x5,x6,x0", "x5=(x6)"},

    // Fences.
    {"fence", "Fence.rw.rw; barrier RR RW WR WW"},
    {"fence r,rw", "Fence.r.rw; barrier RR RW"},
    {"fence rw,w", "Fence.rw.w; barrier RW WW"},
    {"fence ow,ir", "Fence.w.r; barrier WR"},
    {"fence.tso", "Fence.tso; barrier RR RW WW"},
    {"fence io,rw", ""},
    {"pause", ""},
    {"fence.i", "Fence.i"},
};

TEST(Lowering, GivesTheEffectsAndDependenciesOfRvwmo) {
  const auto register_name = [](Word number) -> std::string {
    if (number == kFloatControl || number == kFloatStatus) return number == kFloatControl ? "frm" : "fflags";
    return number >= kFirstVector ? 'f' + std::to_string((number - kFirstVector) / 2) : 'x' + std::to_string(number);
  };
  for (const auto& [text, effects] : kEffectCases) EXPECT_EQ(describe(assemble(text), register_name), effects) << text;
}

TEST(Lowering, PseudoInstructionsNeedNoSingleWord) {
  constexpr std::pair<std::string_view, Word> kCases[] = {
      {"li x5, 0xfedcba9876543210", 0xfedcba9876543210},
      {"li x5, 0xffffffff", 0xffffffff},
      {"li x5, -9223372036854775808", Word{1} << 63},
      {"la x5, x", kVariable},
      {"lla x5, next", kHere + 4},
  };
  for (const auto& [text, value] : kCases) {
    Machine machine{.pc = kHere};
    machine.run(assemble(text));
    EXPECT_EQ(machine.registers[5], value) << text;
  }
}

TEST(Lowering, ASinglePrecisionValueHasOnesAboveIt) {
  Machine machine{.registers = {0, 0x11223344'55667788}};
  for (const std::string_view text :
       {"fmv.w.x f0,x1", "fmv.s f1,f0", "fmv.x.d x2,f1", "fmv.d.x f0,x1", "fmv.s f1,f0", "fmv.x.d x3,f1"}) {
    machine.run(assemble(text));
  }
  EXPECT_EQ(machine.registers[2], 0xffffffff'55667788);
  EXPECT_EQ(machine.registers[3], 0xffffffff'7fc00000);  // Without them it is the canonical NaN.
}

// The emulators lack Zicond, so these are from its manual.
TEST(Lowering, ConditionalZeroTestsItsSecondRegister) {
  constexpr std::pair<std::uint32_t, Word> kCases[] = {
      {0b0000111'00000'00001'101'00011'0110011, 0},  // czero.eqz x3, x1, x0
      {0b0000111'00010'00001'101'00011'0110011, 7},  // czero.eqz x3, x1, x2
      {0b0000111'00000'00001'111'00011'0110011, 7},  // czero.nez x3, x1, x0
      {0b0000111'00010'00001'111'00011'0110011, 0},  // czero.nez x3, x1, x2
  };
  for (const auto& [word, value] : kCases) {
    Machine machine{.registers = {0, 7, bit(40), 1}};
    machine.run(lowered(decode(word).value()));
    EXPECT_EQ(machine.registers[3], value) << word;
  }
}

TEST(Lowering, CountingAWordsTrailingZerosStopsAt32) {
  Machine machine{.registers = {0, bit(40)}};
  machine.run(assemble("ctzw x2,x1"));
  EXPECT_EQ(machine.registers[2], 32);
}

TEST(Lowering, OnlyAProcessAsksTheSystem) {
  for (const auto& [text, request] : {std::pair{"ecall", SystemRequest::kCall},
                                      {"rdtime x5", SystemRequest::kReadCounter},
                                      {"rdcycle x5", SystemRequest::kReadCounter},
                                      {"rdinstret x5", SystemRequest::kReadCounter}}) {
    EXPECT_TRUE(decode_word(instruction_set(), encode(parse(text)).value())[0].trap) << text;
    Code code;
    StepList out{.code = code, .step_size = 1, .has_system = true};
    lower(parse(text), out);
    EXPECT_TRUE(same(code[0].ops, {{.op = Op::kSystem, .immediate = static_cast<Word>(request)}})) << text;
    Machine machine;
    machine.registers[kSystemResult] = 9;
    EXPECT_TRUE(machine.run_steps(code));
    EXPECT_EQ(machine.registers[5], request == SystemRequest::kCall ? 0 : 9) << text;
  }
}

// The results are QEMU 7.2's.
TEST(Lowering, WordMinimaAndMaximaCompareOnlyWords) {
  struct Case {
    std::string mnemonic;
    Word loaded, operand, stored;
  };
  const Case cases[] = {
      {"amomin.w", 0x1, 0x1ffffffff, 0xffffffff},
      {"amomin.w", 0x80000000, 0xffffffff00000002, 0x80000000},
      {"amomin.w", 0xfffffffe, 0xffffffff, 0xfffffffe},
      {"amomax.w", 0x1, 0x1ffffffff, 0x1},
      {"amomax.w", 0x80000000, 0xffffffff00000002, 0x2},
      {"amomax.w", 0xfffffffe, 0xffffffff, 0xffffffff},
      {"amominu.w", 0x1, 0x1ffffffff, 0x1},
      {"amominu.w", 0x80000000, 0xffffffff00000002, 0x2},
      {"amominu.w", 0xfffffffe, 0xffffffff, 0xfffffffe},
      {"amomaxu.w", 0x1, 0x1ffffffff, 0xffffffff},
      {"amomaxu.w", 0x80000000, 0xffffffff00000002, 0x80000000},
      {"amomaxu.w", 0xfffffffe, 0xffffffff, 0xffffffff},
  };
  for (const auto& [mnemonic, loaded, operand, stored] : cases) {
    Machine machine;
    machine.registers[5] = operand;
    machine.store(0, 4, loaded);
    machine.run(assemble(mnemonic + " x6,x5,(x0)"));
    EXPECT_EQ(machine.load(0, 8), stored) << mnemonic;
    EXPECT_EQ(machine.registers[6], sign_extend(loaded, 32)) << mnemonic;
  }
}

TEST(Registers, AreLoggedByNumber) {
  EXPECT_EQ(instruction_set().find_register("A0").value().canonical, "x10");
  EXPECT_EQ(instruction_set().find_register("fp").value().number, 8);
  EXPECT_EQ(instruction_set().find_register("zero").value().number, std::nullopt);
  for (const std::string_view name : {"", "x", "x32", "x05", "x100", "xa", "t7", "s12", "f0", "pc"}) {
    EXPECT_FALSE(instruction_set().find_register(name)) << name;
  }
}

struct ErrorCase {
  std::string_view text, culprit, cause;
};

constexpr ErrorCase kErrorCases[] = {
    {"", "", "expected an instruction"},
    {"lww x5,0(x6)", "lww", "unknown instruction 'lww'"},
    {"a.very.long.mnemonic.aq", "a.very.long.mnemonic.aq", "unknown instruction"},
    {"lw x32,0(x6)", "x32", "unknown register 'x32'; expected x0-x31"},
    {"j nowhere", "nowhere", "unknown label 'nowhere'"},
    {"lui x5,%hi(y)", "y", "unknown label 'y'"},
    {"lw x5,x6", "x6", "expected an address such as 0(x5), not 'x6'; the form is 'lw rd, imm(rs1)'"},
    {"lw x5,0(x6", "", "expected ')'"},
    {"add x5,x6", "", "expected ','; the forms are 'add rd, rs1, rs2', 'add rd, rs1, imm'"},
    {"nop x5", "x5", "expected the end of the instruction"},
    {"lr.w x5,4(x6)", "4", "expected '(' or an offset of 0"},
    {"slli x5,x6,64", "64", "expected a shift of 0 to 63"},
    {"sraiw x5,x6,32", "32", "expected a shift of 0 to 31"},
    {"lui x5,-1", "-1", "expected a number from 0 to 0xfffff"},
    {"li x5,0x10000000000000000", "0x10000000000000000", "expected a 64-bit number"},
    {"c.lwsp x5,0(x6)", "x6", "expected sp"},
    {"fence wr,rw", "wr", "expected r, w, rw or other letters of iorw in that order"},
    {"fence r,", "", "expected r, w, rw"},
    {"add.aq x5,x6,x7", "add.aq", "'add' takes no annotation"},
    {"lr.w.rl.aq x5,(x6)", "lr.w.rl.aq", "expected .aq, .rl, .aqrl or .aq.rl"},
    {"amoadd x5,x6,(x7)", "amoadd", "each with .w or .d"},
    {"fadd.q f0,f1,f2", "fadd.q", "floating point beyond F and D is not supported"},
    {"fadd.s f0,f1,f2,up", "up", "expected rne, rtz, rdn, rup, rmm or dyn"},
    {"vle8.v v0,(x5)", "vle8.v", "vector instructions are out of scope"},
    {"csrr x5,mhartid", "mhartid", "system instructions are out of scope"},
    {"rdtime x5", "rdtime", "system instructions are out of scope"},
    {"sfence.vma", "sfence.vma", "address translation is out of scope"},
    {"ecall", "ecall", "faults and exceptions are out of scope"},
    {"clmul x5,x6,x7", "clmul", "carry-less multiplication"},
};

TEST(Diagnostics, NameTheTokenAndWhatWouldWork) {
  constexpr std::uint32_t kOffset = 100;
  for (const auto& [text, culprit, cause] : kErrorCases) {
    try {
      TestScope scope(kRegisterCount, kVariable);
      assemble_steps(instruction_set(), text, scope, kHere, kOffset);
      ADD_FAILURE() << "accepted: " << text;
    } catch (const InputError& error) {
      EXPECT_EQ(text.substr(error.span().offset - kOffset, error.span().length), culprit) << text;
      EXPECT_THAT(error.what(), testing::HasSubstr(std::string(cause))) << text;
    }
  }
}

}  // namespace
}  // namespace ravel::isa::riscv
