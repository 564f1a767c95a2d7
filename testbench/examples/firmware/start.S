/* From hard reset to main(), whose result is stored at EXIT_ADDRESS. */
#include "board.h"

#define MSR_FP 0x2000
#define MSR_ME 0x1000
#define MSR_DR 0x0010
#define HID0 1008
#define HID0_ENABLE 0xc000     /* ICE and DCE */
#define HID0_INVALIDATE 0x0c00 /* ICFI and DCFI */
#define IBAT0U 528
#define BAT_256M 0x1ffe        /* The upper word: 256 MB, valid for the supervisor. */
#define BAT_CACHED 0x0012      /* The lower word: M, read and write. */
#define BAT_DEVICE 0x002a      /* I and G, read and write. */

.macro set register, value
  lis \register, (\value)@h
  ori \register, \register, (\value)@l
.endm

  .section .reset, "ax"
  .globl _start
  .type _start, @function
_start:
  mfmsr 4
  ori 4, 4, MSR_FP | MSR_ME
#ifndef NO_CACHES
  /* In real mode every address is cacheable, so a BAT must keep the devices out of the data cache. */
  li 5, 0
  .irp n, 0, 2, 4, 6, 8, 10, 12, 14
  mtspr IBAT0U + \n, 5
  .endr
  li 5, BAT_CACHED
  mtdbatl 0, 5
  li 5, BAT_256M
  mtdbatu 0, 5
  set 5, IO_BASE + BAT_DEVICE
  mtdbatl 1, 5
  set 5, IO_BASE + BAT_256M
  mtdbatu 1, 5
  ori 4, 4, MSR_DR
  set 5, HID0_ENABLE | HID0_INVALIDATE
  sync
  mtspr HID0, 5
  set 5, HID0_ENABLE
  mtspr HID0, 5
#endif
  mtmsr 4
  isync

  /* r3 is the core's number, and goes on to main(). Each core has 4 KB of stack, and the first clears the bss. */
  set 1, __stack_top - 16
  slwi 4, 3, 12
  sub 1, 1, 4
  cmpwi 3, 0
  bne 2f
  set 4, __bss_start
  set 5, __bss_end
1:
  cmplw 4, 5
  bge 2f
  stw 3, 0(4)
  addi 4, 4, 4
  b 1b
2:
  bl main
  set 4, EXIT_ADDRESS
  stw 3, 0(4)
  b .
  .size _start, . - _start

  .section .note.GNU-stack, "", @progbits
