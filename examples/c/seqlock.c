// A sequence lock: the count is odd while a write is under way, and a reader retries if the count has moved.
// With -DWEAK the reader lacks the fence that keeps its reads of the data before its second read of the count.
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>

struct {
  atomic_uint sequence;
  atomic_int x, y;
} point;

static void write_point(int value) {
  unsigned before = atomic_load_explicit(&point.sequence, memory_order_relaxed);
  atomic_store_explicit(&point.sequence, before + 1, memory_order_relaxed);
  atomic_thread_fence(memory_order_release);
  atomic_store_explicit(&point.x, value, memory_order_relaxed);
  atomic_store_explicit(&point.y, value, memory_order_relaxed);
  atomic_store_explicit(&point.sequence, before + 2, memory_order_release);
}

static void* read_point(void* unused) {
  unsigned before;
  int x, y;
  do {
    before = atomic_load_explicit(&point.sequence, memory_order_acquire);
    x = atomic_load_explicit(&point.x, memory_order_relaxed);
    y = atomic_load_explicit(&point.y, memory_order_relaxed);
#ifndef WEAK
    atomic_thread_fence(memory_order_acquire);
#endif
  } while (before % 2 != 0 || atomic_load_explicit(&point.sequence, memory_order_relaxed) != before);
  assert(x == y);
  return unused;
}

int main(void) {
  pthread_t reader;
  pthread_create(&reader, NULL, read_point, NULL);
  write_point(1);
  write_point(2);
  pthread_join(reader, NULL);
}
