import { expect, it } from 'vitest';
import { builtInVectorFiles } from '../../vectors/library.js';
import { judgeFlips } from './test-support/judge-flips.js';

it('flags every flip of one control pin in one cycle of a legal vector, unless it is legal for a stated reason', () => {
  const { tally, unexplained } = judgeFlips(builtInVectorFiles('legal'));
  if (process.env.G2BUS_FIGURES) console.table(tally);
  expect(unexplained).toEqual([]);
  // A class that explains nothing would only widen the excuses.
  expect(Object.keys(tally).filter((verdict) => tally[verdict] === 0)).toEqual([]);
});
