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
void ravel_abort(void) __asm__("abort");

/* Linux has no such call, and answers -1. */
#define RAVEL_ASK(what, value, is_signed) ravel_system_call(0x7276L, (long)(what), (long)(value), (long)(is_signed))
#define RAVEL_FUNCTION __attribute__((weak))
#define RAVEL_NONDET(name, type, bits)                                                                     \
  RAVEL_FUNCTION type __VERIFIER_nondet_##name(void) {                                                     \
    return RAVEL_ASK(0, 1, 0) != 0 ? (type)0 : (type)RAVEL_ASK(1, bits, (type)-1 < (type)1 && (bits) > 1); \
  }

RAVEL_FUNCTION void __VERIFIER_assume(int holds) {
  if (RAVEL_ASK(0, holds, 0) != 0 && !holds) ravel_exit(0);
}

RAVEL_FUNCTION void __VERIFIER_error(void) {
  RAVEL_ASK(2, 0, 0);
  ravel_abort();
}

/* SV-COMP's harnesses define this for themselves, and ravel finds it by its name. */
#ifndef RAVEL_OWN_REACH_ERROR
RAVEL_FUNCTION void reach_error(void) { __VERIFIER_error(); }
#endif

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
RAVEL_NONDET(long, long, 64)
RAVEL_NONDET(ulong, unsigned long, 64)

/* Hints about loops, which ravel does without. */
RAVEL_FUNCTION void __VERIFIER_loop_begin(void) {}
RAVEL_FUNCTION void __VERIFIER_spin_start(void) {}
RAVEL_FUNCTION void __VERIFIER_spin_end(int has_ended) { (void)has_ended; }
RAVEL_FUNCTION void __VERIFIER_loop_bound(int bound) { (void)bound; }

#undef RAVEL_NONDET
#undef RAVEL_FUNCTION
#undef RAVEL_ASK

#ifdef __cplusplus
}
#endif

#endif
