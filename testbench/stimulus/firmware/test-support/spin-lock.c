/* Four cores each add 1,000 to one counter. It is a plain variable, so only the lock keeps their increments apart. */
#include "board.h"

#define CORES 4
/* In .data, since the first core clears the bss while the others already run. */
#define SHARED __attribute__((section(".data"), aligned(32)))

static int lock SHARED;
static volatile unsigned counter SHARED;
static volatile unsigned finished SHARED;

static void acquire(void) {
#ifndef NO_LOCK
  while (__atomic_exchange_n(&lock, 1, __ATOMIC_ACQUIRE)) {}
#endif
}

static void release(void) { __atomic_store_n(&lock, 0, __ATOMIC_RELEASE); }

int main(int core) {
  for (int n = 0; n < 1000; n++) {
    acquire();
    counter = counter + 1;
    release();
  }
  __atomic_fetch_add(&finished, 1, __ATOMIC_SEQ_CST);
  if (core != 0) for (;;) {}
  while (finished < CORES) {}
  put_number(counter);
  return counter != 4000;
}
