// A user's test file from before the fixture was called `g2`.
import { expect, test } from 'g2bus/vitest';

test('the old name', async ({ bench, g2 }) => {
  expect(await bench.core.load(0, 4)).toBe(0);
  expect(bench).toBe(g2);
});
