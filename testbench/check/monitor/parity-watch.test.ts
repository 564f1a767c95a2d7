import { describe, expect, it } from 'vitest';
import { checkTransfers } from '../test-support/transfers.js';

const READ = { by: 0, type: 'rwitm' };
const WRITE = { by: 1, type: 'write-with-flush', size: 8 };
const floating = (transfer, pins = 'dp') => ({ ...transfer, [pins]: false });
const BENCH = { setup: { partial: false } };
const design = (side) => ({
  setup: { partial: false, design: { name: side === 'master' ? 'cpu1' : 'ram', sides: [side] } },
});

describe('parity that is never driven', () => {
  it.each([
    ['read data in a trace', floating(READ), {}, 'data-parity', 'slave', /leave dp out of a --map/],
    ['write data in a trace', floating(WRITE), {}, 'data-parity', 'master', /leave dp out of a --map/],
    ['an address in a trace', floating(WRITE, 'ap'), {}, 'address-parity', 'master', /leave ap out of a --map/],
    ["a design's read data", floating(READ), design('slave'), 'data-parity', 'slave', /parity: false/],
    ["a design's write data", floating(WRITE), design('master'), 'data-parity', 'master', /parity: false/],
    ["a design's address", floating(WRITE, 'ap'), design('master'), 'address-parity', 'master', /parity: false/],
  ])('is an error for %s, which says how to do without it', (_, transfer, options, rule, side, cure) => {
    expect(checkTransfers([transfer], options).report.violations).toMatchObject([
      { rule, side, severity: 'error', message: expect.stringMatching(cure) },
    ]);
  });

  it("is excused for a bench's parts, even beside others that have parity", () => {
    const write = floating(floating(WRITE), 'ap');
    const transfers = [floating(READ), write, { ...READ, address: 0x2000 }, floating(READ), write];
    expect(checkTransfers(transfers, BENCH).found).toEqual([]);
  });
});

describe("a bench's part that drives parity only at times", () => {
  it.each([
    ['in later beats', [{ ...READ, dp: [false, true, true, true] }], 'data-parity@7'],
    ['in earlier beats', [{ ...READ, dp: [true, true, false, true] }], 'data-parity@8'],
    ['in the first read of a line', [READ, floating(READ)], 'data-parity@16'],
    ['in its first write', [WRITE, floating(WRITE)], 'data-parity@15'],
    ['in its second write', [floating(WRITE), WRITE, WRITE], 'data-parity@15'],
    ['for its first address', [WRITE, floating(WRITE, 'ap')], 'address-parity@11'],
    ['for its second address', [floating(WRITE, 'ap'), WRITE, WRITE], 'address-parity@11'],
  ])('is found out: %s', (_, transfers, due) => {
    expect(checkTransfers(transfers, BENCH).found).toEqual([due]);
  });
});
