import type { Random } from '../../agents/random.js';

// biome-ignore format: a table
const SPECIAL_WORDS: readonly number[] = [
  0, 0xffffffff, 0x55555555, 0xaaaaaaaa, 0xa5a5a5a5, 0x5a5a5a5a, 0x00ff00ff, 0xff00ff00, 0x0000ffff, 0xffff0000,
  0x80000000, 0x7fffffff, 1, 0xfffffffe, 0xdeadbeef, 0xcafebabe, 0xcafef00d, 0x12345678, 0x60000000,
];

function bytesOfWord(word: number): number[] {
  return [24, 16, 8, 0].map((shift) => (word >>> shift) & 0xff);
}

function rowOf(high: number, low: number): number[] {
  return [...bytesOfWord(high), ...bytesOfWord(low)];
}

/** Double words that random data would never give. */
export const SPECIAL_ROWS: readonly number[][] = SPECIAL_WORDS.flatMap((word) => [
  rowOf(word, word),
  rowOf(word, ~word),
  rowOf(0, word),
  rowOf(word, 0),
]);

/** A double word that is special in itself, or in how it stands to its address or to the one before it. */
export function patternedRow(random: Random, address: number, before: readonly number[]): readonly number[] {
  const word = random.word();
  const lane = random.below(8);
  const bit = 1 << random.below(8);
  switch (random.below(12)) {
    case 0:
      return rowOf(0, 0);
    case 1:
      return rowOf(-1, -1);
    case 2:
      return before;
    case 3:
      return before.map((byte) => byte ^ 0xff);
    case 4:
      return before.with(lane, before[lane]! ^ bit);
    case 5:
      return rowOf(word, random.chance(0.7) ? word : ~word);
    case 6:
      return random.chance(0.5) ? rowOf(address, address + 4) : rowOf(address, address);
    case 7:
      return before.map(() => word & 0xff);
    case 8:
      return before.map(() => random.pick([0, 0xff, 0, 0xff, 0x80, 0x7f, 1, random.below(256)]));
    case 9:
      return before.map((_, n) => (n === lane ? bit : 0) ^ (word < 0 ? 0xff : 0));
    case 10:
      return word < 0 ? rowOf(random.pick(SPECIAL_WORDS), random.word()) : rowOf(word, random.pick(SPECIAL_WORDS));
    default:
      return random.pick(SPECIAL_ROWS);
  }
}
