// `ravel hardware`, natively on x86-64 and under qemu-user for the others.
#include <sched.h>

#include "ravel/limits.hpp"
#include "tests/ui/cli/harness.hpp"

namespace ravel::cli {
namespace {

using testing::HasSubstr;

class Hardware : public CliTest {
 protected:
  void SetUp() override {
    CliTest::SetUp();
#ifndef __x86_64__
    GTEST_SKIP() << "these tests need an x86-64 host";
#endif
  }

  // A test with one possible state must end there every time, and print it as the model does.
  void expect_only(const std::string& test, const std::string& state, Words options = {}) {
    write("t", test);
    options.insert(options.begin(), {"hardware", "t", "--runs", "50"});
    const Finished run = ravel(options);
    EXPECT_EQ(run.status, 0) << run.err;
    EXPECT_THAT(run.out, HasSubstr("(1 states)\n50    *>" + state + "\nOk\n"));
    EXPECT_THAT(ravel({"t"}).out, HasSubstr("States 1\n" + state + "\n"));
  }
};

TEST_F(Hardware, StoreBufferingIsSeenAndBreaksOnlySequentialConsistency) {
  cpu_set_t cores;
  if (sched_getaffinity(0, sizeof cores, &cores) != 0 || CPU_COUNT(&cores) < 2) GTEST_SKIP() << "this needs two cores";
  const std::string test = RAVEL_SOURCE_DIR "/examples/x86/iwp2.3.a-amd4.litmus";
  Finished run;
  EXPECT_TRUE(eventually([&] {
    run = ravel({"hardware", "--runs", "100000", "--model", "sc", test});
    return run.status != 0;
  }));
  EXPECT_EQ(run.status, 1);
  EXPECT_THAT(run.out, testing::ContainsRegex("\nForbidden 0:E.X=0; 1:E.X=0;\n"));
  write("hardware.log", run.out);
  write("tso.log", ravel({test}).out);
  EXPECT_THAT(ravel({"compare", "--subset", "hardware.log", "tso.log"}).out, HasSubstr("1 within"));
}

TEST_F(Hardware, X86KeepsRegistersFlagsPointersAndTheStack) {
  expect_only(R"(X86_64 a\b%s { int t[2]={1,-2}; uint64_t s[2]; uint64_t p=t; 0:rsp=s+16; 0:rdi=7; 0:rbp=9; }
 P0 ; setc %dl ; pushq %rdi ; popq %rbx ; movq (p),%rax ; lock addl $-3,4(%rax) ; js L ; movl $5,(t) ; L: leaq 4(%rax),%rcx ;
exists (0:rbx=7 /\ 0:rcx=t+4 /\ 0:rdx=0 /\ 0:rbp=9 /\ t={1,-5}))",
              "0:rbx=7; 0:rcx=t+4; 0:rdx=0; 0:rbp=9; t={1,-5};");
  expect_only("X86 T { 0:%a=x; } P0 ; MOV [%a],$-1 ; MOVZX EAX,BYTE PTR [x] ; exists (0:EAX=255 /\\ x=-1)",
              "0:EAX=255; [x]=-1;");
}

TEST_F(Hardware, TakesTheMostThreads) {
  std::string names = "P0";
  std::string code = "MOV EAX,$0";
  for (std::size_t id = 1; id < kMaxThreads; ++id) {
    names += "|P" + std::to_string(id);
    code += "|MOV EAX,$" + std::to_string(id);
  }
  const std::string last = std::to_string(kMaxThreads - 1);
  const std::string state = last + ":EAX=" + last + ";";
  expect_only("X86 T {}" + names + ";" + code + "; exists " + state, state);
}

TEST_F(Hardware, OtherArchitecturesRunUnderAnEmulator) {
  expect_only(R"(AArch64 T { 0:%p=x; 1:X30=x; 1:X19=2; }
 P0 | P1 ; MOV W0,#1 | CBNZ W19,Go ; STADD W0,[%p] | MOV W19,#9 ; | Go: STADD W19,[X30] ; exists (x=3 /\ 1:X19=2))",
              "1:X19=2; [x]=3;", {"--cc", "aarch64-linux-gnu-gcc -static", "--runner", "qemu-aarch64"});
  expect_only(R"(RISCV T { 0:sp=w; 1:gp=w; 1:tp=2; }
 P0 | P1 ; li a0,1 | fence r,w ; amoadd.w.aq.rl x0,a0,(sp) | amoadd.w ra,tp,(gp) ; exists (w=3))",
              "[w]=3;", {"--cc", "riscv64-linux-gnu-gcc -static", "--runner", "qemu-riscv64"});
}

TEST_F(Hardware, EmittedHarnessesBuildWithoutWarningsAndRunAlone) {
  write("t", "X86 ../$(x) {} P0 | P1 ; MOV [x],$1 | MOV EAX,[x] ; filter (1:EAX=2) exists (x=1)");
  EXPECT_EQ(ravel({"hardware", "--emit", "out", "--runs", "10", "t"}).out, "out/_.___x_.c\n");
  ASSERT_EQ(std::system("make -s -C out run CFLAGS='-O2 -Wall -Wextra -Werror'"), 0);
  EXPECT_THAT(read("out/hardware.log"), HasSubstr("Test ../$(x) Allowed\nHistogram (0 states)\nNo\n"));
}

TEST_F(Hardware, WhatCannotRunIsRefusedOrCut) {
  write("arm", small_test("T"));
  write("ppc", "PPC T {} P0; li r1,1; exists (0:r1=1)");
  write("label", "X86_64 T { 0:rax=P0:L; } P0; L: nop; exists (0:rbx=0)");
  write("t", "X86 T {} P0; MOV EAX,$1; exists (0:EAX=1)");
  const struct {
    Words arguments;
    int status;
    std::string expected;
  } cases[] = {{{"hardware", "arm"}, 2, "use --emit DIR"},
               {{"hardware", "ppc"}, 2, "no harness for POWER"},
               {{"hardware", "label"}, 2, "label's address"},
               {{"hardware", "t", "--cc", "./absent"}, 2, "cannot run './absent'"},
               {{"hardware", "t", "--runs", "4000000000", "--timeout", "0.2"}, 3, "the runs were cut short"}};
  for (const auto& [arguments, status, expected] : cases) {
    SCOPED_TRACE(testing::PrintToString(arguments));
    const Finished run = ravel(arguments);
    EXPECT_EQ(run.status, status);
    EXPECT_THAT(run.err, HasSubstr(expected));
  }
}

}  // namespace
}  // namespace ravel::cli
