import { expect, it } from 'vitest';
import { gapsBetween } from '../../check/memory/ranges.js';
import { imagesInRam, linesAliasing, nameBits, untestableBits } from './aliases.js';

const range = (base: number, size: number) => [{ base, size }];

it('finds a pair of lines for a bit whenever there is one', () => {
  const ranges = [0, 64, 192, 448, 640].flatMap((base) => [64, 192, 320].map((size) => range(base, size)));
  const linesOf = ([{ base, size }]) => Array.from({ length: size / 32 }, (_, n) => base + 32 * n);
  for (const [from, to] of ranges.flatMap((a) => ranges.map((b) => [a, b]))) {
    for (const bit of [32, 64, 128, 256, 512]) {
      const all = linesOf(from).filter((line) => linesOf(to).includes(line ^ bit));
      const found = linesAliasing(from, to, bit);
      expect([found.length > 0, found.every((line) => all.includes(line))]).toEqual([all.length > 0, true]);
    }
  }
});

it('names the bits that the declared ranges leave untested', () => {
  const ram = range(0xfff00000, 0x10000);
  expect(nameBits(untestableBits(ram, []))).toBe('A0-A15');
  expect(nameBits(untestableBits(ram, range(0xbff00000, 64)))).toBe('A0, A2-A15');
  expect(untestableBits(ram, gapsBetween(ram))).toEqual([]);
});

it('knows where a refused write would land', () => {
  expect(imagesInRam(range(0x40000, 0x1000), 0x80000a20)).toContain(0x40a20);
});
