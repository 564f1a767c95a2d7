/* Counts the primes below 1,000, and says so on the UART. */
#include "board.h"

#define LIMIT 1000

static char composite[LIMIT];

__attribute__((noinline)) unsigned count_primes(void) {
  unsigned count = 0;
  for (unsigned n = 2; n < LIMIT; n++) {
    if (composite[n]) continue;
    count++;
    for (unsigned multiple = n * n; multiple < LIMIT; multiple += n) composite[multiple] = 1;
  }
  return count;
}

__attribute__((noipa)) void report(unsigned count) {
  put_text("There are ");
  put_number(count);
  put_text(" primes below 1000.\n");
}

int main(void) {
  put_text("Hello from the G2.\n");
  unsigned count = count_primes();
  report(count);
  return count != 168;
}
