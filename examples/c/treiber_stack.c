// Treiber's lock-free stack. Two threads each push a value and pop one, and no value may be lost or made up.
// With -DWEAK a push does not release, so a node can be popped before its fields are written.
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdint.h>
#include <stdlib.h>

#ifdef WEAK
#define PUBLISH memory_order_relaxed
#else
#define PUBLISH memory_order_release
#endif

struct node {
  intptr_t value;
  struct node* next;
};

struct node* _Atomic top;

static void push(intptr_t value) {
  struct node* node = malloc(sizeof *node);
  node->value = value;
  struct node* old = atomic_load_explicit(&top, memory_order_relaxed);
  do {
    node->next = old;
    // A fence, as gcc 12 for RISC-V drops the release of a compare-and-swap that is relaxed when it fails.
    atomic_thread_fence(PUBLISH);
  } while (!atomic_compare_exchange_strong_explicit(&top, &old, node, memory_order_relaxed, memory_order_relaxed));
}

// Gives 0 if the stack is empty. Nodes are never freed, as another pop may still be reading one.
static intptr_t pop(void) {
  struct node* old = atomic_load_explicit(&top, memory_order_acquire);
  while (old &&
         !atomic_compare_exchange_strong_explicit(&top, &old, old->next, memory_order_acquire, memory_order_acquire)) {
  }
  return old ? old->value : 0;
}

static void* push_and_pop(void* value) {
  push((intptr_t)value);
  return (void*)pop();
}

int main(void) {
  pthread_t other;
  void* theirs;
  pthread_create(&other, NULL, push_and_pop, (void*)1);
  void* mine = push_and_pop((void*)2);
  pthread_join(other, &theirs);
  assert((intptr_t)mine + (intptr_t)theirs == 3);
}
