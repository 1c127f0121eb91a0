/* For harnesses in C or C++, as GenMC, Dartagnan and SV-COMP have them. Include it, or compile with
   -include ravel/verifier.h. Run natively, a failed assumption exits with status 0 and each choice is 0. */
#ifndef RAVEL_VERIFIER_H
#define RAVEL_VERIFIER_H

#ifdef __cplusplus
extern "C" {
#endif

/* Declared under names of their own, so that this header needs no other and suits any feature macros. */
long ravel_system_call(long, ...) __asm__("syscall");
void ravel_exit(int) __asm__("_exit");
void ravel_abort(void) __asm__("abort") __attribute__((__noreturn__));

/* Linux has no such call, and answers -1. */
#define RAVEL_ASK(what, value, is_signed) ravel_system_call(0x7276L, (long)(what), (long)(value), (long)(is_signed))
#define RAVEL_FUNCTION(head) \
  head;                      \
  __attribute__((weak)) head
/* A harness may give one of these a definition of its own. */
#define RAVEL_DEFAULT(head) \
  head;                     \
  extern __inline__ __attribute__((__gnu_inline__, __always_inline__)) head
#define RAVEL_NONDET(name, type, bits)                                                                     \
  RAVEL_FUNCTION(type __VERIFIER_nondet_##name(void)) {                                                    \
    return RAVEL_ASK(0, 1, 0) != 0 ? (type)0 : (type)RAVEL_ASK(1, bits, (type)-1 < (type)1 && (bits) > 1); \
  }

RAVEL_FUNCTION(void __VERIFIER_assume(int holds)) {
  if (RAVEL_ASK(0, holds, 0) != 0 && !holds) ravel_exit(0);
}

RAVEL_FUNCTION(__attribute__((__noreturn__)) void __VERIFIER_error(void)) {
  RAVEL_ASK(2, 0, 0);
  ravel_abort();
}

/* ravel finds a harness's own reach_error by its name, unless the compiler has put its body in place of the call. If
   that body does not fail by itself, define RAVEL_OWN_REACH_ERROR, and the calls stay. clang++ always needs that. */
#ifdef RAVEL_OWN_REACH_ERROR
__attribute__((weak)) void reach_error(void);
#else
RAVEL_DEFAULT(void reach_error(void)) { __VERIFIER_error(); }
RAVEL_DEFAULT(void __VERIFIER_assert(int holds)) {
  if (!holds) __VERIFIER_error();
}
#endif

/* These sections share one lock, so they are atomic only to each other. They may be nested. */
extern int ravel_section_lock;
extern __thread int ravel_section_depth;
__attribute__((weak)) int ravel_section_lock;
__attribute__((weak)) __thread int ravel_section_depth;

RAVEL_FUNCTION(void __VERIFIER_atomic_begin(void)) {
  if (ravel_section_depth++ != 0) return;
  while (__atomic_exchange_n(&ravel_section_lock, 1, __ATOMIC_ACQUIRE) != 0) continue;
}

RAVEL_FUNCTION(void __VERIFIER_atomic_end(void)) {
  if (--ravel_section_depth == 0) __atomic_store_n(&ravel_section_lock, 0, __ATOMIC_RELEASE);
}

#ifdef __cplusplus
RAVEL_NONDET(bool, bool, 1)
#else
RAVEL_NONDET(bool, _Bool, 1)
#endif
RAVEL_NONDET(char, char, 8)
RAVEL_NONDET(uchar, unsigned char, 8)
RAVEL_NONDET(short, short, 16)
RAVEL_NONDET(ushort, unsigned short, 16)
RAVEL_NONDET(int, int, 32)
RAVEL_NONDET(uint, unsigned, 32)
RAVEL_NONDET(unsigned, unsigned, 32)
RAVEL_NONDET(long, long, 64)
RAVEL_NONDET(ulong, unsigned long, 64)
RAVEL_NONDET(longlong, long long, 64)
RAVEL_NONDET(ulonglong, unsigned long long, 64)
RAVEL_NONDET(size_t, unsigned long, 64)

/* Hints about loops, which ravel does without. */
RAVEL_FUNCTION(void __VERIFIER_loop_begin(void)) {}
RAVEL_FUNCTION(void __VERIFIER_spin_start(void)) {}
RAVEL_FUNCTION(void __VERIFIER_spin_end(int has_ended)) { (void)has_ended; }
RAVEL_FUNCTION(void __VERIFIER_loop_bound(int bound)) { (void)bound; }

#undef RAVEL_DEFAULT
#undef RAVEL_NONDET
#undef RAVEL_FUNCTION
#undef RAVEL_ASK

#ifdef __cplusplus
}
#endif

#endif
