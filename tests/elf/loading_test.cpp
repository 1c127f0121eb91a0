// What the front end says of bad files and unsupported programs, and how it names things.
#include <gmock/gmock.h>

#include <random>

#include "src/explore/trace/replay.hpp"
#include "tests/elf/round_robin.hpp"
#include "tests/support/compile.hpp"
#include "tests/support/seeds.hpp"

namespace ravel::testing {
namespace {

using ::testing::AllOf;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::StartsWith;

constexpr std::string_view kVariables = R"(#include <stdatomic.h>
struct { char tag; union { unsigned word; struct { short owner, next; }; }; atomic_long slots[2][3]; } lock;
int x = -1, *pointer = &x;
unsigned char small[2] = {200, 1};
__thread int own;
static inline __attribute__((always_inline)) void bump(void) {
  lock.next = 5;
}
int main(void) {
  static volatile int calls;
  calls = 2;
  bump();
})";

const std::string& variables_file() {
  static const std::string file = read_bytes(compile_text(kVariables));
  return file;
}

std::string refusal(std::string_view file, const ElfOptions& options = {}) {
  try {
    load_elf(file, options);
  } catch (const InputError& error) {
    return error.what();
  }
  return "accepted";
}

std::string fault_of(std::string_view source, const Build& build = {}) {
  return run_round_robin(read_bytes(compile_text(source, build))).fault;
}

TEST(Loading, RefusesFilesThatItCannotRun) {
  constexpr std::string_view kEmpty = "int main(void) {}";
  EXPECT_THAT(refusal(read_bytes(compile_text(kEmpty, {.flags = "-s"}))), HasSubstr("stripped"));
  EXPECT_THAT(refusal(read_bytes(compile_text(kEmpty, {.flags = "-c"}))), HasSubstr("object file"));
  EXPECT_THAT(refusal(read_bytes(compile_text("int f;", {.flags = "-shared"}))), HasSubstr("no function 'main'"));
  std::string foreign = variables_file();
  foreign[18] = 21;
  EXPECT_THAT(refusal(foreign), HasSubstr("is for POWER"));
  for (const std::size_t size : {std::size_t{4}, std::size_t{63}, std::size_t{900}, foreign.size() - 1}) {
    EXPECT_THAT(refusal(variables_file().substr(0, size)), HasSubstr("truncated")) << size;
  }
  EXPECT_TRUE(is_elf(foreign));
  EXPECT_FALSE(is_elf("AArch64 MP"));
}

TEST(Loading, DamagedFilesAreLoadedOrRefused) {
  std::mt19937_64 random(1);
  std::uint64_t refused = 0;
  for (std::uint64_t i = 0; i < seeds(300); ++i) {
    std::string file = variables_file();
    for (int n = 0; n < 8; ++n)
      file[n < 2 ? random() % 2000 : file.size() - 1 - random() % 8000] = static_cast<char>(random());
    refused += refusal(file, {.observe = {"lock.next"}}) != "accepted" ? 1 : 0;
  }
  EXPECT_GT(refused, 0);
}

TEST(Loading, UnknownCallsAndInstructionsAreNamedWithTheirLines) {
  constexpr std::string_view kCall = "#include <stdio.h>\nint main(void) {\n  return !fopen(\"x\", \"r\");\n}";
  constexpr std::string_view kFloat = "volatile double x;\nint main(void) {\n  x = x * x;\n}";
  const std::pair<std::string_view, std::string> privileged[] = {
      {"aarch64", "hvc 0"}, {"riscv64", "wfi"}, {"x86_64", "vmcall"}};
  for (const auto& [target, instruction] : privileged) {
    for (const char* flags : {"-O2", "-O0 -static"}) {
      EXPECT_THAT(fault_of(kCall, {target, flags}), AllOf(StartsWith("test.c:3:"), HasSubstr("calls 'fopen")));
    }
    EXPECT_EQ(fault_of(kFloat, {target}), "");
    EXPECT_THAT(fault_of("int main(void) {\n  __asm__(\"" + instruction + "\");\n}", {target}),
                AllOf(StartsWith("test.c:2:"), HasSubstr("the instruction"), HasSubstr("is not supported")));
  }
}

TEST(Loading, ProgramsFailAndRunOutOfRoom) {
  EXPECT_THAT(fault_of("int main(void) { return 3; }"), HasSubstr("main returns a status other than 0"));
  EXPECT_THAT(fault_of("int main(void) { __builtin_exit(1); }"), HasSubstr("exits with a status other than 0"));
  EXPECT_THAT(fault_of("void *p; int main(void) { p = __builtin_malloc(5000000); }"), HasSubstr("--heap"));
  for (const std::string_view target : kTargets) {
    EXPECT_THAT(fault_of("int main(void) { __builtin_trap(); }", {target}), HasSubstr("trap instruction"));
  }
  EXPECT_THAT(fault_of("#include <pthread.h>\nvoid *f(void *p) { return p; }\n"
                       "int main(void) { for (pthread_t t;;) pthread_create(&t, 0, f, 0); }"),
              HasSubstr("more than 64 threads"));
}

TEST(Loading, ThreadStartWordsStartThreadsWithoutLibc) {
  constexpr std::string_view kSource = R"(volatile long x, id;
void child(void) { x = 7; }
int main(void) {
#ifdef __riscv
  register long io __asm__("x10") = (long)child;
  __asm__ volatile(".word 0xc0de000b" : "+r"(io) : : "memory");
#else
  register long in __asm__("x0") = (long)child, io __asm__("x3");
  __asm__ volatile(".word 0xd50bb003" : "=r"(io) : "r"(in) : "memory");
#endif
  id = io;
})";
  for (const std::string_view target : {"aarch64", "riscv64"}) {
    const std::string file = read_bytes(compile_text(kSource, {target, "-O2 -static -nostdlib -e main"}));
    EXPECT_THAT(run_round_robin(file, {.threads = 4, .observe = {"x,id"}}).outcome, ElementsAre(7, 1)) << target;
  }
}

TEST(Questions, NameGlobalVariablesAndTheirMembers) {
  ElfOptions options{.condition = R"(x=-1 /\ lock.next=5 /\ small[0]=200 /\ pointer=x /\ calls=2)"};
  const litmus::Condition condition = load_elf(variables_file(), options).test.condition;
  EXPECT_EQ(condition.quantifier, litmus::Quantifier::kExists);
  std::vector<Word> outcome = run_round_robin(variables_file(), options).outcome;
  EXPECT_TRUE(condition.holds(condition.proposition, outcome));
  outcome[1] = 4;
  EXPECT_FALSE(condition.holds(condition.proposition, outcome));
  EXPECT_EQ(load_elf(variables_file(), {.condition = "~exists (x=1)"}).test.condition.quantifier,
            litmus::Quantifier::kNotExists);
}

TEST(Questions, SayWhatIsWrongWithThem) {
  const std::pair<const char*, const char*> cases[] = {
      {"y=1", "no global variable 'y'"}, {"lock=1", "name a member"}, {"lock.prev=1", "no member 'prev'"},
      {"own=1", "thread-local"},         {"0:X0=1", "not registers"}, {"x=", "expected"},
      {"small[2]=0", "outside"}};
  for (const auto& [condition, cause] : cases) {
    EXPECT_THAT(refusal(variables_file(), {.condition = condition}), HasSubstr(cause));
  }
}

TEST(DebugInfo, NamesMembersAndInlinedCalls) {
  for (const bool uses_clang : {false, true}) {
    const CompiledProgram compiled = load_elf(read_bytes(compile_text(kVariables, {.uses_clang = uses_clang})));
    const Address lock = compiled.image->find("lock")->place.address;
    EXPECT_EQ(compiled.debug->name_of({lock + 4, 4}), "lock.word");
    EXPECT_EQ(compiled.debug->name_of({lock + 4, 2}), "lock.owner");
    EXPECT_EQ(compiled.debug->name_of({lock + 40, 8}), "lock.slots[1][1]");
    EXPECT_EQ(compiled.debug->name_of({0, 4}), "");
    std::vector<std::string> stacks;
    const Footprint main = compiled.image->find("main")->place;
    for (Address address = main.address; address < main.end(); address += 4) {
      std::string& stack = stacks.emplace_back();
      for (const elf::SourceLine& line : compiled.debug->lines_at(address)) {
        stack += line.file + ":" + std::to_string(line.line) + " " + line.function + ";";
      }
    }
    EXPECT_THAT(stacks, ::testing::Contains("test.c:7 bump;test.c:12 main;"));
  }
}

// Such a trace is of a program whose threads had only the registers that it mentioned.
TEST(Loading, AStoredTraceKnowsItsProgramWithFewerRegisters) {
  Program program = load_elf(read_bytes(compile_text("int main(void) {}")), {}).test.program;
  Program earlier = program;
  earlier.threads[0].registers.resize(42);
  const Trace stored{.program = fingerprint(earlier)};
  EXPECT_TRUE(trace::is_trace_of(stored, program));
  ++program.threads[0].registers[1];
  EXPECT_FALSE(trace::is_trace_of(stored, program));
}

}  // namespace
}  // namespace ravel::testing
