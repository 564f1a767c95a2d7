import { describe, expect, it } from 'vitest';
import { findVectorFiles } from '../../../vectors/library.js';
import { readVector } from '../../../vectors/vector.js';
import { matchRun } from './match-run.js';
import { samplesOf } from './samples.js';

/** Reads of 0x1000, 0x2000 and 0x3000, with TS in 2, 5 and 8. */
const run = samplesOf(readVector(findVectorFiles('figure-9-14')[0]!)).samples.map(({ bus }) => bus);
const read = (address: string, ta = '1.01') => ({
  signal: [
    { name: 'ts_n', wave: '101.' },
    { name: 'a', wave: 'x=.x', data: address },
    { name: 'ta_n', wave: ta },
  ],
});

describe('matchRun', () => {
  it('finds a diagram anywhere in the run, taking a floating control wire as negated', () => {
    expect(matchRun(run, read('Second'), { values: { Second: 0x2000 } })).toMatchObject({ matches: true, at: 4 });
  });

  it('looks only where it is told to', () => {
    expect(matchRun(run, read('0x2000'), { at: 4 }).matches).toBe(true);
    expect(matchRun(run, read('0x2000'), { at: 1 }).message).toContain('a is 00001000 in cycle 2, where 00002000');
  });

  it('shows the nearest fit when there is none', () => {
    const { matches, at, message } = matchRun(run, read('0x3000', '1...'));
    expect({ matches, at }).toEqual({ matches: false, at: 7 });
    expect(message).toMatch(/ta_n is 0 in cycle 9.*\nta_n expected .*\nta_n actual /s);
  });

  it('does not match a diagram that runs past the end', () => {
    expect(matchRun(run.slice(0, 3), read('0x1000')).matches).toBe(false);
  });

  it.each([
    [{ name: 'ts', wave: '10' }, 'did you mean "ts_n"?'],
    [{ name: 'core_ta', wave: '10' }, 'a run holds bus wires'],
    [{ name: 'ts_n', wave: 'x.' }, 'nothing would be checked'],
    [{ name: 'ts_n', wave: '10', period: 0.5 }, 'remove the period'],
  ])('refuses the row %j', (row, message) => {
    expect(() => matchRun(run, { signal: [row] })).toThrow(message);
  });
});
