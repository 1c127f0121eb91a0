// Memory that is used outside its life.
#include "cases.h"

#include <sys/mman.h>

static volatile int* volatile block;
static int flag, done;

static volatile int* new_block(void) { return calloc(4, sizeof(int)); }
static void free_block(void) { free((void*)block); }

THREAD(read_block) { return (void*)(long)*block; }

CASE(use_after_free) {
  block = new_block();
  const pthread_t reader = start(read_block, NULL);
  if (is_faulty) free_block();
  join(reader);
  if (!is_faulty) free_block();
}

THREAD(read_then_say_so) {
  (void)*block;
  is_faulty ? STORE(flag, 1, RELAXED) : STORE(flag, 1, RELEASE);
  return NULL;
}

CASE(late_read) {
  block = new_block();
  const pthread_t reader = start(read_then_say_so, NULL);
  AWAIT(flag);
  free_block();
  join(reader);
}

THREAD(peek_while_waiting) {
  while (!LOAD(flag, ACQUIRE)) (void)*block;
  return NULL;
}

CASE(failed_try) {
  block = new_block();
  const pthread_t waiter = start(peek_while_waiting, NULL);
  if (is_faulty) free_block();
  STORE(flag, 1, RELEASE);
  join(waiter);
}

THREAD(free_if_first) {
  if (is_faulty ? LOAD(flag, ACQUIRE) : __atomic_exchange_n(&flag, 1, __ATOMIC_ACQ_REL)) return NULL;
  STORE(flag, 1, RELEASE);
  free_block();
  return NULL;
}

CASE(double_free) {
  block = new_block();
  run_both(free_if_first, free_if_first);
}

THREAD(append) {
  block[2 + is_faulty + __atomic_fetch_add(&flag, 1, __ATOMIC_RELAXED)] = 1;
  return NULL;
}

CASE(overrun) {
  block = new_block();
  run_both(append, append);
}

// The buffer is well below the top of the stack, which the C library shares with the creator.
THREAD(lend_stack) {
  volatile int local[64];
  local[0] = 1;
  block = local;
  STORE(flag, 1, RELEASE);
  if (!is_faulty) AWAIT(done);
  return NULL;
}

CASE(dead_stack) {
  const pthread_t lender = start(lend_stack, NULL);
  if (is_faulty) join(lender);
  AWAIT(flag);
  (void)*block;
  STORE(done, 1, RELEASE);
  if (!is_faulty) join(lender);
}

THREAD(write_through) {
  *(volatile int*)argument = 1;
  STORE(done, 1, RELEASE);
  return NULL;
}

#define LEND_FRAME(name, words)                                  \
  __attribute__((noinline)) static pthread_t lend_##name(void) { \
    int local[words];                                            \
    const pthread_t borrower = start(write_through, local);      \
    if (!is_faulty) AWAIT(done);                                 \
    return borrower;                                             \
  }                                                              \
  CASE(name) { join(lend_##name()); }

LEND_FRAME(returned_frame, 64)
LEND_FRAME(small_returned_frame, 1)

static int* volatile escaped;

__attribute__((noinline)) static void let_local_escape(void) {
  int local = 1;
  escaped = &local;
  assert(*escaped == 1);
  if (!is_faulty) escaped = &is_faulty;
  __asm__ volatile("" ::: "memory");
}

THREAD(read_own_frame) {
  let_local_escape();
  if (*escaped > 1) abort();
  let_local_escape();
  return NULL;
}

CASE(own_frame_alone) { read_own_frame(NULL); }
CASE(own_frame_in_thread) { join(start(read_own_frame, NULL)); }

THREAD(expect_zero) {
  assert(*block == 0);
  return NULL;
}

CASE(junk) {
  block = is_faulty ? malloc(sizeof(int)) : new_block();
  join(start(expect_zero, NULL));
}

// A version is told by its address, which is sound only while the old one is kept.
static void* current;

THREAD(replace_version) {
  if (is_faulty) free(LOAD(current, RELAXED));
  STORE(current, malloc(16), RELEASE);
  STORE(flag, 1, RELEASE);
  return NULL;
}

CASE(address_comes_back) {
  void* old = current = malloc(16);
  const pthread_t replacer = start(replace_version, NULL);
  AWAIT(flag);
  const int is_unchanged = __atomic_compare_exchange_n(&current, &old, NULL, 0, __ATOMIC_ACQ_REL, __ATOMIC_ACQUIRE);
  assert(!is_unchanged);
  join(replacer);
}

CASE(use_after_munmap) {
  block = mmap(NULL, 4096, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  const pthread_t reader = start(read_block, NULL);
  if (is_faulty) munmap((void*)block, 4096);
  join(reader);
  if (!is_faulty) munmap((void*)block, 4096);
}
