/* Prints the same on any machine with 32-bit ints and IEEE doubles, so that the host's compiler gives the answer. */
#include <stdarg.h>

#ifdef ON_HOST
#include <stdio.h>
#define put_char putchar
#else
#include "board.h"
void *memcpy(void *to, const void *from, unsigned size) {
  for (unsigned n = 0; n < size; n++) ((volatile char *)to)[n] = ((const char *)from)[n];
  return to;
}
#endif

struct record {
  signed char small;
  short middle;
  unsigned wide : 19, narrow : 5;
  double real;
};

static volatile unsigned state = 2463534242u;

static unsigned next(void) {
  unsigned x = state;
  x ^= x << 13;
  x ^= x >> 17;
  return state = x ^ x << 5;
}

static void put_hex(unsigned value) {
  for (int shift = 28; shift >= 0; shift -= 4) put_char("0123456789abcdef"[value >> shift & 15]);
}

static void print(const char *format, ...) {
  va_list values;
  va_start(values, format);
  for (; *format; format++) {
    union { double real; unsigned long long bits; } wide;
    if (*format == 'W') put_hex(va_arg(values, unsigned));
    else if (*format != 'L' && *format != 'D') put_char(*format);
    else {
      if (*format == 'L') wide.bits = va_arg(values, unsigned long long);
      else wide.real = va_arg(values, double);
      put_hex(wide.bits >> 32);
      put_hex(wide.bits);
    }
  }
  va_end(values);
}

static int by_middle(const struct record *a, const struct record *b) { return a->middle - b->middle; }

static void sort(struct record *records, int count, int (*compare)(const struct record *, const struct record *)) {
  if (count < 2) return;
  int below = 0;
  for (int n = 0; n < count; n++) {
    if (n < count - 1 && compare(records + n, records + count - 1) >= 0) continue;
    struct record kept = records[n];
    records[n] = records[below];
    records[below++] = kept;
  }
  sort(records, below - 1, compare);
  sort(records + below, count - below, compare);
}

static unsigned mix(unsigned sum, unsigned value) {
  switch (value % 7) {
    case 0: return sum + (int)value / 13;
    case 1: return sum ^ (int)value >> (sum & 31);
    case 2: return sum << 5 | sum >> 27;
    case 3: return sum * value + __builtin_clz(value | 1);
    case 4: return __builtin_bswap32(sum) - value;
    case 5: return sum + value % (sum | 1);
    default: return ~sum & (value | 0xffff);
  }
}

/* These lie in one set of the data cache, and are more than its four ways, so that lines are cast out. */
static unsigned far_apart[6][1024] __attribute__((section(".noinit")));

int main(void) {
  static struct record records[8];
  unsigned sum = 0;
  for (int n = 0; n < 8; n++) {
    unsigned value = next();
    records[n] = (struct record){value, value >> 9, value >> 3, value >> 27, (int)value / 3.0};
  }
  sort(records, 8, by_middle);
  for (int n = 0; n < 8; n++) sum = sum * 31 + records[n].small + records[n].middle + records[n].wide * records[n].narrow;
  print("sort W D\n", sum, records[3].real);

  for (int n = 0; n < 24; n++) sum = far_apart[n % 6][n & 1] = mix(sum, next()) + (n < 6 ? 0 : far_apart[n % 6][n & 1]);
  print("mix W\n", sum);

  unsigned long long product = (unsigned long long)next() * sum;
  print("long L L\n", product / (next() >> 7), (long long)product >> (sum & 63));

  double square = next(), root = 65536;
  float single = 1;
  for (int n = 1; n < 7; n++) {
    root = (root + square / root) / 2;
    single = single * 1.7f - 1.0f / n;
  }
  print("real D D W\n", root, single, (int)-root);
  return 0;
}
