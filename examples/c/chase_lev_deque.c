// Chase and Lev's work-stealing deque, in a buffer of fixed size. Its owner pushes and takes at the bottom, and a
// thief steals from the top. Each task must be run once.
// With -DWEAK a push moves the bottom without release, so the thief can steal a slot that is not yet filled.
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>

#ifdef WEAK
#define PUBLISH memory_order_relaxed
#else
#define PUBLISH memory_order_release
#endif

enum { CAPACITY = 4, NOTHING = -1 };

struct {
  atomic_long top, bottom;
  atomic_int tasks[CAPACITY];
} deque;

static int task_at(long index) { return atomic_load_explicit(&deque.tasks[index % CAPACITY], memory_order_relaxed); }

static bool claim_top(long top) { return atomic_compare_exchange_strong(&deque.top, &top, top + 1); }

static void push(int task) {
  long bottom = atomic_load_explicit(&deque.bottom, memory_order_relaxed);
  assert(bottom - atomic_load_explicit(&deque.top, memory_order_acquire) < CAPACITY);
  atomic_store_explicit(&deque.tasks[bottom % CAPACITY], task, memory_order_relaxed);
  atomic_store_explicit(&deque.bottom, bottom + 1, PUBLISH);
}

static int take(void) {
  long last = atomic_load_explicit(&deque.bottom, memory_order_relaxed) - 1;
  atomic_store_explicit(&deque.bottom, last, PUBLISH);
  atomic_thread_fence(memory_order_seq_cst);
  long top = atomic_load_explicit(&deque.top, memory_order_relaxed);
  if (top < last) return task_at(last);
  // The thief may be after the only task.
  int task = top == last && claim_top(top) ? task_at(last) : NOTHING;
  atomic_store_explicit(&deque.bottom, last + 1, PUBLISH);
  return task;
}

static int steal(void) {
  long top = atomic_load_explicit(&deque.top, memory_order_acquire);
  atomic_thread_fence(memory_order_seq_cst);
  if (top >= atomic_load_explicit(&deque.bottom, memory_order_acquire)) return NOTHING;
  int task = task_at(top);
  return claim_top(top) ? task : NOTHING;
}

int stolen;

static void* thief(void* unused) {
  stolen = steal();
  return unused;
}

int main(void) {
  pthread_t other;
  pthread_create(&other, NULL, thief, NULL);
  push(1);
  push(10);
  int total = 0;
  for (int task; (task = take()) != NOTHING;) total += task;
  pthread_join(other, NULL);
  assert(total + (stolen == NOTHING ? 0 : stolen) == 11);
}
