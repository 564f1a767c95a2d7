/* A program that runs from the ROM of soc.v, with its variables and its stack in the upper half of the RAM. */
ENTRY(_start)
SECTIONS {
  .text 0xfff00100 : { *(.reset) . = 0x400; KEEP(*(.external_interrupt)) *(.text* .rodata* .sdata2*) }
  .bss 0x8000 (NOLOAD) : { __bss_start = .; *(.sbss* .bss* COMMON) . = ALIGN(4); __bss_end = .; }
  .data : { *(.data* .sdata*) }
  ASSERT(SIZEOF(.data) == 0, "start.S copies no initialised variables from the ROM")
  __stack_top = 0x10000;
  /DISCARD/ : { *(.eh_frame* .comment .gnu.attributes) }
}
