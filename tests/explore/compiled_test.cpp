// Compiled programs under the operational rules: stepping, random traces and exhaustive search.
#include <gmock/gmock.h>

#include "tests/explore/support.hpp"
#include "tests/support/compile.hpp"

namespace ravel::testing {
namespace {

std::unique_ptr<const OpenedInput> open_c_example(const std::string& name, const Build& build) {
  return open_file(compile(RAVEL_SOURCE_DIR "/examples/c/" + name + ".c", build));
}

std::size_t line_of(const OpenedInput& input, const Violation& violation) {
  return input.names->line(violation.span.offset, violation.span).value_or(SourceLine{}).number;
}

TEST(Compiled, RandomTracesFindEachWeakenedExampleAndReplay) {
  const std::pair<std::string, Build> cases[] = {
      {"message_passing", {"aarch64", "-O0 -DWEAK"}},  {"ticket_lock", {"aarch64", "-O2 -DWEAK"}},
      {"seqlock", {"riscv64", "-O2 -DWEAK"}},          {"treiber_stack", {"riscv64", "-O2 -DWEAK"}},
      {"spin_unlock_wait", {"aarch64", "-O2 -DWEAK"}},
  };
  for (const auto& [name, build] : cases) {
    SCOPED_TRACE(name + " " + describe(build));
    const auto input = open_c_example(name, build);
    const TracedExploration found = sample(input->test.program, {}, {.traces = 20'000});
    ASSERT_TRUE(found.exploration.violation);
    EXPECT_EQ(found.exploration.violation->kind, Violation::Kind::kFailure);
    const Session session(input->test.program, *input->names, parse_trace(format_trace(*found.violation_trace)));
    ASSERT_TRUE(session.view().fault);
    EXPECT_EQ(session.view().fault->span.offset, found.exploration.violation->span.offset);
  }
}

TEST(Compiled, TheFlatRulesSettleMessagePassing) {
  for (const std::string_view target : kTargets) {
    for (const bool is_weak : {false, true}) {
      SCOPED_TRACE(target);
      const auto input = open_c_example("message_passing", {target, is_weak ? "-O2 -DWEAK" : "-O2"});
      const Exploration found = explore(input->test.program, {.engine = Engine::kRules});
      EXPECT_EQ(found.violation.has_value(), is_weak && target != "x86_64");
      EXPECT_FALSE(found.cuts.any());
    }
  }
}

// Message passing through a variable on main's stack, with a call between the accesses.
TEST(Compiled, PrivateMemoryLosesNoOutcome) {
  constexpr std::string_view kSource = R"(#include <pthread.h>
    volatile int flag; int saw_flag, saw_data;
    __attribute__((noinline)) int get(volatile int* p) { return *p; }
    void* run(void* data) { saw_flag = get(&flag); saw_data = get(data); return 0; }
    int main() { volatile int data = 0; pthread_t t; pthread_create(&t, 0, run, (void*)&data);
                 data = 1; __sync_synchronize(); flag = 1; pthread_join(t, 0); })";
  for (const Build& build : {Build{"aarch64", "-O0"}, Build{"riscv64", "-O0"}, Build{"x86_64", "-O2"}}) {
    const auto input = open_input(read_bytes(compile_text(kSource, build)), {.observe = {"saw_flag", "saw_data"}});
    const std::size_t expected = build.target == "x86_64" ? 3 : 4;
    const Exploration found = explore(input->test.program, {.engine = Engine::kRules});
    EXPECT_EQ(found.outcomes.size(), expected) << describe(build);
    EXPECT_FALSE(found.cuts.any());
    EXPECT_EQ(sample(input->test.program, {}, {.traces = 500}).exploration.outcomes, found.outcomes) << describe(build);
  }
}

struct MishapCase {
  std::string_view body;  // Of a thread, on line 4. Main sets `flag` to 1 and joins it.
  std::optional<Violation::Kind> expected;
  std::string_view reason;
};

constexpr MishapCase kMishapCases[] = {
    {"while (flag != 2) {}", Violation::Kind::kHang, "nobody writes 2"},
    {"do (void)*(volatile int *)&plain; while (*(volatile int *)&flag != 2);", Violation::Kind::kHang,
     "the unused loads may stay in flight"},
    {"if (flag == 0) while (!plain) {}", Violation::Kind::kHang,
     "the compiler hoists the load, and leaves an empty loop"},
    {"while (flag != 1) {}", std::nullopt, "main writes 1 in the end"},
    {"if (flag == 0) *null = 1;", Violation::Kind::kBadAddress, "the thread may be first"},
    {"if (flag == 2) plain = *null;", std::nullopt, "only a wrong path loads from null"},
    {"if (flag == 2) __builtin_trap();", std::nullopt, "only a wrong path traps"},
    {"*(volatile char*)\"text\" = 1;", Violation::Kind::kBadAddress, "a string constant is read-only"},
};

TEST(Compiled, MishapsCountOnlyOnTheRightPath) {
  for (const MishapCase& row : kMishapCases) {
    SCOPED_TRACE(row.reason);
    const auto input = open_file(compile_text(
        "#include <pthread.h>\nvolatile int flag; int plain; int* volatile null;\nvoid* run(void* p) {\n" +
        std::string(row.body) +
        "\nreturn p; }\nint main() { pthread_t t; pthread_create(&t, 0, run, 0); flag = 1; pthread_join(t, 0); }\n"));
    const Program& program = input->test.program;
    for (const Exploration& found :
         {sample(program, {}, {.traces = 200}).exploration, explore(program, {.engine = Engine::kRules})}) {
      EXPECT_FALSE(found.cuts.any()) << found.engine;
      ASSERT_EQ(found.violation ? std::optional(found.violation->kind) : std::nullopt, row.expected) << found.engine;
      if (!found.violation) continue;
      EXPECT_EQ(found.violation->thread, 1) << found.engine;
      EXPECT_EQ(line_of(*input, *found.violation), 4) << found.engine;
    }
  }
}

// Threads that have each read for an atomic can wait for one another, and a long trace meets that many times.
TEST(Compiled, LongContendedTracesRunToTheEnd) {
  const auto input = open_file(compile_text(R"(#include <pthread.h>
    _Atomic int tries; int sum; pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
    void* run(void* p) {
      for (int i = 0; i < 20; i++) { tries++; pthread_mutex_lock(&lock); sum++; pthread_mutex_unlock(&lock); }
      return p;
    }
    int main() {
      pthread_t t[4];
      for (int i = 0; i < 4; i++) pthread_create(t + i, 0, run, 0);
      for (int i = 0; i < 4; i++) pthread_join(t[i], 0);
      return tries != 80 || sum != 80;
    })"));
  const TracedExploration found = sample(input->test.program, {}, {.traces = 4});
  EXPECT_FALSE(found.exploration.cuts.any() || found.exploration.violation);
  EXPECT_THAT(found.counts, ::testing::ElementsAre(::testing::Pair(Outcome{}, 4)));
}

TEST(Compiled, AnUnknownCallIsAnError) {
  const auto input = open_file(compile_text("#include <unistd.h>\nint main() { return fork(); }\n"));
  EXPECT_THAT([&] { sample(input->test.program, {}, {.traces = 1}); },
              ::testing::ThrowsMessage<InputError>(::testing::HasSubstr("fork")));
}

TEST(Compiled, StepsToAFunctionALineAndAWrite) {
  const auto input = open_c_example("ticket_lock", {"aarch64", "-O0"});
  const Names& names = *input->names;
  Session session(input->test.program, names);
  for (const Breakpoint& breakpoint :
       {parse_breakpoint("increment", names), parse_breakpoint("ticket_lock.c:19", names),
        parse_watchpoint("counter", Breakpoint::Kind::kWrite, names)}) {
    ASSERT_EQ(session.run({.breakpoints = {&breakpoint, 1}}).breakpoint, 0);
  }
  EXPECT_EQ(session.history().back().text, "propagate write: W counter=1");
  session.run({});
  EXPECT_EQ(session.view().status, MachineView::Status::kFinal);
}

}  // namespace
}  // namespace ravel::testing
