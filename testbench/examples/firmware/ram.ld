/* A program that is loaded into 64 KB of RAM at address 0, above the exception vectors. */
ENTRY(_start)
SECTIONS {
  . = 0x2000;
  .text : { *(.reset) *(.text*) }
  .rodata : { *(.rodata* .sdata2*) }
  .data : ALIGN(32) { *(.data* .sdata* .got*) }
  .bss : ALIGN(4) { __bss_start = .; *(.sbss* .bss* COMMON) . = ALIGN(4); __bss_end = .; }
  __stack_top = 0x10000;
  /DISCARD/ : { *(.eh_frame* .comment .gnu.attributes) }
}
