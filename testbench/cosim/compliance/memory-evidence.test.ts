import { describe, expect, it } from 'vitest';
import { design, NO_ICARUS } from '../test-support/designs.js';
import { compliance } from './compliance.js';

const GIVEN = [
  { base: 0, size: 0x1000 },
  { base: 0x10000, size: 0x1000 },
];
const ALL = [{ base: 0, size: 2 ** 32 }];

describe.skipIf(NO_ICARUS)('the memory in the evidence', () => {
  it.each([
    ['the given ranges, for an arbiter', 'vector_arbiter.v', GIVEN, GIVEN],
    ['every address, if none are given', 'vector_arbiter.v', undefined, ALL],
    ['every address, for a master, which may go anywhere', 'counter_master.v', GIVEN, ALL],
  ])('is %s', { timeout: 60_000 }, async (_, file, ram, ranges) => {
    const { ok, report } = await compliance({ ...design(file), ram, tests: ['random'], random: 200 });
    expect(ok).toBe(true);
    expect(report.evidence.memory).toMatchObject(ranges);
    for (const { bytesCompared } of report.evidence.memory) expect(bytesCompared).toBeGreaterThan(0);
  });
});
