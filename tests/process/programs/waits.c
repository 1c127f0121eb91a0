// Waits that count their tries, and other things that the search takes short cuts through.
#include "cases.h"

static int flag, data;

THREAD(raise_flag) {
  STORE(data, 1, RELAXED);
  STORE(flag, 1, RELEASE);
  return NULL;
}

THREAD(raise_flag_in_steps) {
  for (int value = 1; value <= 3; ++value) STORE(flag, value, RELEASE);
  return NULL;
}

// Returns how many tries failed.
__attribute__((noinline)) static int try_for(int most) {
  int tries = 0;
  while (!LOAD(flag, ACQUIRE) && ++tries < most) continue;
  return tries;
}

CASE(gives_up) {
  const pthread_t raiser = start(raise_flag, NULL);
  for (int tries = 0; !LOAD(flag, ACQUIRE) && ++tries < 10000;) continue;
  if (!is_faulty) AWAIT(flag);
  assert(LOAD(data, RELAXED) == 1);
  join(raiser);
}

CASE(count_is_tested) {
  const pthread_t raiser = start(raise_flag, NULL);
  const int tries = try_for(8);
  assert(tries != (is_faulty ? 5 : 9));
  join(raiser);
}

static volatile int kept;

CASE(count_is_kept) {
  const pthread_t raiser = start(raise_flag, NULL);
  kept = try_for(8);
  join(raiser);
  assert(kept != (is_faulty ? 5 : 9));
}

CASE(two_counts) {
  const pthread_t raiser = start(raise_flag_in_steps, NULL);
  const int wanted = is_faulty ? 3 : 7;
  int ones = 0, twos = 0;
  for (int value, tries = 0; (value = LOAD(flag, ACQUIRE)) != 3 && tries < 7; ++tries) {
    ones += value == 1;
    twos += value == 2;
    assert(ones != wanted || twos != wanted);
  }
  join(raiser);
}

__attribute__((noinline)) static unsigned churn(unsigned rounds) {
  unsigned table[64] = {0}, state = 1;
  while (rounds-- != 0) {
    state = state * 1664525 + 1013904223;
    table[state >> 26] += state ^ table[state & 63];
  }
  return table[state & 63];
}

static unsigned churned;
static volatile unsigned rounds = 300000;

THREAD(churn_then_raise) {
  if (is_faulty) STORE(flag, 1, RELEASE);
  STORE(churned, churn(rounds), RELAXED);
  STORE(flag, 1, RELEASE);
  return NULL;
}

CASE(long_private_run) {
  const unsigned expected = churn(rounds);
  const pthread_t worker = start(churn_then_raise, NULL);
  AWAIT(flag);
  assert(LOAD(churned, RELAXED) == expected);
  join(worker);
}

THREAD(stream_then_raise) {
#ifdef __x86_64__
  __asm__ volatile("movnti %1, %0" : "=m"(data) : "r"(1) : "memory");
  if (!is_faulty) __asm__ volatile("sfence" ::: "memory");
#else
  STORE(data, 1, RELAXED);
  if (!is_faulty) __atomic_thread_fence(__ATOMIC_RELEASE);
#endif
  STORE(flag, 1, RELAXED);
  return NULL;
}

CASE(streamed_store) {
  const pthread_t writer = start(stream_then_raise, NULL);
  AWAIT(flag);
  assert(LOAD(data, RELAXED) == 1);
  join(writer);
}
