import { expect, it } from 'vitest';
import { builtInVectorFiles } from '../../vectors/library.js';
import { judgeFlips } from './test-support/judge-flips.js';

it('flags or explains every flip of one control pin, in a sample of the legal vectors', () => {
  const { tally, unexplained } = judgeFlips(builtInVectorFiles('legal').filter((_, n) => n % 20 === 0));
  expect(unexplained).toEqual([]);
  expect(tally.flagged).toBeGreaterThan(0);
});
