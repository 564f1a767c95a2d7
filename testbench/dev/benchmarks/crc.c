/* A boot ROM that works out a CRC-32 of 4,000 bytes ROUNDS times, on g2bus and on QEMU's 40p alike. */
static unsigned table[256];
static unsigned char message[4000];

void work(void) {
  for (unsigned n = 0; n < 256; n++) {
    unsigned entry = n;
    for (int bit = 0; bit < 8; bit++) entry = entry & 1 ? 0xedb88320 ^ (entry >> 1) : entry >> 1;
    table[n] = entry;
  }
  for (int n = 0; n < 4000; n++) message[n] = n * n / 7;
  unsigned crc = ~0u;
  for (int round = 0; round < ROUNDS; round++)
    for (int n = 0; n < 4000; n++) crc = table[(crc ^ message[n]) & 255] ^ (crc >> 8);
  *(volatile unsigned *)0xf004 = crc;
  /* The exit word of g2bus, and the reset command of a keyboard controller on the 40p. */
  *(volatile unsigned *)0xf000 = 0;
  *(volatile unsigned char *)0x80000064 = 0xfe;
  for (;;) {}
}

__asm__(".section .reset, \"ax\"; .space 0x100; .globl _start; _start: li 1, 0x7000; b work; .text");
