// Sequential code of the kinds that compilers turn into unusual instructions.
#include <stdarg.h>
#include <string.h>

#include "results.h"

volatile int64_t inputs[] = {7, -1234567, 0x123456789abcdef, 37, 3};
int32_t words[40];
int16_t halves[40];
uint8_t bytes[40];
int64_t longs[40];
double real = 1.5, real_copy;

struct pair {
  void *first, *second;
} pair;
struct big {
  int64_t fields[40];
} big_one, big_two;
struct flags {
  unsigned a : 3;
  signed b : 7;
  unsigned c : 20;
} flags;

OPAQUE static uint64_t digest(const void* data, size_t size) {
  uint64_t hash = 0;
  for (size_t i = 0; i < size; i++) hash = (hash << 5 | hash >> 59) ^ ((const uint8_t*)data)[i];
  return hash;
}

OPAQUE static void divide(int64_t a, int64_t b) {
  record(a / b + a % b);
  record((uint64_t)a / b ^ (uint64_t)a % b);
  record((int32_t)a / (int32_t)b + (uint32_t)a % (uint32_t)b);
  record((uint8_t)a / (uint8_t)b + (uint16_t)a % (uint16_t)b + a / 10 + (uint64_t)a % 7);
}

OPAQUE static void twiddle(uint64_t a, unsigned n) {
  record(__builtin_popcountll(a) + 100 * __builtin_clzll(a) + 10000 * __builtin_ctzll(a << 3));
  record(__builtin_bswap64(a) ^ __builtin_bswap32(a) ^ __builtin_bswap16(a));
  unsigned __int128 wide = (unsigned __int128)a * a << n;
  record((uint64_t)(wide >> 70) + (uint64_t)(wide >> n));
  int64_t product;
  record(__builtin_mul_overflow((int64_t)a, (int64_t)n << 8, &product) + product);
  flags = (struct flags){a, n + 50, a >> 9};
  record(flags.a + flags.b + flags.c);
}

OPAQUE static void loops(int count, int seed) {
  for (int i = 0; i < count; i++) words[i] = i * seed - 90;
  for (int i = 0; i < count; i++) halves[i] = words[i] * 3 >> 1;
  for (int i = 0; i < count; i++) bytes[i] = halves[i] + seed;
  for (int i = 0; i < count; i++) longs[i] = words[i] + (int64_t)bytes[i];
  int64_t sum = 0;
  int32_t most = -1000, odd = 0;
  for (int i = 0; i < count; i++) sum += longs[i];
  for (int i = 0; i < count; i++) most = words[i] > most ? words[i] : most;
  for (int i = 0; i < count; i++) odd += words[i] % 2 != 0;
  record(sum);
  record(most + 1000 * odd);
  record(digest(halves, sizeof halves) + digest(bytes, sizeof bytes));
}

OPAQUE static void copy(void* a, void* b) {
  pair = (struct pair){b, a};
  record((char*)pair.first - (char*)pair.second);
  struct big local = {{1, 2, 3}};
  local.fields[inputs[3]] = 9;
  big_one = local;
  big_two = big_one;
  record(digest(&big_two, sizeof big_two));
  memset(bytes, inputs[0], 32);
  record(digest(bytes, sizeof bytes));
  real_copy = real;
  real = 0.25;
  record(digest(&real_copy, 8) + digest(&real, 8));
}

OPAQUE static int64_t add_all(int count, ...) {
  va_list rest;
  va_start(rest, count);
  int64_t sum = 0;
  while (count-- > 0) sum = 3 * sum + va_arg(rest, int);
  va_end(rest);
  return sum;
}

OPAQUE static int64_t choose(int which, int64_t x) {
  switch (which) {
    case 0: return x + 1;
    case 1: return x * 5;
    case 2: return add_all(1, 4);
    case 3: return ~x;
    case 4: return x >> 2;
    case 5: return choose(1, x) - 1;
    case 6: return x ^ 77;
    default: return 0;
  }
}

int64_t (*volatile chooser)(int, int64_t) = choose;
__thread int64_t initialised = 11, zeroed;
static int constructed;

__attribute__((constructor)) static void construct(void) { constructed = inputs[0]; }

int main(int argc, char** argv) {
  divide(inputs[1], inputs[0]);
  divide(inputs[2], inputs[3]);
  twiddle(inputs[2], inputs[0]);
  loops(inputs[3], inputs[0]);
  copy(words, words + 3);
  record(add_all(10, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10));
  for (int i = 0; i < 8; i++) record(chooser(i, inputs[1]));
  char varying[inputs[3]];
  memset(varying, 1, sizeof varying);
  record(digest(varying, sizeof varying));
  zeroed += initialised++;
  record(zeroed + 100 * initialised + 10000 * constructed);
  record(argc + (argv[1] == NULL) + (argv[0][0] != 0));
  return report();
}
