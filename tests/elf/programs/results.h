// A test program records numbers. The real machine prints them, and ravel observes them.
#pragma once

#include <stdint.h>
#include <stdio.h>

uint64_t results[64];
static int result_count;

static void record(uint64_t value) { results[result_count++] = value; }

static int report(void) {
  for (int i = 0; i < 64; i++) printf("%lu\n", results[i]);
  return 0;
}

#define OPAQUE __attribute__((noinline))
