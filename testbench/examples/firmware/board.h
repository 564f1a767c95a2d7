/* The memory map of the examples, and a console on its 16550. */
#ifndef BOARD_H
#define BOARD_H

#define IO_BASE 0xf0000000
#define UART_BASE 0xf0000000
#define EXIT_ADDRESS 0xf0001000

#ifndef __ASSEMBLER__

#define UART ((volatile unsigned char *)UART_BASE)
#define UART_DATA 0
#define UART_STATUS 5
#define UART_HAS_DATA 0x01
#define UART_HAS_ROOM 0x20

static inline void put_char(char c) {
  while (!(UART[UART_STATUS] & UART_HAS_ROOM)) {}
  UART[UART_DATA] = c;
}

static inline char get_char(void) {
  while (!(UART[UART_STATUS] & UART_HAS_DATA)) {}
  return UART[UART_DATA];
}

static inline void put_text(const char *text) {
  while (*text) put_char(*text++);
}

static inline void put_number(unsigned value) {
  if (value >= 10) put_number(value / 10);
  put_char('0' + value % 10);
}

#endif
#endif
