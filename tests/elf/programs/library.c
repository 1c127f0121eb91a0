// Each modelled library function, used so that its results do not depend on the schedule.
#define _GNU_SOURCE
#include <errno.h>
#include <linux/futex.h>
#include <pthread.h>
#include <sched.h>
#include <semaphore.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <threads.h>
#include <unistd.h>

#include "results.h"

volatile size_t sizes[] = {0, 5, 13, 24};
const char* volatile text = "a spinlock, and a seqlock";

static int sign(int value) { return (value > 0) - (value < 0); }

static void strings(void) {
  char* block = malloc(sizes[3] + 40);
  memset(block, 'x', sizes[3] + 40);
  strcpy(block, text);
  memmove(block + 3, block, sizes[2]);
  memmove(block + 8, block + 16, sizes[2]);
  memcpy(block + 40, block + 4, sizes[3]);
  block = realloc(block, 100);
  uint64_t hash = 0;
  for (int i = 0; i < 64; i++) hash = hash * 31 + block[i];
  record(hash);
  record(strlen(text) + 100 * (strchr(text, ',') - text) + 10000 * ((char*)memchr(text, 'k', sizes[2]) - text));
  record((strchr(text, 'z') == NULL) + 2 * (memchr(text, 'k', sizes[1]) == NULL));
  record(sign(strcmp(text, text + 16)) + 4 * sign(strncmp(text, text + 16, 3)) +
         16 * sign(strcmp(text + 6, text + 21)));
  record(sign(memcmp(text + 1, text, sizes[1])) + 4 * memcmp(text, block, sizes[0]));
  free(block);
  long* zeros = calloc(sizes[1], sizeof *zeros);
  void* aligned;
  record(zeros[4] + posix_memalign(&aligned, 64, sizes[1]));
  record((uintptr_t)aligned % 64 + (uintptr_t)aligned_alloc(128, 128) % 128);
}

#define EXERCISE(type)                                                              \
  do {                                                                              \
    static _Atomic type cell = 0x71;                                                \
    type expected = 1;                                                              \
    uint64_t hash = atomic_fetch_add(&cell, 0x70);                                  \
    hash = hash * 31 + atomic_fetch_sub_explicit(&cell, 3, memory_order_relaxed);   \
    hash = hash * 31 + atomic_fetch_or_explicit(&cell, 0x21, memory_order_acquire); \
    hash = hash * 31 + atomic_fetch_and_explicit(&cell, ~6, memory_order_release);  \
    hash = hash * 31 + atomic_fetch_xor(&cell, 0x18);                               \
    hash = hash * 31 + atomic_exchange(&cell, -9);                                  \
    hash = hash * 31 + atomic_compare_exchange_strong(&cell, &expected, 2);         \
    hash = hash * 31 + atomic_compare_exchange_strong(&cell, &expected, 3);         \
    record((hash * 31 + expected) * 31 + cell);                                     \
  } while (0)

static void atomics(void) {
  EXERCISE(int8_t);
  EXERCISE(uint16_t);
  EXERCISE(int32_t);
  EXERCISE(uint64_t);
  static _Atomic __int128 wide;
  __int128 expected = (__int128)sizes[1] << 64;
  wide = expected + 1;
  record(atomic_compare_exchange_strong(&wide, &expected, 7));
  record(atomic_compare_exchange_strong(&wide, &expected, expected * 3));
  const __int128 last = atomic_exchange(&wide, 2 * expected);
  record(last + 100 * (last >> 64) + 10000 * (wide >> 64));
  static int old_style = 4;
  record(__sync_fetch_and_add(&old_style, 1));
  record(__sync_val_compare_and_swap(&old_style, 5, 6));
}

pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
pthread_cond_t changed = PTHREAD_COND_INITIALIZER;
pthread_rwlock_t rwlock = PTHREAD_RWLOCK_INITIALIZER;
pthread_once_t once = PTHREAD_ONCE_INIT;
pthread_spinlock_t spinlock;
pthread_barrier_t barrier;
sem_t semaphore;
int turn, spun, written, initialisations;
atomic_int serial_threads, gate;
__thread long own = 5;

static void initialise(void) { initialisations++; }

static void* work(void* argument) {
  own += (long)argument;
  pthread_once(&once, initialise);
  pthread_mutex_lock(&mutex);
  while (turn != (long)argument) pthread_cond_wait(&changed, &mutex);
  turn++;
  pthread_cond_broadcast(&changed);
  pthread_mutex_unlock(&mutex);
  for (int i = 0; i < 2; i++) {
    pthread_spin_lock(&spinlock);
    spun++;
    pthread_spin_unlock(&spinlock);
    pthread_rwlock_wrlock(&rwlock);
    written++;
    pthread_rwlock_unlock(&rwlock);
    serial_threads += pthread_barrier_wait(&barrier) == PTHREAD_BARRIER_SERIAL_THREAD;
  }
  sem_post(&semaphore);
  sched_yield();
  while (!gate) syscall(SYS_futex, &gate, FUTEX_WAIT_PRIVATE, 0, NULL);
  if (argument) pthread_exit((void*)own);
  return (void*)own;
}

static int start_grandchild(void* argument) {
  pthread_t grandchild;
  void* result;
  pthread_create(&grandchild, NULL, work, argument);
  pthread_join(grandchild, &result);
  return (long)result + pthread_equal(grandchild, pthread_self());
}

static void threads(void) {
  pthread_spin_init(&spinlock, 0);
  pthread_barrier_init(&barrier, NULL, 2);
  sem_init(&semaphore, 0, 0);
  pthread_t first;
  thrd_t second;
  pthread_create(&first, NULL, work, (void*)1);
  thrd_create(&second, start_grandchild, NULL);
  sem_wait(&semaphore);
  sem_wait(&semaphore);
  record(sem_trywait(&semaphore));
  record(errno);
  gate = 1;
  syscall(SYS_futex, &gate, FUTEX_WAKE_PRIVATE, 2);
  void* first_result;
  int second_result;
  pthread_join(first, &first_result);
  thrd_join(second, &second_result);
  record((long)first_result + 10 * second_result + 100 * own);
  record(turn + 10 * spun + 100 * written + 1000 * initialisations + 10000 * serial_threads);
}

static void lock_kinds(void) {
  for (int kind = 0; kind < 3; kind++) {
    pthread_mutexattr_t attributes;
    pthread_mutexattr_init(&attributes);
    pthread_mutexattr_settype(&attributes, kind);
    pthread_mutex_init(&mutex, &attributes);
    pthread_mutex_lock(&mutex);
    record(pthread_mutex_trylock(&mutex));
    if (kind != PTHREAD_MUTEX_NORMAL) record(pthread_mutex_lock(&mutex));
    for (int i = 0; i < 3 && kind != PTHREAD_MUTEX_NORMAL; i++) pthread_mutex_unlock(&mutex);
    record(pthread_mutex_unlock(&mutex));
    pthread_mutex_destroy(&mutex);
  }
  pthread_rwlock_rdlock(&rwlock);
  record(pthread_rwlock_tryrdlock(&rwlock));
  pthread_rwlock_unlock(&rwlock);
  record(pthread_rwlock_trywrlock(&rwlock));
  pthread_rwlock_unlock(&rwlock);
  record(pthread_rwlock_trywrlock(&rwlock));
  record(pthread_rwlock_tryrdlock(&rwlock));
}

int main(void) {
  strings();
  atomics();
  threads();
  lock_kinds();
  exit(report());
}
