/* The external interrupt's vector. It saves what C code may change, and calls on_interrupt(). */
#define VOLATILE 0, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12
#define MSR_DR 0x0010

  .section .external_interrupt, "ax"
  .type external_interrupt, @function
external_interrupt:
  stwu 1, -80(1)
  .irp n, VOLATILE
  stw \n, 8 + 4 * \n(1)
  .endr
  mflr 3
  mfctr 4
  mfcr 5
  mfxer 6
  .irp n, 3, 4, 5, 6
  stw \n, 52 + 4 * \n(1)
  .endr

  /* The exception has turned translation off, and without it the timer's registers would be cached. */
  mfmsr 3
  ori 3, 3, MSR_DR
  mtmsr 3
  isync
  bl on_interrupt

  .irp n, 3, 4, 5, 6
  lwz \n, 52 + 4 * \n(1)
  .endr
  mtlr 3
  mtctr 4
  mtcr 5
  mtxer 6
  .irp n, VOLATILE
  lwz \n, 8 + 4 * \n(1)
  .endr
  addi 1, 1, 80
  rfi
  .size external_interrupt, . - external_interrupt

  .section .note.GNU-stack, "", @progbits
