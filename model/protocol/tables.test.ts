import { describe, expect, it } from 'vitest';
import { clockRatio } from './mode.js';
import { dataParity, wordParity } from './parity.js';
import { beatCount, transferSize } from './size.js';
import { TT, transferType } from './transfer-type.js';

const CODES = Array.from({ length: 32 }, (_, code) => code);
const typesWhere = (holds: (code: number) => unknown) =>
  CODES.filter(holds).map((code) => code.toString(2).padStart(5, '0'));

describe('the transfer types', () => {
  it('leave 13 codes reserved', () => {
    const due = typesWhere((code) =>
      /00101|1..01|10110|00011|00111|01111|1..11/.test(code.toString(2).padStart(5, '0')),
    );
    expect(typesWhere((code) => transferType(code).reserved)).toEqual(due);
    expect(due).toHaveLength(13);
  });

  it('include 12 that the G2 issues', () => {
    const due = '00000 00010 00100 00110 01010 01100 01110 10010 10100 11010 11100 11110';
    expect(typesWhere((code) => transferType(code).g2Form).join(' ')).toBe(due);
  });
});

describe('the transfer sizes (9.3.2.2.2)', () => {
  it.each([
    [true, 0b010, 32, 4, 8],
    [false, 0b000, 8, 1, 2],
    [false, 0b001, 1, 1, 1],
    [false, 0b010, 2, 1, 1],
    [false, 0b011, 3, 1, 1],
    [false, 0b100, 4, 1, 1],
  ])('TBST %s with TSIZ %d is %d bytes, in %d wide or %d narrow beats', (tbst, tsiz, size, wide, narrow) => {
    expect([transferSize(transferType(TT.read), tbst, tsiz), beatCount(size, 64), beatCount(size, 32)]).toEqual([
      size,
      wide,
      narrow,
    ]);
    expect(transferSize(transferType(TT.eciwx), tbst, tsiz)).toBe(4);
  });
});

describe('parity', () => {
  it('is odd for each byte, with the first byte on the first pin', () => {
    for (let byte = 0; byte < 256; byte++) {
      const evenOnes = byte.toString(2).replaceAll('0', '').length % 2 === 0;
      for (const lane of [0, 1, 2, 3])
        expect(wordParity(byte << (24 - 8 * lane))).toBe(evenOnes ? 15 : 15 - (8 >> lane));
    }
    expect(dataParity(0x01000000, 0x00000100)).toBe(0b01111101);
  });
});

describe('core_pll_cfg', () => {
  // biome-ignore format: a table
  it.each([
    [0, [0x0f, 0x1f]], [1, [0x01, 0x02, 0x03, 0x13]], [1.5, [0x00, 0x0c, 0x18]], [2, [0x04, 0x05, 0x15]],
    [2.5, [0x06, 0x11]], [3, [0x08, 0x10]], [3.5, [0x0e, 0x1e]], [4, [0x0a, 0x1a]], [4.5, [0x07, 0x17]],
    [5, [0x0b, 0x1b]], [5.5, [0x09, 0x19]], [6, [0x0d, 0x1d]], [6.5, [0x12]], [7, [0x14]], [7.5, [0x16]], [8, [0x1c]],
  ])('gives ratio %d for the codes %j', (ratio, codes) => {
    expect(CODES.filter((code) => clockRatio(code) === ratio)).toEqual(codes);
  });
});
