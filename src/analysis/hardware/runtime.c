// A harness that runs one litmus test on this machine's processor, and prints a histogram as litmus7 does.
//
//   cc -O2 -pthread -o test test.c && ./test [RUNS [SECONDS]]
//
// Each thread is pinned to a core. For each run the threads meet, put the variables in or out of their caches, meet
// again, wait a random moment and execute the test's code. Method: Sarkar et al., POPL 2009, section 4.2.
//
// Exit status: 0 after all the runs, 2 after an error, and 3 if the runs were cut short.
#define _GNU_SOURCE
#include <inttypes.h>
#include <pthread.h>
#include <sched.h>
#include <search.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <time.h>
#include <unistd.h>

enum { kLineBytes = 128, kMaxThreads = 64, kMaxRegisters = 64, kStallSeconds = 10 };

// A thread's code takes its registers from `value` and leaves them there. Meanwhile `saved` holds the caller's.
struct Registers {
  _Alignas(kLineBytes) uint64_t value[kMaxRegisters];
  uint64_t saved[kMaxRegisters];
};

struct Variable {
  const char* name;
  uintptr_t address;  // Where the model has it, so that a pointer has the same value in both.
  size_t size;
  uintptr_t reach_start, reach_end;  // The values that print relative to it.
};

// The test's part, which follows this one, defines these.
extern const char kName[], kKind[], kCondition[];
extern const unsigned kThreads, kVariableCount, kStateWords;
extern const uint64_t kDefaultRuns;
extern const struct Variable kVariables[];
extern void (*const kCode[])(struct Registers*);
void set_memory(void);  // Stores what is not 0 at the start.
void set_registers(unsigned thread, uint64_t* value);
int observe(const struct Registers* registers, uint64_t* state);  // -1 if filtered out, else whether it satisfies.
void print_state(const uint64_t* state);

uint64_t convert(uint64_t value, unsigned bytes, int is_signed, int is_declared) {
  const unsigned spare = 64 - 8 * bytes;
  const uint64_t as_signed = (uint64_t)((int64_t)(value << spare) >> spare), as_unsigned = value << spare >> spare;
  if (!is_declared && value != as_signed && value != as_unsigned) return value;
  return is_signed ? as_signed : as_unsigned;
}

uint64_t load(uintptr_t address, size_t size) {
  uint64_t value = 0;
  memcpy(&value, (const void*)address, size);
  return value;
}

void print_value(const char* before, uint64_t value, int is_signed) {
  fputs(before, stdout);
  for (const struct Variable* variable = kVariables; variable < kVariables + kVariableCount; ++variable) {
    if (value < variable->reach_start || value >= variable->reach_end) continue;
    fputs(variable->name, stdout);
    if (value != variable->address) printf("+%" PRId64, (int64_t)(value - variable->address));
    return;
  }
  printf(is_signed ? "%" PRId64 : "%" PRIu64, value);
}

static void require(int holds, const char* what) {
  if (holds) return;
  fprintf(stderr, "cannot %s\n", what);
  _exit(2);
}

struct Bar {
  uint64_t count;
  int satisfies;
  uint64_t state[];
};

static pthread_mutex_t histogram_lock = PTHREAD_MUTEX_INITIALIZER;
static void* histogram;  // A tree of bars.
static uint64_t bar_count, runs_by_verdict[2];
static _Atomic uint64_t runs_done;

static int compare_bars(const void* first, const void* second) {
  const struct Bar *a = first, *b = second;
  for (unsigned i = 0; i < kStateWords; ++i) {
    if (a->state[i] != b->state[i]) return (int64_t)a->state[i] < (int64_t)b->state[i] ? -1 : 1;
  }
  return 0;
}

static void count_state(const struct Registers* registers) {
  static struct Bar* spare;
  if (!spare) spare = calloc(1, sizeof(struct Bar) + kStateWords * sizeof(uint64_t));
  require(spare != NULL, "get memory");
  spare->satisfies = observe(registers, spare->state);
  if (spare->satisfies < 0) return;
  pthread_mutex_lock(&histogram_lock);
  struct Bar** const bar = tsearch(spare, &histogram, compare_bars);
  require(bar != NULL, "get memory");
  ++(*bar)->count;
  ++runs_by_verdict[(*bar)->satisfies];
  if (*bar == spare) ++bar_count, spare = NULL;
  pthread_mutex_unlock(&histogram_lock);
}

static void print_bar(const void* node, VISIT visit, int depth) {
  const struct Bar* const bar = *(struct Bar* const*)node;
  (void)depth;
  if (visit != postorder && visit != leaf) return;
  printf("%-6" PRIu64 "%c>", bar->count, bar->satisfies == (strcmp(kKind, "Required") != 0) ? '*' : ':');
  print_state(bar->state);
  putchar('\n');
}

static void print_histogram(double seconds) {
  const uint64_t satisfying = runs_by_verdict[1], others = runs_by_verdict[0];
  const int is_forbidden = strcmp(kKind, "Forbidden") == 0;
  const int holds = strcmp(kKind, "Required") == 0 ? others == 0 : (satisfying == 0) == is_forbidden;
  printf("Test %s %s\nHistogram (%" PRIu64 " states)\n", kName, kKind, bar_count);
  twalk(histogram, print_bar);
  printf("%s\nWitnesses\nPositive: %" PRIu64 ", Negative: %" PRIu64 "\n", holds ? "Ok" : "No",
         is_forbidden ? others : satisfying, is_forbidden ? satisfying : others);
  printf("Condition %s is %svalidated\n", kCondition, holds ? "" : "NOT ");
  const char* const observation = satisfying == 0 ? "Never" : others == 0 ? "Always" : "Sometimes";
  printf("Observation %s %s %" PRIu64 " %" PRIu64 "\nTime %s %.2f\n", kName, observation, satisfying, others, kName,
         seconds);
}

static cpu_set_t cores;
static int cores_are_shared;
static uint64_t runs;
static struct Registers registers[kMaxThreads];
static struct {
  _Alignas(kLineBytes) _Atomic uint64_t meetings;
} arrivals[kMaxThreads];

// A thread that has to wait long sleeps, as the one that it waits for is not on its core.
static void meet(unsigned thread) {
  const uint64_t meeting = atomic_load_explicit(&arrivals[thread].meetings, memory_order_relaxed) + 1;
  atomic_store_explicit(&arrivals[thread].meetings, meeting, memory_order_release);
  for (unsigned other = 0; other < kThreads; ++other) {
    for (unsigned spins = 0; atomic_load_explicit(&arrivals[other].meetings, memory_order_acquire) < meeting; ++spins) {
      if (cores_are_shared && spins < 64) {
        sched_yield();
      } else if (cores_are_shared || spins > 1 << 18) {
        usleep(20);
      }
    }
  }
}

static void pin(unsigned thread) {
  int rank = (int)thread % CPU_COUNT(&cores), core = 0;
  while (!CPU_ISSET(core, &cores) || rank-- > 0) ++core;
  cpu_set_t one;
  CPU_ZERO(&one);
  CPU_SET(core, &one);
  require(sched_setaffinity(0, sizeof one, &one) == 0, "pin a thread to a core");
}

// Marsaglia's xorshift.
static uint64_t next_random(uint64_t* state) {
  *state ^= *state << 13;
  *state ^= *state >> 7;
  return *state ^= *state << 17;
}

// Leaves each variable's line as it is, or takes it for reading, or takes it for writing.
static void fill_caches(uint64_t* random) {
  for (unsigned i = 0; i < kVariableCount; ++i) {
    volatile uint8_t* const byte = (volatile uint8_t*)kVariables[i].address;
    const uint64_t choice = next_random(random) % 4;
    if (choice == 0) (void)*byte;
    if (choice == 1) *byte = *byte;
  }
}

static void reset_memory(void) {
  for (unsigned i = 0; i < kVariableCount; ++i) memset((void*)kVariables[i].address, 0, kVariables[i].size);
  set_memory();
}

static void* run_thread(void* number) {
  const unsigned thread = (unsigned)(uintptr_t)number;
  uint64_t random = 0x9e3779b97f4a7c15 * (thread + 1);
  pin(thread);
  for (uint64_t run = 0; run < runs; ++run) {
    if (thread == 0) reset_memory();
    meet(thread);
    set_registers(thread, registers[thread].value);
    fill_caches(&random);
    const uint64_t longest_delay = 2 << next_random(&random) % 9;
    volatile uint64_t delay = next_random(&random) % longest_delay;
    meet(thread);
    while (delay > 0) delay = delay - 1;
    kCode[thread](&registers[thread]);
    meet(thread);
    if (thread != 0) continue;
    count_state(registers);
    atomic_store_explicit(&runs_done, run + 1, memory_order_relaxed);
  }
  if (thread == 0) kill(getpid(), SIGUSR1);
  return NULL;
}

static void map_variables(void) {
  if (kVariableCount == 0) return;
  const uintptr_t start = kVariables[0].reach_start & ~(uintptr_t)0xffff;
  const size_t size = kVariables[kVariableCount - 1].reach_end - start;
  void* const got = mmap((void*)start, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  require(got == (void*)start, "map the variables at their addresses");
}

static double now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return (double)time.tv_sec + (double)time.tv_nsec / 1e9;
}

// Returns why the runs ended early, or else NULL.
static const char* supervise(const sigset_t* signals, double deadline) {
  const struct timespec tick = {.tv_nsec = 50000000};
  double last_progress = now();
  for (uint64_t seen = 0;;) {
    const int received = sigtimedwait(signals, NULL, &tick);
    if (runs_done == runs) return NULL;
    if (received > 0) return "it was interrupted";
    if (deadline > 0 && now() > deadline) return "the time limit was reached";
    if (seen != runs_done) seen = runs_done, last_progress = now();
    if (now() - last_progress > kStallSeconds) return "one run did not end";
  }
}

int main(int argc, char** argv) {
  char* end = "";
  runs = argc > 1 ? strtoull(argv[1], &end, 10) : kDefaultRuns;
  const double seconds = argc > 2 && *end == '\0' ? strtod(argv[2], &end) : 0;
  require(argc <= 3 && runs > 0 && *end == '\0', "read the arguments; expected [RUNS [SECONDS]]");
  require(sched_getaffinity(0, sizeof cores, &cores) == 0, "list the cores");
  cores_are_shared = (int)kThreads > CPU_COUNT(&cores);
  map_variables();

  // No handler ever runs, so the test's code may use any register, even the stack pointer.
  sigset_t signals;
  sigemptyset(&signals);
  sigaddset(&signals, SIGUSR1);
  sigaddset(&signals, SIGINT);
  sigaddset(&signals, SIGTERM);
  pthread_sigmask(SIG_BLOCK, &signals, NULL);
  const double start = now();
  for (uintptr_t thread = 0; thread < kThreads; ++thread) {
    pthread_t handle;
    require(pthread_create(&handle, NULL, run_thread, (void*)thread) == 0, "start a thread");
  }
  const char* const cut = supervise(&signals, seconds > 0 ? start + seconds : 0);

  pthread_mutex_lock(&histogram_lock);
  print_histogram(now() - start);
  if (cut) printf("Incomplete %s: %s, after %" PRIu64 " of %" PRIu64 " runs\n", kName, cut, (uint64_t)runs_done, runs);
  putchar('\n');
  require(fflush(stdout) == 0, "write the histogram");
  _exit(cut ? 3 : 0);
}
