/* What boot code does with its caches. The result is the number of the first check that fails. */
#include "board.h"

#define BLOCK(instruction, address) asm volatile(instruction " 0, %0; sync" : : "r"(address) : "memory")
#define LOAD_R3(value) (0x38600000 | (value))
#define RETURN 0x4e800020
#define ICE 0x8000
#define DCE 0x4000
#define DCFI 0x0400

static volatile unsigned code[8] __attribute__((aligned(32))), line[8] __attribute__((aligned(32)));

static inline __attribute__((always_inline)) void set_hid0(unsigned value) {
  asm volatile("sync; mtspr 1008, %0; isync" : : "r"(value) : "memory");
}

int main(void) {
  int (*volatile const run)(void) = (int (*)(void))code;
  code[0] = LOAD_R3(1);
  code[1] = RETURN;
  BLOCK("dcbst", code);
  if (run() != 1) return 1;
  code[0] = LOAD_R3(2);
  BLOCK("dcbst", code);
  if (run() != 1) return 2; /* Stale until icbi. */
  BLOCK("icbi", code);
  asm volatile("isync");
  if (run() != 2) return 3;

  line[0] = 5;
  BLOCK("dcbf", line);
  line[0] = 6;
  BLOCK("dcbi", line);
  if (line[0] != 5) return 4;
  BLOCK("dcbz", line);
  if (line[0] != 0) return 5;

  /* These lose the stack's lines too, which main() no longer needs: it exits by itself. */
  set_hid0(ICE | DCE | DCFI);
  set_hid0(ICE | DCE);
  unsigned result = line[0] != 5 ? 6 : 0;
  BLOCK("dcbf", line);
  set_hid0(0);
  line[0] = 7;
  set_hid0(ICE | DCE);
  *(volatile unsigned *)EXIT_ADDRESS = line[0] != 7 ? 7 : result;
  for (;;) {}
}
