// Two threads add to a counter under a ticket spinlock. With -DWEAK, unlocking does not release.
#include <assert.h>
#include <pthread.h>

#ifdef WEAK
#define UNLOCK_ORDER __ATOMIC_RELAXED
#endif
#include "ticket_lock.h"

#ifndef THREADS
#define THREADS 2
#endif

spinlock_t lock;
int counter;

static void* increment(void* unused) {
  spin_lock(&lock);
  counter++;
  spin_unlock(&lock);
  return unused;
}

int main(void) {
  pthread_t threads[THREADS];
  for (int i = 0; i < THREADS; i++) pthread_create(&threads[i], NULL, increment, NULL);
  for (int i = 0; i < THREADS; i++) pthread_join(threads[i], NULL);
  assert(counter == THREADS);
}
