import { describe, expect, it } from 'vitest';
import { findVectorFiles } from '../../../vectors/library.js';
import { READ_OPERATION, sampleVector } from '../../../vectors/test-support/sample-vector.js';
import { readVector } from '../../../vectors/vector.js';
import { InputError } from '../../../waves/files/input-error.js';
import { playOnCore } from './core-play.js';
import { playVector } from './play.js';
import { samplesOf } from './samples.js';

const withRead = (changes = {}, core = {}) => ({ core: { operations: [{ ...READ_OPERATION, ...changes }], ...core } });
const failuresOf = async (...given: Parameters<typeof sampleVector>) =>
  (await playVector(sampleVector(...given))).failures.join('\n');
const LONG_TA = { ta_n: '1.0.1' };

describe('the checker play', () => {
  it('fails a legal vector that breaks a rule', async () => {
    expect(await failuresOf(LONG_TA)).toMatch(/^error ta-outside-tenure in cycle 3: /);
  });

  it('fails an illegal vector that is legal, or names the wrong cycle or rule', async () => {
    const violation = { rule: 'ta-outside-tenure', cycle: 3 };
    expect(await failuresOf(LONG_TA, { violation })).toBe('');
    expect(await failuresOf({}, { violation })).toContain('is not reported there');
    expect(await failuresOf(LONG_TA, { violation: { ...violation, cycle: 4 } })).toContain('is not reported there');
    expect(await failuresOf(LONG_TA, { violation: { rule: 'data-parity', cycle: 3 } })).toContain('(skipped: ');
  });

  it('fails an illegal vector that draws a second error', async () => {
    const violation = { rule: 'ta-outside-tenure', cycle: 3 };
    expect(await failuresOf({ ...LONG_TA, aack_n: '1.010' }, { violation })).toContain('aack-outside-tenure');
  });

  it('does not let an error pass as a listed warning', async () => {
    expect(await failuresOf(LONG_TA, { warnings: [{ rule: 'ta-outside-tenure', cycle: 3 }] })).toContain('error');
  });

  it('passes a vector with a warning, and shows it', async () => {
    const result = await playVector(sampleVector({ core_msrip: '1..0.' }));
    expect(result).toMatchObject({ ok: true, warnings: [expect.stringContaining('strap-changed in cycle 3')] });
  });

  it('compares the outcomes', async () => {
    expect(await failuresOf({}, { outcomes: ['retried'] })).toContain('end as [ok], where [retried] is expected');
  });

  it.each([10, -2])('counts cycles on an axis that begins at %i', async (tock) => {
    const violation = { rule: 'ta-outside-tenure', cycle: tock + 3 };
    expect(await failuresOf(LONG_TA, { violation, ...withRead({ cycle: tock }) }, { head: { tock } })).toBe('');
  });

  it('holds only a played core to the promises of the G2', () => {
    const profileOf = (g2bus: object) => samplesOf(sampleVector({}, g2bus)).setup.masters[0]?.profile;
    expect([profileOf({}), profileOf(withRead()), profileOf({ profile: 'g2' })]).toEqual(['60x', 'g2', 'g2']);
  });
});

describe('the model play', { timeout: 60_000 }, () => {
  it('draws expected above actual', async () => {
    const lines = (await failuresOf({}, withRead({ address: 0x2004 }))).split('\n');
    expect(lines[0]).toBe('core_a_out is 00002004 in cycle 1, where 00001004 is expected');
    expect(lines.slice(-3)).toEqual([
      'core_a_out expected  ----<00001004>--------',
      'core_a_out actual    ----<00002004>--------',
      '                         ^^^^^^^^^^',
    ]);
  });

  it.each([
    [{ returns: 0x22222222, retries: 0 }, /^$/],
    [{ returns: 0x11111111 }, /returns: 0x22222222, where 0x11111111 is expected/],
    [{ retries: 1 }, /retries: 0, where 1 is expected/],
    [{ ends: 'tea' }, /ends: ok, where tea is expected/],
    [{ cycle: 4 }, /ends: pending, where ok is expected/],
  ])('judges an operation with %j', async (changes, failures) => {
    expect(await failuresOf({}, withRead(changes))).toMatch(failures);
  });

  it("compares a line's last state", async () => {
    const core = { registers: { HID0: ['DCE'] }, lines: [{ address: 0x40, state: 'M', becomes: 'I' }] };
    expect(await failuresOf({}, withRead({}, core))).toBe('the line at 0x00000040 ends in state M, not I');
  });

  it('says how to mark write data', async () => {
    const write = withRead({ type: 'write-with-flush', data: 1 });
    expect(await failuresOf({ tt: { wave: 'z=.z.', data: '00010' } }, write)).toContain('add a core_d_oe row');
  });

  it.each([
    ['figure-9-15', /^(br0_n|abb_n|ts_n|a|tt|tsiz|tbst_n|gbl_n|dbb_n|dh|dl|core_d_oe)$/],
    ['pins-single-beat-write', /_out$|^core_(br|tsiz|tc|ci|wt)$/],
  ])('notices a change to any cycle of any output in %s', async (name, outputs) => {
    const vector = readVector(findVectorFiles(name)[0]!);
    const flip = (bits: string) => (bits[0] === '0' ? '1' : '0') + bits.slice(1);
    const unnoticed = [];
    let tried = 0;
    for (const [wire, row] of [...vector.rows].filter(([wire]) => outputs.test(wire))) {
      for (const half of ['values', 'firstHalves'] as const) {
        for (const [column, bits] of row[half]?.entries() ?? []) {
          // On a bus wire, a value where the core floats is another device's.
          if (!wire.startsWith('core_') && bits[0] === 'z') continue;
          const rows = new Map(vector.rows).set(wire, { ...row, [half]: row[half]?.with(column, flip(bits)) });
          if (playOnCore({ ...vector, rows }, vector.core!).length === 0) unnoticed.push(`${wire} ${column}`);
          tried++;
        }
      }
    }
    expect(tried).toBeGreaterThan(70);
    expect(unnoticed).toEqual([]);
  });
});

describe('a vector that cannot be played', () => {
  const idle = { abb_n: '1....', ts_n: '1....', aack_n: '1....', dbb_n: '1....', ta_n: '1....' };
  const dce = { registers: { HID0: ['DCE'] } };
  const sameSet = [1, 2, 3, 4, 5].map((n) => ({ address: n << 12, state: 'E' }));
  it.each([
    [idle, {}, 'this vector checks nothing'],
    [{}, { violation: { rule: 'ta-outside-tenur', cycle: 3 } }, 'did you mean "ta-outside-tenure"?'],
    [{}, { limits: { ack: 3 } }, 'there is no limit "ack"; did you mean "aack"?'],
    [{}, withRead({ size: 5 }), 'g2bus.core.operations[0]: '],
    [{}, withRead({ size: undefined, returns: 1 }), 'size: is missing'],
    [{}, withRead({ returns: '0x1122334455' }), 'does not fit in 32 bits'],
    [{}, withRead({ returns: '0x11xx' }), 'every bit must be 0 or 1'],
    [{}, withRead({ returns: 1, ends: 'tea' }), 'has no result'],
    [{}, withRead({ data: 1 }), 'it takes no data'],
    [{}, withRead({}, { lines: [{ address: 0, state: 'M' }] }), 'the data cache is off'],
    [{}, withRead({}, { ...dce, lines: sameSet }), 'lines[0]: the cache cannot hold this line'],
    [{}, withRead({}, { variant: 'G2', registers: { DABR: 1 } }), 'g2bus.core: '],
  ])('is an input error, case %#', async (rows, g2bus, message) => {
    const error = await playVector(sampleVector(rows, g2bus)).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).toContain(message);
  });
});
