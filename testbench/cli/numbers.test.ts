import { describe, expect, it } from 'vitest';
import { countBetween, parseCount, parseRegion, parseSeed } from './numbers.js';

describe('a count', () => {
  it.each([
    ['100000', 100_000],
    ['100_000', 100_000],
    ['0x10', 16],
    ['0XFF', 255],
    ['0b101', 5],
    ['010', 10],
    ['100k', 100_000],
    ['1.1K', 1100],
    ['2M', 2_000_000],
    ['1G', 1e9],
    ['1e6', 1e6],
  ])('reads %s', (text, value) => expect(parseCount(text)).toBe(value));

  it.each(['', ' ', '0', '-1', '1.5', 'ten', '12abc', '0x', '1,000', 'Infinity', '1e30'])('refuses "%s"', (text) => {
    expect(() => parseCount(text)).toThrow(/whole number of 1 or more/);
  });

  it('names its bounds', () => {
    expect(() => countBetween(1, 4)('5')).toThrow('Give a whole number from 1 to 4.');
    expect([parseSeed('0'), parseSeed('0xffff_ffff')]).toEqual([0, 2 ** 32 - 1]);
    expect(() => parseSeed('0x1_0000_0000')).toThrow(/from 0 to 4294967295/);
  });
});

describe('a region', () => {
  it.each([
    ['0:0x10000', 0, 0x10000],
    ['0xfff0_0000:1M', 0xfff00000, 0x100000],
    ['1G:64KiB', 2 ** 30, 65536],
    ['0:4G', 0, 2 ** 32],
    ['0x1b:0x2B', 0x1b, 0x2b],
  ])('reads %s, where K is 1,024', (text, base, size) => expect(parseRegion(text)).toEqual({ base, size }));

  it.each([
    ['0x1000', /BASE:SIZE/],
    ['0:', /BASE:SIZE/],
    [':4', /BASE:SIZE/],
    ['0:1:2', /BASE:SIZE/],
    ['fff0:10', /BASE:SIZE/],
    ['0:0', /size is 0/],
    ['0xfff00000:0xffffffff', /a size, not an end/],
  ])('refuses %s', (text, cause) => expect(() => parseRegion(text)).toThrow(cause));
});
