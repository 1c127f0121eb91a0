// The bug in Linux's spin_unlock_wait() on arm64 (Pulte et al., "Simplifying ARM Concurrency", POPL 2018, section 11).
//
// Main takes an object out of use, waits until nobody holds the lock, and destroys it. With -DWEAK it only reads the
// lock, as the kernel did. A locker can read the pointer before its own write to the lock is seen, so main finds the
// lock free while the locker finds the object. Will Deacon's fix writes the lock's value back, which orders the two.
#include <assert.h>
#include <pthread.h>

#include "ticket_lock.h"

spinlock_t lock;
int destroyed;
int* object = &destroyed;

static void spin_unlock_wait(spinlock_t* lock) {
#ifdef WEAK
  await_turn(lock, (spinlock_t){__atomic_load_n(&lock->word, __ATOMIC_ACQUIRE)});
#else
  await_turn(lock, (spinlock_t){fetch_and_add(lock, 0)});
#endif
}

static void* use_object(void* unused) {
  spin_lock(&lock);
  int* found = __atomic_load_n(&object, __ATOMIC_RELAXED);
  if (found) assert(!__atomic_load_n(found, __ATOMIC_RELAXED));
  spin_unlock(&lock);
  return unused;
}

int main(void) {
  pthread_t user;
  pthread_create(&user, NULL, use_object, NULL);
  __atomic_store_n(&object, NULL, __ATOMIC_RELAXED);
  __atomic_thread_fence(__ATOMIC_SEQ_CST);
  spin_unlock_wait(&lock);
  __atomic_store_n(&destroyed, 1, __ATOMIC_RELAXED);
  pthread_join(user, NULL);
}
