// A program of many cases: `program NAME` runs one, and `program NAME faulty` runs its faulty twin.
#pragma once

#define _GNU_SOURCE
#include <assert.h>
#include <errno.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

static struct {
  const char* name;
  void (*run)(void);
} cases[64];
static int case_count;
static int is_faulty;
static const char* last_argument;

#define CASE(title)                                              \
  static void title(void);                                       \
  __attribute__((constructor)) static void offer_##title(void) { \
    cases[case_count].name = #title;                             \
    cases[case_count++].run = title;                             \
  }                                                              \
  static void title(void)

#define THREAD(name) static void* name(void* argument __attribute__((unused)))
#define LOAD(variable, order) __atomic_load_n(&(variable), __ATOMIC_##order)
#define STORE(variable, value, order) __atomic_store_n(&(variable), value, __ATOMIC_##order)
#define AWAIT(flag) while (!LOAD(flag, ACQUIRE))

static inline pthread_t start(void* (*function)(void*), void* argument) {
  pthread_t thread;
  if (pthread_create(&thread, NULL, function, argument) != 0) abort();
  return thread;
}

static inline void join(pthread_t thread) { pthread_join(thread, NULL); }

static inline void run_both(void* (*first)(void*), void* (*second)(void*)) {
  const pthread_t thread = start(first, (void*)0);
  second((void*)1);
  join(thread);
}

static inline struct timespec in_a_second(clockid_t clock) {
  struct timespec time;
  clock_gettime(clock, &time);
  ++time.tv_sec;
  return time;
}

int main(int count, char** arguments) {
  is_faulty = count > 2;
  last_argument = arguments[count - 1];
  for (int n = 0; count > 1 && n < case_count; ++n) {
    if (strcmp(cases[n].name, arguments[1]) == 0) return cases[n].run(), 0;
  }
  return 99;
}
