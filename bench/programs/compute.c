// Works on private memory for as many rounds as the first argument says. With a second, another thread is alive.
#include <pthread.h>
#include <stdlib.h>

static unsigned table[256];

__attribute__((noinline)) static unsigned mix(unsigned state) {
  for (int i = 0; i < 16; i++) {
    state = state * 1664525 + 1013904223;
    table[state >> 24] += state ^ table[state & 255];
  }
  return state;
}

static void* work(void* rounds) {
  unsigned state = 1;
  for (long n = 0; n < (long)rounds; n++) state = mix(state);
  return table[0] == state ? rounds : 0;
}

int main(int argc, char** argv) {
  void* const rounds = (void*)atol(argv[1]);
  pthread_t other;
  if (argc == 2) return work(rounds) != 0;
  pthread_create(&other, 0, work, rounds);
  pthread_join(other, 0);
}
