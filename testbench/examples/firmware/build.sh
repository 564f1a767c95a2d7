#!/bin/sh
# Builds the examples in the current folder, with Debian's gcc-powerpc-linux-gnu or the compiler that CROSS names.
set -e
CROSS=${CROSS:-powerpc-linux-gnu-}
FLAGS="-mcpu=603e -O2 -Wall -ffreestanding -nostdlib -static -fno-pie -no-pie -fno-stack-protector
  -Wl,--build-id=none,--nmagic,--no-warn-rwx-segments"

${CROSS}gcc $FLAGS -T ram.ld start.S hello.c -o hello.elf
${CROSS}gcc $FLAGS -T rom.ld start.S interrupt.S boot.c -o boot.elf
# For $readmemh, with addresses that count from the start of the ROM.
${CROSS}objcopy -O verilog -j .text --change-addresses -0xfff00000 boot.elf boot.mem
chmod -x hello.elf boot.elf boot.mem
