// A ticket spinlock laid out as Linux's was on arm64: one word, taken whole and released by its lower half.
#pragma once

#include <stdint.h>

typedef union {
  uint32_t word;
  struct {
    uint16_t owner;  // The ticket being served.
    uint16_t next;   // The ticket that the next thread gets.
  };
} spinlock_t;

// Adds to the word and gives its old value. As in the kernel, only the load of the exclusive pair acquires.
static inline uint32_t fetch_and_add(spinlock_t* lock, uint32_t amount) {
  uint32_t old;
#if defined(__aarch64__)
  uint32_t sum, failed;
  __asm__ volatile(
      "1: ldaxr %w0, %3\n"
      "   add   %w1, %w0, %w4\n"
      "   stxr  %w2, %w1, %3\n"
      "   cbnz  %w2, 1b"
      : "=&r"(old), "=&r"(sum), "=&r"(failed), "+Q"(lock->word)
      : "r"(amount)
      : "memory");
#elif defined(__riscv)
  uint32_t sum;
  __asm__ volatile(
      "1: lr.w.aq %0, %2\n"
      "   addw    %1, %0, %3\n"
      "   sc.w    %1, %1, %2\n"
      "   bnez    %1, 1b"
      : "=&r"(old), "=&r"(sum), "+A"(lock->word)
      : "r"(amount)
      : "memory");
#else
  old = __atomic_fetch_add(&lock->word, amount, __ATOMIC_ACQUIRE);
#endif
  return old;
}

// Waits until every ticket that had been given out in `seen` is served.
static inline void await_turn(spinlock_t* lock, spinlock_t seen) {
  while ((int16_t)(seen.owner - seen.next) < 0) seen.owner = __atomic_load_n(&lock->owner, __ATOMIC_ACQUIRE);
}

static inline void spin_lock(spinlock_t* lock) { await_turn(lock, (spinlock_t){fetch_and_add(lock, 1 << 16)}); }

#ifndef UNLOCK_ORDER
#define UNLOCK_ORDER __ATOMIC_RELEASE
#endif

static inline void spin_unlock(spinlock_t* lock) {
  __atomic_store_n(&lock->owner, __atomic_load_n(&lock->owner, __ATOMIC_RELAXED) + 1, UNLOCK_ORDER);
}
