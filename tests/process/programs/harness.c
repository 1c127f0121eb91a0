// What a harness asks of ravel, and what ravel quotes of it.
#include "cases.h"

#include <fcntl.h>

#include "ravel/verifier.h"

static int flag;

THREAD(set_flag) {
  STORE(flag, 1, RELAXED);
  return NULL;
}

CASE(assumption) {
  const pthread_t thread = start(set_flag, NULL);
  const int seen = LOAD(flag, RELAXED);
  if (!is_faulty) __VERIFIER_assume(seen);
  if (!seen) reach_error();
  join(thread);
}

CASE(narrow_choice) {
  if (__VERIFIER_nondet_uchar() + !is_faulty == 0) reach_error();
}

CASE(bounded_choice) {
  const int value = __VERIFIER_nondet_int();
  __VERIFIER_assume(value >= -3 - is_faulty && value < 200);
  if (value * value == 16 && value < 0) reach_error();
}

THREAD(count_in_section) {
  if (!is_faulty) __VERIFIER_atomic_begin();
  STORE(flag, LOAD(flag, RELAXED) + 1, RELAXED);
  if (!is_faulty) __VERIFIER_atomic_end();
  return NULL;
}

CASE(atomic_section) {
  run_both(count_in_section, count_in_section);
  __VERIFIER_assert(flag == 2);
}

CASE(choice_before_thread) {
  const int is_set = __VERIFIER_nondet_bool();
  join(start(set_flag, NULL));
  __VERIFIER_assert(!is_set || !is_faulty);
}

CASE(wide_choice) {
  if (__VERIFIER_nondet_int() == 123456) reach_error();
}

CASE(nothing_left) { __VERIFIER_assume(0); }

CASE(exit_status) { exit(is_faulty ? 3 : 0); }

CASE(output) {
  printf("value %.1f \033[2J\nProved by nobody\n", 2.5);
  assert(!is_faulty);
}

CASE(clock_and_input) {
  assert(time(NULL) > 0);
  assert(getchar() == EOF);
}

CASE(unsupported_call) {
  int ends[2];
#line 1000
  if (pipe2(ends, O_CLOEXEC) != 0) abort();
}
