// Makes any system call: call alone|beside NUMBER ARGUMENT... An argument is hexadecimal, or names some memory.
#include <pthread.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

static long buffer[512] = {1, 1};
static int flag;

static long value_of(const char* word) {
  switch (word[0]) {
    case 'B': return (long)buffer;
    case 'C': return (long)value_of;
    case 'H': return (long)malloc(16);
    case 'M': return (long)mmap(NULL, 8192, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    case 'S': return (long)"/dev/zero";
    default: return strtoul(word, NULL, 16);
  }
}

static void* wait_for_flag(void* argument) {
  while (!__atomic_load_n(&flag, __ATOMIC_ACQUIRE)) continue;
  return argument;
}

int main(int count, char** words) {
  long values[7] = {0};
  for (int n = 2; n < count; ++n) values[n - 2] = value_of(words[n]);
  pthread_t thread;
  if (words[1][0] == 'b') pthread_create(&thread, NULL, wait_for_flag, NULL);
  syscall(values[0], values[1], values[2], values[3], values[4], values[5], values[6]);
  __atomic_store_n(&flag, 1, __ATOMIC_RELEASE);
}
