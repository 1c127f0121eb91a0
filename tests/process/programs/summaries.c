// Two threads in each family of functions that has a summary. They leave what they saw in `seen`.
#include "cases.h"

#include <semaphore.h>

int seen[2];
static int data[2];

#define ID ((long)argument)
#define PAIR(title)                                 \
  THREAD(in_##title);                               \
  CASE(title) { run_both(in_##title, in_##title); } \
  THREAD(in_##title)

// A store, the call and a load in each thread. If both read 0, the call is no full fence.
#define AROUND(call)                        \
  do {                                      \
    STORE(data[ID], 1, RELAXED);            \
    call;                                   \
    seen[ID] = LOAD(data[1 - ID], RELAXED); \
  } while (0)

static pthread_mutex_t mutexes[2] = {PTHREAD_MUTEX_INITIALIZER, PTHREAD_MUTEX_INITIALIZER};
static pthread_mutex_t recursive = PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP;
static pthread_mutex_t checking = PTHREAD_ERRORCHECK_MUTEX_INITIALIZER_NP;
static pthread_cond_t conditions[2] = {PTHREAD_COND_INITIALIZER, PTHREAD_COND_INITIALIZER};
static pthread_rwlock_t rwlocks[2] = {PTHREAD_RWLOCK_INITIALIZER, PTHREAD_RWLOCK_INITIALIZER};
static pthread_barrier_t barrier;
static sem_t semaphores[2];

PAIR(mutex) {
  pthread_mutex_lock(mutexes);
  seen[ID] = ++*data;
  pthread_mutex_unlock(mutexes);
  return NULL;
}

PAIR(lock_as_fence) {
  AROUND(pthread_mutex_lock(&mutexes[ID]));
  return NULL;
}

PAIR(unlock_as_fence) {
  pthread_mutex_lock(&mutexes[ID]);
  AROUND(pthread_mutex_unlock(&mutexes[ID]));
  return NULL;
}

PAIR(trylock) {
  if (pthread_mutex_trylock(mutexes) != 0) return NULL;
  seen[ID] = ++*data;
  pthread_mutex_unlock(mutexes);
  return NULL;
}

PAIR(timedlock) {
  const struct timespec deadline = {.tv_sec = 1};
  if (pthread_mutex_timedlock(mutexes, &deadline) != 0) return NULL;
  seen[ID] = ++*data;
  pthread_mutex_unlock(mutexes);
  return NULL;
}

PAIR(other_mutexes) {
  pthread_mutex_lock(&recursive);
  assert(pthread_mutex_lock(&recursive) == 0);
  assert(pthread_mutex_lock(&checking) == 0);
  assert(pthread_mutex_lock(&checking) == EDEADLK);
  pthread_mutex_unlock(&checking);
  pthread_mutex_unlock(&recursive);
  seen[ID] = ++*data;
  pthread_mutex_unlock(&recursive);
  return NULL;
}

PAIR(stream_lock) {
  flockfile(stdout);
  seen[ID] = ++*data;
  funlockfile(stdout);
  return NULL;
}

THREAD(signal_waiter) {
  pthread_mutex_lock(mutexes);
  STORE(*data, 1, RELAXED);
  pthread_mutex_unlock(mutexes);
  pthread_cond_signal(conditions);
  return NULL;
}

CASE(condition) {
  pthread_mutex_lock(mutexes);
  start(signal_waiter, NULL);
  pthread_cond_wait(conditions, mutexes);
  seen[0] = *data;
}

THREAD(store_and_broadcast) {
  STORE(*data, 1, RELAXED);
  pthread_cond_broadcast(conditions);
  return NULL;
}

CASE(timed_condition) {
  const struct timespec deadline = {.tv_sec = 1};
  pthread_mutex_lock(mutexes);
  start(store_and_broadcast, NULL);
  seen[0] = pthread_cond_timedwait(conditions, mutexes, &deadline) == ETIMEDOUT;
  seen[1] = LOAD(*data, RELAXED);
}

PAIR(signal_as_fence) {
  AROUND(pthread_cond_signal(&conditions[ID]));
  return NULL;
}

PAIR(rwlock) {
  ID == 0 ? pthread_rwlock_rdlock(rwlocks) : pthread_rwlock_wrlock(rwlocks);
  if (ID == 0) seen[0] = LOAD(data[0], RELAXED), seen[1] = LOAD(data[1], RELAXED);
  if (ID == 1) data[0] = data[1] = 1;
  pthread_rwlock_unlock(rwlocks);
  return NULL;
}

PAIR(try_rwlock) {
  seen[ID] = (ID == 0 ? pthread_rwlock_tryrdlock(rwlocks) : pthread_rwlock_trywrlock(rwlocks)) == 0;
  if (seen[ID]) pthread_rwlock_unlock(rwlocks);
  return NULL;
}

THREAD(read_unless_late) {
  const struct timespec deadline = {.tv_sec = 1};
  seen[0] = pthread_rwlock_timedrdlock(rwlocks, &deadline) == 0;
  seen[1] = LOAD(*data, RELAXED);
  return NULL;
}

CASE(timed_rwlock) {
  pthread_rwlock_wrlock(rwlocks);
  const pthread_t reader = start(read_unless_late, NULL);
  STORE(*data, 1, RELAXED);
  pthread_rwlock_unlock(rwlocks);
  join(reader);
}

PAIR(rdlock_as_fence) {
  AROUND(pthread_rwlock_rdlock(&rwlocks[ID]));
  return NULL;
}

THREAD(pass_barrier) {
  int is_serial;
  AROUND(is_serial = pthread_barrier_wait(&barrier) == PTHREAD_BARRIER_SERIAL_THREAD);
  seen[ID] += is_serial;
  return NULL;
}

CASE(barrier_of_two) {
  pthread_barrier_init(&barrier, NULL, 2);
  run_both(pass_barrier, pass_barrier);
}

THREAD(count_in_turn) {
  sem_wait(semaphores);
  seen[ID] = ++*data;
  sem_post(semaphores);
  return NULL;
}

CASE(semaphore) {
  sem_init(semaphores, 0, 1);
  run_both(count_in_turn, count_in_turn);
}

THREAD(take_own) {
  AROUND(sem_wait(&semaphores[ID]));
  return NULL;
}

CASE(sem_wait_as_fence) {
  for (int n = 0; n < 2; ++n) sem_init(&semaphores[n], 0, 1);
  run_both(take_own, take_own);
}

THREAD(store_and_return) {
  STORE(*data, 1, RELAXED);
  return argument;
}

CASE(joining) {
  void* result;
  const pthread_t thread = start(store_and_return, (void*)1);
  seen[0] = LOAD(*data, RELAXED);
  pthread_join(thread, &result);
  seen[1] = LOAD(*data, RELAXED) + (long)result;
}

static long words[6];
static volatile size_t size = sizeof words;

static void look_at_ends(void) {
  seen[0] = LOAD(words[0], ACQUIRE) != 0;
  seen[1] = LOAD(words[5], ACQUIRE) != 0;
}

PAIR(copying) {
  static const long ones[6] = {1, 1, 1, 1, 1, 1};
  ID == 0 ? look_at_ends() : (void)memcpy(words, ones, size);
  return NULL;
}

PAIR(filling) {
  ID == 0 ? look_at_ends() : (void)memset(words, 1, size);
  return NULL;
}

static int counters[2];

PAIR(atomic_add) {
  seen[ID] = __atomic_add_fetch(counters, 1, __ATOMIC_RELAXED);
  return NULL;
}

PAIR(swap_as_fence) {
  AROUND(__atomic_exchange_n(&counters[ID], 1, __ATOMIC_ACQ_REL));
  return NULL;
}
