/* Boots from the ROM of soc.v, tests its RAM, and takes three interrupts from its timer. */
#include "board.h"

#define TESTED ((volatile unsigned *)0x4000)
#define WORDS 256
#define LINE_WORDS 8
#define MSR_EE 0x8000

/* The timer interrupts every `period` clocks, or never if that is 0. A write to `pending` clears it. */
struct timer {
  unsigned period, pending;
};
#define TIMER ((volatile struct timer *)0xf0002000)

static volatile unsigned ticks;

void on_interrupt(void) {
  if (++ticks == 3) TIMER->period = 0;
  TIMER->pending = 0;
  /* The read makes sure that the line has fallen before interrupts are enabled again. */
  (void)TIMER->pending;
}

static unsigned pattern(unsigned word, unsigned flip) {
  return (word + 1) * 0x9e3779b1 ^ flip;
}

/* Returns the number of bad words. Each line is flushed, or only the cache would be tested. */
static unsigned test_ram(unsigned flip) {
  unsigned bad = 0;
  for (unsigned word = 0; word < WORDS; word++) TESTED[word] = pattern(word, flip);
  for (unsigned word = 0; word < WORDS; word += LINE_WORDS) asm volatile("dcbf 0, %0" : : "r"(TESTED + word) : "memory");
  asm volatile("sync");
  for (unsigned word = 0; word < WORDS; word++) bad += TESTED[word] != pattern(word, flip);
  return bad;
}

int main(void) {
  put_text("Booted from ROM.\n");
  unsigned bad = test_ram(0) + test_ram(~0u);
  put_text(bad ? "RAM is bad.\n" : "RAM is good.\n");

  unsigned msr;
  TIMER->period = 500;
  asm volatile("mfmsr %0" : "=r"(msr));
  asm volatile("mtmsr %0" : : "r"(msr | MSR_EE));
  while (ticks < 3) {}
  put_text("The timer interrupted ");
  put_number(ticks);
  put_text(" times.\n");
  return bad;
}
