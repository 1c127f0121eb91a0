// The models of library functions allow what the real ones can do, and both engines find it.
#include <gmock/gmock.h>

#include "src/analysis/why/violation_trace.hpp"
#include "tests/support/compile.hpp"

namespace ravel::testing {
namespace {

struct StandIn {
  std::string_view reason;
  std::string_view result;  // Part of the failure, or "proved".
  std::string_view source;
  std::string_view target = "aarch64";
};

constexpr std::string_view kPrelude = R"(#define _GNU_SOURCE
#include <assert.h>
#include <linux/futex.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>
#define RELAXED(f, ...) atomic_##f##_explicit(__VA_ARGS__, memory_order_relaxed)
#define FUTEX(word, op, n) syscall(SYS_futex, word, op, n, 0, 0, 0)
#define THREADS(before, first, second, after) \
  void *one(void *_) { first; return 0; } \
  int main(void) { pthread_t t; before; pthread_create(&t, 0, one, 0); second; pthread_join(t, 0); after; }
pthread_mutex_t m; pthread_cond_t c; atomic_int x, y; volatile long *volatile p; volatile size_t n = 16;
)";

constexpr std::string_view kFreed = "has been freed";
constexpr std::string_view kHangs = "spin for ever";

// clang-format off
constexpr StandIn kStandIns[] = {
  {"a read after its own free", kFreed, "int main(void) { p = malloc(8); free((void *)p); return *(volatile char *)p & 0; }"},
  {"a write after another's free", kFreed, "THREADS(p = malloc(8), free((void *)p), *p = 1,)"},
  {"a read that only weak memory puts after the free", kFreed,
   "THREADS(p = malloc(8); *p = 0, (void)*p; RELAXED(store, &x, 1), if (x) free((void *)p),)"},
  {"and not once it is released", "proved", "THREADS(p = malloc(8); *p = 0, (void)*p; x = 1, if (x) free((void *)p),)"},
  {"a read in an iteration that is otherwise idle", kFreed,
   "THREADS(p = malloc(8); *p = 0, while (!x) (void)*p, x = 1; free((void *)p),)", "x86_64"},
  {"a double free", kFreed, "THREADS(p = malloc(8), free((void *)p), free((void *)p),)", "x86_64"},
  {"a free of no block", "not to a block", "int main(void) { p = malloc(32); p[0] = 0; p++; free((void *)p); }"},
  {"an overrun", "past the end", "int main(void) { p = malloc(n); p[2] = 0; }", "riscv64"},
  {"realloc frees the old block", kFreed, "int main(void) { p = malloc(8); void *volatile q = realloc((void *)p, 16); *p = !q; }"},
  {"a new block holds junk", "assertion", "int main(void) { p = malloc(n); assert(p[1] == 0); }"},
  {"but not from calloc", "proved", "int main(void) { p = calloc(n, 1); assert(p[1] == 0); free((void *)p); }"},
  {"a wait may end for no reason", "assertion",
   "THREADS(, pthread_mutex_lock(&m); if (!x) pthread_cond_wait(&c, &m); assert(x); pthread_mutex_unlock(&m),"
   " pthread_mutex_lock(&m); x = 1; pthread_cond_signal(&c); pthread_mutex_unlock(&m),)", "x86_64"},
  {"but then it is tried again", "proved",
   "THREADS(, pthread_mutex_lock(&m); while (!x) pthread_cond_wait(&c, &m); pthread_mutex_unlock(&m),"
   " pthread_mutex_lock(&m); x = 1; pthread_cond_signal(&c); pthread_mutex_unlock(&m),)"},
  {"a signal is no fence", "assertion",
   "int a, b; THREADS(, RELAXED(store, &x, 1); pthread_cond_signal(&c); a = y,"
   " RELAXED(store, &y, 1); pthread_cond_signal(&c); b = x, assert(a || b))", "x86_64"},
  {"a futex is woken by its address", kHangs, "THREADS(, while (!x) FUTEX(&x, FUTEX_WAIT, 0), x = 1; FUTEX(&y, FUTEX_WAKE, 1),)", "x86_64"},
  {"and by its bits", kHangs,
   "THREADS(, while (!x) syscall(SYS_futex, &x, FUTEX_WAIT_BITSET, 0, 0, 0, 1), x = 1; syscall(SYS_futex, &x, FUTEX_WAKE_BITSET, 1, 0, 0, 2),)", "x86_64"},
  {"and no wake-up is lost", "proved", "THREADS(, while (!x) FUTEX(&x, FUTEX_WAIT, 0), x = 1; FUTEX(&x, FUTEX_WAKE, 1),)", "riscv64"},
  {"a reader waits behind a writer", kHangs,
   "pthread_rwlock_t l = PTHREAD_RWLOCK_WRITER_NONRECURSIVE_INITIALIZER_NP;"
   "THREADS(pthread_rwlock_rdlock(&l), pthread_rwlock_wrlock(&l), pthread_rwlock_rdlock(&l); pthread_rwlock_unlock(&l); pthread_rwlock_unlock(&l),)", "x86_64"},
  {"a zeroed spinlock is taken", kHangs, "pthread_spinlock_t l; int main(void) { pthread_spin_lock(&l); }", "x86_64"},
  {"memcpy has no order", "assertion",
   "volatile long to[2]; long from[2] = {1, 1}; THREADS(, memcpy((void *)to, from, n), if (to[1]) assert(to[0]),)", "x86_64"},
  {"but keeps its place on x86", "proved",
   "volatile long to[2]; long from[2] = {1, 1}; THREADS(, RELAXED(store, &x, 1); memcpy((void *)to, from, n); RELAXED(store, &y, 1),"
   " if (to[1]) assert(x); if (y) assert(to[0]),)", "x86_64"},
  {"MOVAPS must be aligned", "misaligned",
   "_Alignas(16) long a[4]; int main(void) { p = a + 1; asm volatile(\"movaps %%xmm0, (%0)\" : : \"r\"(p) : \"memory\"); }", "x86_64"},
  {"what a resolver picks is not guessed", "no model",
   "void real(void) {} void *pick(void) { return real; } void f(void) __attribute__((ifunc(\"pick\"))); int main(void) { f(); }", "x86_64"},
};
// clang-format on

TEST(StandIns, AllowWhatTheRealFunctionsCanDo) {
  for (const StandIn& row : kStandIns) {
    const std::string source = std::string(kPrelude) + std::string(row.source);
    const CompiledProgram program = load_elf(read_bytes(compile_text(source, {row.target, "-O2 -w"})), {.threads = 2});
    for (const Engine engine : {Engine::kGraphs, Engine::kRules}) {
      std::string result;
      try {
        const Exploration found = explore(program.test.program, {.engine = engine});
        result = found.violation ? violation_trace(*found.violation, program) : found.cuts.any() ? "cut" : "proved";
      } catch (const InputError& error) {
        result = error.what();
      }
      EXPECT_THAT(result, ::testing::HasSubstr(std::string(row.result)))
          << row.reason << (engine == Engine::kRules ? ", by the rules" : "");
    }
  }
}

}  // namespace
}  // namespace ravel::testing
