// Two threads count, by way of whatever a macro picks. With an argument, the count is not atomic.
#include <assert.h>
#include <dlfcn.h>
#include <pthread.h>

static int is_faulty;

static void add_somehow(int* place) {
  is_faulty ? (void)++*(volatile int*)place : (void)__atomic_fetch_add(place, 1, __ATOMIC_RELAXED);
}

#if defined(LINKED)
void count(void);
int total(void);
void add(int* place) { add_somehow(place); }
#elif defined(OPENED)
static void (*count)(void);
static int (*total)(void);
void add(int* place) { add_somehow(place); }
#else
static int counter;
static int total(void) { return counter; }
static void count_here(void) { add_somehow(&counter); }
#if defined(INDIRECT)
static void (*pick_count(void))(void) { return count_here; }
void count(void) __attribute__((ifunc("pick_count")));
#else
#define count count_here
#endif
#endif

static int is_done;

static void* work(void* argument) {
  count();
  __atomic_store_n(&is_done, 1, __ATOMIC_RELEASE);
  return argument;
}

int main(int arguments, char** words __attribute__((unused))) {
  is_faulty = arguments > 1;
#if defined(OPENED)
  void* const library = dlopen("liblibrary.so", RTLD_NOW);
  count = dlsym(library, "count");
  total = dlsym(library, "total");
#endif
  pthread_t thread;
  pthread_create(&thread, 0, work, 0);
  count();
#if defined(__GLIBC__)
  pthread_join(thread, 0);
#else
  // musl's join has no summary, and takes seconds to search.
  while (!__atomic_load_n(&is_done, __ATOMIC_ACQUIRE)) continue;
#endif
  assert(total() == 2);
}
