// The two syntaxes, what the memory model is told, errors, and x86's needs of the litmus format.
#include <fmt/ranges.h>
#include <gmock/gmock.h>

#include "litmus/litmus.hpp"
#include "ravel/limits.hpp"
#include "ravel/set_names.hpp"
#include "tests/isa/x86/samples.hpp"

namespace ravel::isa::x86 {
namespace {

using enum Mode;
using testing::HasSubstr;

TEST(Syntax, BothSyntaxesLowerAlikeAndWithinTheRulesOfMicroOps) {
  std::mt19937_64 random(2);
  for (const Mode mode : {k32, k64}) {
    for (const Sample& sample : make_samples(mode, 100, random)) {
      if (has(*sample.row, kOnlyCompiled)) continue;
      SCOPED_TRACE(sample.intel + " / " + sample.att);
      const Code code = steps_of(sample.intel, mode);
      ASSERT_TRUE(std::ranges::equal(code, steps_of(sample.att, mode), same, &Instruction::ops, &Instruction::ops));
      for (const Instruction& step : code) {
        ASSERT_LE(step.ops.size(), kMaxMicroOps);
        const auto store = std::ranges::find(step.ops, Op::kStore, &MicroOp::op);
        ASSERT_EQ(std::ranges::count(store, step.ops.end(), Op::kLoad, &MicroOp::op), 0);
      }
    }
  }
}

TEST(Syntax, OtherSpellingsMeanTheSame) {
  constexpr struct {
    Mode mode;
    std::string_view text, plain;
  } kCases[] = {
      {k32, "MOV [x],$1", "movl $1,x"},
      {k32, "mov  [ x ] ,  - 1", "movl $-1,x"},
      {k32, "MOVB [x],$1", "movb $1,x"},
      {k32, "MOVL EAX,EBX", "movl %ebx,%eax"},
      {k32, "MOV EAX,DWORD PTR [%r]", "movl (%r),%eax"},
      {k32, "MOV %r,$x", "movl $x,%r"},
      {k32, "MOV EAX,[EBX+ESP]", "movl (%esp,%ebx),%eax"},
      {k32, "LOCK INC [x]", "lock; incl (x)"},
      {k32, "XCHG EAX,[x]", "xchg (x),%eax"},
      {k32, "push 1", "pushl $1"},
      {k64, "movl [x],%eax", "movl x,%eax"},
      {k64, "movq $1,[x]", "movq $1,x"},
      {k64, "mov eax, DWORD PTR x[rip]", "movl x,%eax"},
      {k64, "mov eax, DWORD PTR -4[rbp]", "movl -4(%rbp),%eax"},
      {k64, "inc dword [x]", "incl x"},
      {k64, "inc dword ptr x", "incl x"},
      {k64, "cmovl %ebx,%eax", "cmovll %ebx,%eax"},
      {k64, "setb (x)", "setbb x"},
      {k64, "movzx %bl,%eax", "movzbl %bl,%eax"},
      {k64, "mov rax,QWORD PTR fs:40", "movq %fs:40,%rax"},
      {k64, "mov rax,[fs:40]", "movq %fs:40,%rax"},
      {k64, "mov eax,[16]", "movl (16),%eax"},
  };
  for (const auto& [mode, text, plain] : kCases) EXPECT_TRUE(same(assemble(text, mode), assemble(plain, mode))) << text;
}

std::string effects(std::string_view text, Mode mode) {
  constexpr Strength kSc = Strength::kSequentiallyConsistent;
  constexpr AccessKind kLockedLoad{.release = kSc, .atomicity = Atomicity::kAtomic};
  constexpr AccessKind kLockedStore{
      .acquire = kSc, .release = kSc, .atomicity = Atomicity::kAtomic, .no_forwarding = true};
  std::vector<std::string> words;
  for (const MicroOp& op : assemble(text, mode)) {
    if (op.op == Op::kLoad || op.op == Op::kStore) {
      const bool locked = op.access == (op.op == Op::kLoad ? kLockedLoad : kLockedStore);
      const bool in_sequence = op.access == AccessKind{.in_sequence = true};
      const char* const kind = locked ? "!" : in_sequence ? "+" : op.access == AccessKind{} ? "" : "?";
      words.push_back(fmt::format("{}{}{}", op.op == Op::kLoad ? 'R' : 'W', op.size, kind));
    }
    if (op.op == Op::kName) words.emplace_back(kSetNames[op.immediate]);
    if (op.op == Op::kBarrier) words.emplace_back(op.barrier == BarrierKind{true, true, true, true} ? "fence" : "?");
    if (op.op == Op::kCall) words.emplace_back("call");
    if (op.op == Op::kReturn) words.emplace_back("return");
    if (op.op == Op::kGuess || op.op == Op::kPick) words.emplace_back("guess");
  }
  return fmt::format("{}", fmt::join(words, " "));
}

TEST(Lowering, TellsTheModelOfEachAccess) {
  // ! marks a locked access, and + one that is in sequence.
  constexpr std::pair<std::string_view, std::string_view> kCases[] = {
      {"MOV [x],$1", "W4"},
      {"MOV AH,[x]", "R1"},
      {"LEA EAX,[x]", ""},
      {"CMP [x],1", "R4"},
      {"INC [x]", "R4 W4"},
      {"LOCK; INC [x]", "R4! W4!"},
      {"XCHG AX,[x]", "R2! W2!"},
      {"LOCK XCHG EAX,[x]", "R4! W4!"},
      {"XCHG EAX,EBX", ""},
      {"CMPXCHG [x],EBX", "R4 W4"},
      {"LOCK CMPXCHG [x],EBX", "R4! W4!"},
      {"LOCK BTS [x],EAX", "R4! W4!"},
      {"CMOVE EAX,[x]", "R4"},
      {"MFENCE", "MFENCE fence"},
      {"LFENCE", "LFENCE"},
      {"SFENCE", "SFENCE"},
      {"PUSH [x]", "R4 W4"},
      {"CALL [x]", "R4 W4 call"},
      {"RET", "R4 return"},
      {"PUSHAD", "W4+ W4+ W4+ W4+ W4+ W4+ W4+ W4+"},
      {"POPAD", "R4+ R4+ R4+ R4+ R4+ R4+ R4+"},
  };
  for (const auto& [text, expected] : kCases) EXPECT_EQ(effects(text, k32), expected) << text;
}

TEST(Lowering, LocksAPairOnlyByItsPrefix) {
  EXPECT_EQ(effects("cmpxchg16b [x]", k64), "R8 R8 W8 W8");
  for (const MicroOp& op : assemble("lock cmpxchg16b [x]", k64)) {
    if (op.op == Op::kLoad || op.op == Op::kStore) {
      EXPECT_TRUE(op.access.indivisible && op.access.atomicity == Atomicity::kAtomic);
    }
  }
}

TEST(Lowering, KeepsCommonInstructionsShort) {
  constexpr std::pair<std::string_view, std::size_t> kCases[] = {
      {"MOV [x],$1", 3}, {"MOV EAX,[x]", 3}, {"MOV EAX,$1", 2}, {"XCHG [x],EAX", 6}, {"JNE target", 5}};
  for (const auto& [text, count] : kCases) EXPECT_EQ(assemble(text, k32).size(), count) << text;
}

// The text that the error points at, then its cause.
template <typename Action>
std::string error_of(std::string_view text, Action action) {
  try {
    action();
  } catch (const InputError& error) {
    return fmt::format("<{}> {}", text.substr(error.span().offset, error.span().length), error.what());
  }
  return "no error";
}

TEST(Diagnostics, PointAtTheCause) {
  constexpr struct {
    Mode mode;
    std::string_view text, expected;
  } kCases[] = {
      {k32, "MOVE EAX,1", "<MOVE> unknown or unsupported instruction"},
      {k32, "FLD [x]", "<FLD> unsupported instruction 'FLD': floating-point arithmetic"},
      {k32, "REP SCASB", "<SCASB> unsupported instruction 'SCASB': the only string"},
      {k32, "REP INC EAX", "<INC> 'INC' takes no REP prefix"},
      {k64, "movnti %eax,(x)", "<movnti> unsupported instruction 'movnti': non-temporal"},
      {k64, "syscall", "<syscall> unsupported instruction 'syscall': system"},
      {k64, "movq %zmm0,%rax", "<%zmm0> unsupported register '%zmm0': the vectors are XMM0"},
      {k64, "paddb %ymm0,%ymm1", "<%ymm1> '%ymm1' has 256 bits; expected 128"},
      {k64, "vpaddb %xmm0,%ymm1,%ymm2", "<%xmm0> '%xmm0' has 128 bits; expected 256"},
      {k64, "vpaddb %xmm0,%xmm1", "<vpaddb> wrong number of operands; the form is 'vpaddb vec/mem, vec, vec'"},
      {k64, "pcmpistri $0,%xmm0,%xmm1", "too many steps for a litmus test"},
      {k64, "movd %xmm0,%rax", "<%rax> '%rax' has 64 bits; expected 32"},
      {k64, "addl %xmm0,%eax", "<%xmm0> expected reg/mem/imm"},
      {k64, "mov rax,[gs:0]", "<gs> unsupported register 'gs': segment"},
      {k32, "MOV RAX,1", "<RAX> the register 'RAX' is 64-bit only"},
      {k32, "movq $1,(x)", "<movq> 'movq' has 64 bits; expected 8 or 16 or 32"},
      {k64, "PUSHAD", "<PUSHAD> 'PUSHAD' is 32-bit only"},
      {k64, "push eax", "<eax> 'eax' has 32 bits; expected 16 or 64"},
      {k32, "MOV EAX,%ebx", "<%ebx> 'EAX' is Intel syntax but '%ebx' is AT&T"},
      {k32, "mov [x],%eax", "<%eax> '[' is Intel syntax but '%eax' is AT&T"},
      {k32, "mov $1,eax", "<eax> 'eax' is Intel syntax but '$1' is AT&T"},
      {k64, "movq rbx,rax", "<rax> 'rax' is Intel syntax but 'movq' is AT&T"},
      {k32, "MOV %a,%b", "<MOV> nothing says whether these operands are in Intel's order"},
      {k32, "MOV EAX,x", "<x> 'x' is not a register; write '[x]'"},
      {k64, "movl 1,%eax", "<1> '1' is ambiguous"},
      {k32, "mov $1,(x)", "<mov> nothing gives the operand size; add a suffix"},
      {k64, "MOV [x],1", "<MOV> nothing gives the operand size; write BYTE"},
      {k32, "MOVZX EAX,[x]", "<[x]> nothing gives this operand's size"},
      {k32, "MOVZX AX,BX", "<BX> expected a source smaller"},
      {k64, "movzlq %eax,%rax", "<%eax> 'movzlq' has no form for 32 bits"},
      {k32, "MOV EAX,BX", "<BX> 'BX' has 16 bits but 'EAX' has 32"},
      {k32, "MOV AL,256", "<256> '256' does not fit in 8 bits"},
      {k64, "and rax,0x80000000", "<0x80000000> '0x80000000' is not a signed 32-bit number"},
      {k32, "MOV EAX,10h", "<10h> expected a number of up to 64 bits"},
      {k32, "MOV EAX,#1", "<#1> expected a register, a number or a symbol"},
      {k32, "MOV EAX,", "<> expected a register, a number or a symbol"},
      {k32, "MOV EAX EBX", "<EBX> expected ',' or the end"},
      {k32, "MOV [x],[x]", "<[x]> only one operand may be memory"},
      {k32, "MOV 1,EAX", "<1> expected reg/mem, not '1'; the form is 'MOV reg/mem, reg/mem/imm'"},
      {k32, "SHL EAX,BL", "<BL> expected CL/imm8"},
      {k32, "INC", "<INC> wrong number of operands"},
      {k32, "IMUL EAX,EBX,1,2,3", "<3> too many operands"},
      {k32, "MOV EAX,[EBX*3]", "<3> expected a scale of 1, 2, 4 or 8"},
      {k32, "MOV EAX,[EBX-ECX]", "<-ECX> expected a number after '-'"},
      {k32, "MOV EAX,[EBX+ECX+EDX]", "<+EDX> too many registers"},
      {k32, "MOV EAX,[ESP*2]", "<[ESP*2]> the stack pointer cannot be an index"},
      {k32, "MOV EAX,[BX]", "<BX> expected a register of 32 or 64 bits"},
      {k32, "MOV EAX,[x+x]", "<+x> expected a number after the first symbol"},
      {k64, "mov eax,[rax+ebx]", "<+ebx> expected a base and an index of the same size"},
      {k64, "mov eax,[rip+8]", "<[rip+8]> RIP needs a symbol"},
      {k64, "mov eax,[0x80000000]", "<[0x80000000]> this displacement does not fit"},
      {k64, "mov ah,sil", "<ah> 'ah' cannot be used with a register that is 64-bit only"},
      {k32, "MOV EAX,1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1", "<> this instruction is too long"},
      {k32, "JNE nowhere", "<nowhere> unknown symbol 'nowhere'; expected a label"},
      {k32, "JMP target+2", "<target+2> expected a label"},
      {k64, "jmp (x)", "<(x)> expected a label, or '*'"},
      {k32, "LOCK MOV [x],1", "<MOV> 'MOV' takes no LOCK prefix"},
      {k32, "LOCK ADD EAX,[x]", "<LOCK> LOCK needs a destination in memory"},
      {k32, "LOCK XCHG EAX,EBX", "<LOCK> LOCK needs a destination in memory"},
      {k32, "LOCK", "<LOCK> expected an instruction beside this prefix"},
  };
  for (const auto& row : kCases) {
    EXPECT_THAT(error_of(row.text, [&] { assemble(row.text, row.mode); }), HasSubstr(row.expected)) << row.text;
  }
}

TEST(Litmus, CodeCreatesVariablesAndLockDoesNotEndARow) {
  const Program program =
      parse_litmus("X86 T {} P0|P1; LOCK; INC [x] | L: lock ; DEC [y]; MOV EAX,[x] | JNE L;").program;
  EXPECT_EQ(program.memory.size(), 2U);
  for (const Thread& thread : program.threads) EXPECT_EQ(thread.code.size(), 2U);
}

TEST(Litmus, RegistersHaveTheNamesAndOrderOfHerdsLogs) {
  const LitmusTest test =
      parse_litmus("X86_64 T {0:%rbx=7; %p=x} P0; incl (%p); locations [0:R8; 0:%rsp; 0:esi; 0:bl; %p]");
  EXPECT_EQ(test.program.threads[0].registers[kBx], 7U);
  std::vector<std::string> names;
  names.reserve(test.condition.shown.size());
  for (const std::size_t index : test.condition.shown) names.push_back(test.condition.locations[index].name);
  EXPECT_THAT(names, testing::ElementsAre("0:rbx", "0:rsi", "0:rsp", "0:r8", "0:%p"));
}

TEST(Litmus, TheOtherSyntaxNeedsASettingOrATellingOperand) {
  constexpr std::pair<std::string_view, std::string_view> kCases[] = {
      {"X86_64 T\nSyntax=intel\n{} P0; mov rbx,rax;", "X86_64 T {} P0; movq %rax,%rbx;"},
      {"X86_64 T {} P0; mov rbx,1;", "X86_64 T {} P0; movq $1,%rbx;"},
      {"X86_64 T {} P0; mov rbx,QWORD PTR [x];", "X86_64 T {} P0; movq (x),%rbx;"},
      {"X86_64 T {} P0; inc rbx;", "X86_64 T {} P0; incq %rbx;"},
      {"X86 T\nSyntax=gas\n{} P0; movl %eax,%ebx;", "X86 T {} P0; MOV EBX,EAX;"},
      {"X86 T\nSyntax= ATT\n{} P0; movl (%ecx),%ebx;", "X86 T {} P0; MOV EBX,[ECX];"},
      {"X86 T {} P0; movl (x),%ebx;", "X86 T {} P0; MOV EBX,[x];"},
  };
  const auto ops = [](std::string_view text) { return parse_litmus(text).program.threads[0].code[0].ops; };
  for (const auto& [text, other] : kCases) EXPECT_TRUE(same(ops(text), ops(other))) << text;
}

TEST(Litmus, RefusesWhatWouldBeMisread) {
  constexpr std::pair<std::string_view, std::string_view> kCases[] = {
      {"X86_64 T {%rax=1} P0;", "<%rax> this is not a symbolic register"},
      {"X86 T {0:%ah=1} P0;", "<0:%ah> unknown or unsupported register"},
      {"X86 T {0:RAX=1} P0;", "<0:RAX> unknown or unsupported register"},
      {"X86 T {} P0; LOCK;\nINC [x];", "<LOCK> expected an instruction beside this prefix"},
      {"X86_64 T {} P0; mov rbx,rax;", "<mov> this looks like Intel syntax, but the test is in AT&T syntax"},
      {"X86_64 T {} P0; MOV EAX,[x];", "add 'Syntax=intel' to the header"},
      {"X86_64 T {} P0; add [x],rax;", "<add> this looks like Intel"},
      {"X86 T {} P0; movl %eax,%ebx;", "<movl> this looks like AT&T syntax, but the test is in Intel syntax"},
      {"X86 T {} P0; MOVL [x],%eax;", "add 'Syntax=att' to the header"},
      {"X86 T {} P0; MOVL (%p),%q;", "<MOVL> this looks like AT&T"},
      {"X86 T {} P0; inc %eax;", "<inc> this looks like AT&T"},
      {"X86 T\nSyntax=masm\n{} P0;", "<Syntax> unknown syntax 'masm'"},
      {"X86 T {} P0; JMP x;", "<x> unknown symbol"},
      {"X86 T {} P0; INC [a%b];", "<a%b> unknown symbol"},
  };
  for (const auto& row : kCases) {
    EXPECT_THAT(error_of(row.first, [&] { parse_litmus(row.first); }), HasSubstr(row.second));
  }
}

}  // namespace
}  // namespace ravel::isa::x86
