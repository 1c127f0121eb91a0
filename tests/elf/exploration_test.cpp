// From a C source to a proof, or to a trace in the source's terms.
#include <fmt/core.h>
#include <gmock/gmock.h>
#include <oneapi/tbb/task_arena.h>

#include "src/analysis/why/violation_trace.hpp"
#include "tests/support/compile.hpp"

namespace ravel::testing {
namespace {

using ::testing::AllOf;
using ::testing::ContainsRegex;
using ::testing::HasSubstr;
using ::testing::Not;

// The trace, "proved", or the error.
std::string check(const std::filesystem::path& executable, Engine engine = Engine::kAutomatic) {
  const CompiledProgram program = load_elf(read_bytes(executable), {.threads = 3});
  try {
    const Exploration found = explore(program.test.program, {.engine = engine});
    return found.violation ? violation_trace(*found.violation, program) : found.cuts.any() ? "cut" : "proved";
  } catch (const InputError& error) {
    return std::string("error: ") + error.what();
  }
}

std::string check_example(const std::string& name, const Build& build, Engine engine = Engine::kAutomatic) {
  return check(compile(RAVEL_SOURCE_DIR "/examples/c/" + name + ".c", build), engine);
}

struct ExampleCase {
  std::string name;
  std::string reordering;  // A regular expression.
};

TEST(CExamples, PassAndFailWhenWeakened) {
  const ExampleCase cases[] = {
      {"message_passing", R"(write to flag \(message_passing.c:18\) .* write to message \(message_passing.c:17\))"},
      {"ticket_lock", "write to lock.owner .* before its earlier .* counter"},
      {"spin_unlock_wait", "read of object .* before its earlier write to lock.word"},
      {"seqlock", "read of point.sequence .* before its earlier read of point.[xy]"},
      {"treiber_stack", "write to top .* before its earlier write to heap"},
      {"chase_lev_deque", "write to deque.bottom .* before its earlier write to deque.tasks"},
  };
  for (const ExampleCase& example : cases) {
    for (const std::string_view target : {"aarch64", "riscv64"}) {
      for (const std::string level : {"-O0", "-O2"}) {
        SCOPED_TRACE(example.name + " by " + describe({target, level}));
        EXPECT_EQ(check_example(example.name, {target, level}), "proved");
        EXPECT_THAT(check_example(example.name, {target, level + " -DWEAK"}),
                    AllOf(HasSubstr("assertion '"), ContainsRegex(example.reordering)));
      }
    }
  }
}

// Graphs would take minutes to get to this order. The timeout only sets the length of a turn, and is never reached.
TEST(Turns, FindAnEasyBugAfterTheSameWorkWithAnyNumberOfWorkers) {
  const CompiledProgram program = load_elf(read_bytes(compile_text(R"(#include <assert.h>
#include <pthread.h>
int count, got[4];
void *add(void *id) {
  for (int i = 0; i < 3; i++) got[(long)id] = __atomic_fetch_add(&count, 1, __ATOMIC_RELAXED);
  return 0;
}
int main(void) {
  pthread_t t[4];
  for (long i = 0; i < 4; i++) pthread_create(t + i, 0, add, (void *)i);
  for (int i = 0; i < 4; i++) pthread_join(t[i], 0);
  assert(got[3] != 2);
})",
                                                                   {.flags = "-O2 -march=armv8.1-a"})),
                                           {.threads = 5});
  const auto on = [&](int workers) {
    const ExploreOptions options = {.timeout = std::chrono::seconds(1),
                                    .started = std::chrono::steady_clock::now() + std::chrono::hours(1)};
    const Exploration found = tbb::task_arena(workers).execute([&] { return explore(program.test.program, options); });
    return found.violation ? violation_trace(*found.violation, program) + std::to_string(found.statistics.transitions)
                           : "";
  };
  const std::string alone = on(1);
  EXPECT_THAT(alone, HasSubstr("assertion 'got[3] != 2' fails"));
  EXPECT_EQ(on(2), alone);
}

TEST(CExamples, MessagePassingNeedsNoReleaseOnX86) {
  EXPECT_EQ(check_example("message_passing", {"x86_64", "-O0 -DWEAK"}), "proved");
}

// gcc 12 compiles an acquiring compare-and-swap for RISC-V to the first of these pairs.
TEST(Annotations, OnlyAnAcquireOnTheLoadReservedTakesALock) {
  const std::string source = R"c(
    #include <assert.h>
    #include <pthread.h>
    int held, counter;
    void *work(void *unused) {
      int busy;
      asm volatile("1: " LR " %0,(%1); bnez %0,1b; " SC " %0,%2,(%1); bnez %0,1b"
                   : "=&r"(busy) : "r"(&held), "r"(1) : "memory");
      counter++;
      asm volatile("amoswap.w.rl x0,x0,(%0)" : : "r"(&held) : "memory");
      return unused;
    }
    int main(void) {
      pthread_t other;
      pthread_create(&other, 0, work, 0);
      work(0);
      pthread_join(other, 0);
      assert(counter == 2);
    })c";
  const std::array<std::string, 3> cases[] = {{"lr.w", "sc.w.aq", "assertion 'counter == 2' fails"},
                                              {"lr.w.aq", "sc.w", "proved"},
                                              {"lr.w", "sc.w.aqrl", "proved"}};
  for (const auto& [lr, sc, expected] : cases) {
    const auto executable =
        compile_text(fmt::format("#define LR \"{}\"\n#define SC \"{}\"\n{}", lr, sc, source), {.target = "riscv64"});
    for (const Engine engine : {Engine::kGraphs, Engine::kRules}) {
      EXPECT_THAT(check(executable, engine), HasSubstr(expected)) << lr << ", " << sc;
    }
  }
}

TEST(Traces, AreShortAndTheSameFromEitherEngine) {
  for (const Engine engine : {Engine::kGraphs, Engine::kRules}) {
    EXPECT_EQ(check_example("message_passing", {.flags = "-O2 -DWEAK"}, engine),
              "message_passing.c:27:3: thread 0: assertion 'message == 42' fails\n"
              "  thread 0  message_passing.c:24  pthread_create(thread 1)\n"
              "  thread 1  message_passing.c:18  write flag = 1  <- early\n"
              "  thread 0  message_passing.c:25  read flag = 1, acquire\n"
              "  thread 0  message_passing.c:27  read message = 0\n"
              "  thread 1  message_passing.c:17  write message = 42  <- late\n"
              "Reordered: thread 1's write to flag (message_passing.c:18) took effect before its earlier write to "
              "message (message_passing.c:17).\n");
  }
}

TEST(Traces, ShowWhereEachThreadOfADeadlockWaits) {
  const std::string trace = check(compile_text(R"(#include <pthread.h>
pthread_mutex_t a, b;
void both(pthread_mutex_t *first, pthread_mutex_t *second) {
  pthread_mutex_lock(first), pthread_mutex_lock(second), pthread_mutex_unlock(second), pthread_mutex_unlock(first);
}
void *other(void *p) { return both(&b, &a), p; }
int main(void) { pthread_t t; pthread_create(&t, 0, other, 0), both(&a, &b); })"));
  EXPECT_THAT(trace,
              AllOf(HasSubstr("for ever"), HasSubstr("thread 0  test.c:4  waits in pthread_mutex_lock(b)"),
                    HasSubstr("thread 1  test.c:4  waits in pthread_mutex_lock(a)"), Not(HasSubstr("Reordered"))));
}

// Nothing waits for the first load, so Flat may have many iterations' copies of it in flight.
TEST(Traces, ASpinWithAnUnusedLoadIsAHang) {
  for (const std::string_view target : kTargets) {
    const auto program = compile_text(R"(#include <pthread.h>
volatile int go, flag, data, out;
void *wait(void *p) {
  int seen = 0;
  if (go) do seen = data; while (!flag);
  return out = seen, p;
}
int main(void) { pthread_t t; pthread_create(&t, 0, wait, 0), go = 1, pthread_join(t, 0); })",
                                      {target});
    for (const Engine engine : {Engine::kGraphs, Engine::kRules})
      EXPECT_THAT(check(program, engine), HasSubstr("thread 1 can spin for ever")) << target;
  }
}

TEST(Waits, NeedNoBoundIfTheyComeRound) {
  const std::string prologue = R"(#include <assert.h>
#include <pthread.h>
#include <sched.h>
#define LOCK pthread_mutex_lock(&m)
#define UNLOCK pthread_mutex_unlock(&m)
pthread_mutex_t m;
volatile int flag, data;
__attribute__((noinline)) int poll(void) { LOCK; int seen = flag; UNLOCK; return seen; }
)";
  constexpr std::string_view kSets = "data = 1, LOCK, flag = 1, UNLOCK;";
  constexpr std::string_view kForgets = "LOCK, data = 1, UNLOCK;";
  constexpr std::string_view kHolds = "LOCK; while (!flag) UNLOCK, sched_yield(), LOCK; UNLOCK;";
  constexpr std::string_view kYields = "for (int n = 0; !flag;) if (++n == 100) n = 0, sched_yield();";
  const std::array<std::string_view, 3> cases[] = {
      {kSets, "while (!poll()) {} assert(data);", "proved"},
      {kSets, kHolds, "proved"},
      {kSets, kYields, "proved"},
      {kForgets, "while (!poll()) {}", "thread 0 can spin for ever"},
      {kForgets, kHolds, "thread 0 can spin for ever"},
      {kForgets, kYields, "thread 0 can spin for ever"},
      {"LOCK, flag = 1, UNLOCK, data = 1;", "while (!poll()) {} assert(data);", "assertion 'data' fails"},
      {kSets, "int a = poll(), b = poll(), c = poll(); assert(a || b || !c);", "assertion 'a || b || !c' fails"},
      {"flag = 1;", "int n = 0; while (n < 50 && !flag) ++n; assert(n < 40);", "assertion 'n < 40' fails"},
      {"flag = 1;", "for (volatile long n = 0; !flag;) ++n;", "cut"},
  };
  for (const auto& [other, main, expected] : cases) {
    const std::string source = prologue + "void *other(void *p) { " + std::string(other) + " return p; }\n" +
                               "int main(void) { pthread_t t; pthread_create(&t, 0, other, 0); " + std::string(main) +
                               " }";
    for (const Build& build : {Build{"aarch64", "-O2"}, Build{"riscv64", "-O0"}})
      EXPECT_THAT(check(compile_text(source, build)), HasSubstr(std::string(expected))) << main << describe(build);
  }
}

// Only a second failed poll can make the lock busy twice, with a free moment between.
TEST(Waits, UnderALockThatIsTriedAreNotLeftOut) {
  const CompiledProgram program = load_elf(read_bytes(compile_text(R"(#include <pthread.h>
pthread_mutex_t m;
volatile int flag;
void *poll(void *p) { while (!flag) pthread_mutex_lock(&m), pthread_mutex_unlock(&m); return p; }
int is_busy(void) {
  if (!pthread_mutex_trylock(&m)) return pthread_mutex_unlock(&m);
  return pthread_mutex_lock(&m), pthread_mutex_unlock(&m), 1;
}
int main(void) { pthread_t t; pthread_create(&t, 0, poll, 0); if (is_busy() && is_busy()) __builtin_trap(); flag = 1; })")),
                                           {.threads = 2});
  const Exploration found = explore(program.test.program);
  ASSERT_TRUE(found.violation);
  EXPECT_EQ(found.violation->kind, Violation::Kind::kFailure);
}

TEST(Traces, ABadAddressIsABugButAFullStackIsNot) {
  const auto null = compile_text("int *volatile p;\nint main(void) {\n  *p = 1;\n}");
  const auto deep = compile_text("int main(void) { volatile char big[5000000]; big[0] = 1; }");
  for (const Engine engine : {Engine::kGraphs, Engine::kRules}) {
    EXPECT_THAT(check(null, engine), ContainsRegex("^test.c:3:.* at 0x0"));
    EXPECT_THAT(check(deep, engine), ContainsRegex("^error: .*--stack"));
  }
}

TEST(WideAtomics, AreNeverTorn) {
  constexpr std::string_view kSource = R"(#include <pthread.h>
__int128 pair;
void *add(void *p) {
  for (__int128 old = 0, seen; (seen = __sync_val_compare_and_swap(&pair, old, old + ((__int128)1 << 64) + 1)) != old;) {
    old = seen;
    if ((long)old != (long)(old >> 64)) __builtin_trap();
  }
  return p;
}
int main(void) { pthread_t t; pthread_create(&t, 0, add, 0), add(0), pthread_join(t, 0); return (long)pair != 2; })";
  EXPECT_EQ(check(compile_text(kSource, {"aarch64"})), "proved");
  EXPECT_EQ(check(compile_text(kSource, {"x86_64", "-O2 -mcx16"})), "proved");
}

}  // namespace
}  // namespace ravel::testing
