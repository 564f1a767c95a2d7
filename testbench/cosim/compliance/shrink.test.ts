import { describe, expect, it } from 'vitest';
import { shrink } from './shrink.js';

const numbers = Array.from({ length: 1000 }, (_, n) => n);

describe('shrinking', () => {
  it('keeps just the items that the failure needs, in order', async () => {
    const fails = async (items: readonly number[]) => [17, 400, 401, 999].every((n) => items.includes(n));
    expect(await shrink(numbers, fails)).toEqual([17, 400, 401, 999]);
  });

  it('gives the best so far when the attempts run out', async () => {
    let attempts = 0;
    const fails = async (items: readonly number[]) => (attempts++ < 1 ? items.includes(999) : undefined);
    expect(await shrink(numbers, fails)).toEqual(numbers.slice(500));
  });
});
