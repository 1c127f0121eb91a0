// Sleeping, waking, starting and ending.
#include "cases.h"

#include <limits.h>
#include <linux/futex.h>
#include <linux/membarrier.h>
#include <sys/syscall.h>

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t condition = PTHREAD_COND_INITIALIZER;
static int flag, other, seen;

THREAD(await_condition) {
  pthread_mutex_lock(&mutex);
  while (!flag) pthread_cond_wait(&condition, &mutex);
  pthread_mutex_unlock(&mutex);
  return NULL;
}

THREAD(raise_flag) {
  pthread_mutex_lock(&mutex);
  flag = 1;
  is_faulty ? pthread_cond_signal(&condition) : pthread_cond_broadcast(&condition);
  pthread_mutex_unlock(&mutex);
  return NULL;
}

CASE(signal_wakes_one) {
  const pthread_t first = start(await_condition, NULL), second = start(await_condition, NULL);
  raise_flag(NULL);
  join(first);
  join(second);
}

THREAD(wait_once) {
  pthread_mutex_lock(&mutex);
  if (!flag) pthread_cond_wait(&condition, &mutex);
  assert(flag);
  pthread_mutex_unlock(&mutex);
  return NULL;
}

CASE(spurious_wake_up) { run_both(is_faulty ? wait_once : await_condition, raise_flag); }

THREAD(wait_for_a_second) {
  const struct timespec deadline = in_a_second(CLOCK_REALTIME);
  int error = 0;
  pthread_mutex_lock(&mutex);
  while (!flag && error == 0) error = pthread_cond_timedwait(&condition, &mutex, &deadline);
  assert(flag || (!is_faulty && error == ETIMEDOUT));
  pthread_mutex_unlock(&mutex);
  return NULL;
}

CASE(wait_expires) { run_both(wait_for_a_second, raise_flag); }

THREAD(idle) { return NULL; }

CASE(nobody_signals) { run_both(is_faulty ? await_condition : wait_for_a_second, idle); }

THREAD(sleep_on_flag) {
  AWAIT(flag) syscall(SYS_futex, &flag, FUTEX_WAIT_BITSET_PRIVATE, 0, NULL, NULL, 1);
  return NULL;
}

static void wake(int sleepers, int* address, int most, int bits) {
  pthread_t threads[2];
  for (int n = 0; n < sleepers; ++n) threads[n] = start(sleep_on_flag, NULL);
  STORE(flag, 1, RELEASE);
  syscall(SYS_futex, address, FUTEX_WAKE_BITSET_PRIVATE, most, NULL, NULL, bits);
  for (int n = 0; n < sleepers; ++n) join(threads[n]);
}

CASE(futex_address) { wake(1, is_faulty ? &other : &flag, INT_MAX, 1); }
CASE(futex_count) { wake(2, &flag, is_faulty ? 1 : 2, 1); }
CASE(futex_bits) { wake(1, &flag, INT_MAX, is_faulty ? 2 : 3); }

THREAD(store_then_load) {
  STORE(flag, 1, RELAXED);
  __atomic_signal_fence(__ATOMIC_SEQ_CST);
  seen = LOAD(other, RELAXED);
  return NULL;
}

CASE(fence_every_thread) {
  syscall(SYS_membarrier, MEMBARRIER_CMD_REGISTER_PRIVATE_EXPEDITED, 0, 0);
  const pthread_t thread = start(store_then_load, NULL);
  STORE(other, 1, RELAXED);
  __atomic_thread_fence(__ATOMIC_SEQ_CST);
  if (!is_faulty) syscall(SYS_membarrier, MEMBARRIER_CMD_PRIVATE_EXPEDITED, 0, 0);
  const int mine = LOAD(flag, RELAXED);
  join(thread);
  assert(mine || seen);
}

THREAD(leave) {
  if (!is_faulty) exit(0);
  return NULL;
}

CASE(exit_ends_all) {
  start(leave, NULL);
  await_condition(NULL);
}

THREAD(count) { return (void*)(long)++seen; }

CASE(many_threads) {
  for (int n = 0; n < 70; ++n) {
    const pthread_t thread = start(count, NULL);
    join(thread);
  }
  assert(seen == 70 - is_faulty);
}

THREAD(spin) {
  AWAIT(flag);
  return NULL;
}

CASE(too_many_threads) {
  for (int n = 0; n < 64; ++n) start(spin, NULL);
}

CASE(lone_spin) {
  STORE(flag, !is_faulty, RELAXED);
  spin(NULL);
}

CASE(last_thread_spins) {
  join(start(is_faulty ? idle : raise_flag, NULL));
  spin(NULL);
}
