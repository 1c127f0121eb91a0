// One instruction writes sixteen aligned bytes, and one reads them.
#include <assert.h>
#include <pthread.h>

static _Alignas(16) long pair[2];

static void* write_pair(void* argument) {
#if defined(__aarch64__)
  __asm__ volatile("stp %1, %1, %0" : "=Q"(pair) : "r"(-1L));
#else
  __asm__ volatile("pcmpeqd %%xmm0, %%xmm0; movdqa %%xmm0, %0" : "=m"(pair) : : "xmm0");
#endif
  return argument;
}

int main(void) {
  pthread_t thread;
  long low, high;
  pthread_create(&thread, 0, write_pair, 0);
#if defined(__aarch64__)
  __asm__ volatile("ldp %0, %1, %2" : "=r"(low), "=r"(high) : "Q"(pair));
#else
  __asm__ volatile("movdqa %2, %%xmm0; movq %%xmm0, %0; psrldq $8, %%xmm0; movq %%xmm0, %1"
                   : "=r"(low), "=r"(high)
                   : "m"(pair)
                   : "xmm0");
#endif
  assert(low == high);
  pthread_join(thread, 0);
}
