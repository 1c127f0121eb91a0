// One thread writes a message and raises a flag. The other waits for the flag and reads the message.
// With -DWEAK the flag is raised without release, so it can overtake the message.
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>

#ifdef WEAK
#define PUBLISH memory_order_relaxed
#else
#define PUBLISH memory_order_release
#endif

int message;
atomic_int flag;

static void* send(void* unused) {
  message = 42;
  atomic_store_explicit(&flag, 1, PUBLISH);
  return unused;
}

int main(void) {
  pthread_t sender;
  pthread_create(&sender, NULL, send, NULL);
  while (!atomic_load_explicit(&flag, memory_order_acquire)) {
  }
  assert(message == 42);
  pthread_join(sender, NULL);
}
