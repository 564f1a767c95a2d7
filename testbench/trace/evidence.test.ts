import { describe, expect, it } from 'vitest';
import { TT } from '../../model/protocol/transfer-type.js';
import { checkTrace } from './check-trace.js';
import { columns, columnsWithout, saved, traffic, vcdText } from './test-support/traffic.js';

const ROWS = traffic();
const IDLE = ROWS[3];
/** One burst: TS in its cycle 2, AACK in 3, and TA from 6 to 9. */
const BURST = ROWS.slice(4, 16);
const idle = (cycles, pins = {}) => Array(cycles).fill({ ...IDLE, ...pins });
const check = (rows, options, pins = columns()) => checkTrace(saved(vcdText(pins, rows)), options);

describe('a reset that was found by its name', () => {
  const LONG = [...ROWS, ...Array(140).fill(BURST).flat()];
  const LATE = LONG.length - 5 * BURST.length;
  const withReset = (name, level, rows = LONG, options = {}) =>
    check(rows, options, [...columnsWithout('hreset_n'), [`tb.${name}`, (_, cycle) => level(cycle)]]);
  const during =
    (from, to, asserted = '1', negated = '0') =>
    (cycle) =>
      cycle >= from && cycle < to ? asserted : negated;

  it.each([
    ['dma_rst', during(LATE, Infinity), 'hides traffic: 5 of 146 transactions'],
    ['rst', during(LATE - 6, LATE + 12), 'hides traffic'],
    ['hreset_n', during(LATE, Infinity, '0', '1'), 'hides traffic'],
    ['phy_rst_n', during(0, 40, '0', '1'), 'hides traffic'],
    ['rst', during(LATE + 4, LATE + 6), 'the bus carries on'],
    ['rst', during(LATE + 1, LATE + 11), 'the bus carries on'],
    ['rst', during(LATE, Infinity, 'x'), 'is x at'],
    ['rst', () => 'x', 'is x at'],
  ])('gives no verdict if the bus does not obey it: %s (%#)', async (name, level, cause) => {
    await expect(withReset(name, level)).rejects.toThrow(
      new RegExp(`no verdict, since ${name}, .*${cause}.*--reset none`),
    );
    expect(await withReset(name, level, LONG, { reset: null })).toMatchObject({
      ok: true,
      evidence: { completed: 146 },
    });
  });

  it('may cut a tenure in any cycle, and the bus may take some cycles to obey', async () => {
    for (const [name, lag] of [
      ['rst_n', 1],
      ['rst_n', 3],
      ['hreset_n', 5],
    ]) {
      for (let cut = 0; cut + lag <= BURST.length; cut++) {
        const rows = [...ROWS, ...BURST.slice(0, cut + lag), ...idle(10), ...BURST];
        const level = during(ROWS.length + cut, ROWS.length + cut + lag + 8, '0', '1');
        expect(await withReset(name, level, rows)).toMatchObject({ ok: true, notes: [] });
      }
    }
  });

  it('may be x before it is first driven', async () => {
    expect(await withReset('rst', (cycle) => 'x1'[cycle] ?? '0', ROWS)).toMatchObject({ ok: true, notes: [] });
  });

  it('leaves an earlier error an error', async () => {
    const rows = LONG.with(15, { ...IDLE, ta_n: 0 });
    expect(await withReset('rst', during(LATE, Infinity), rows, { start: 'idle' })).toMatchObject({ ok: false });
  });

  it('is believed once it is named, with a warning', async () => {
    for (const [name, reset] of [
      ['rst', 'rst'],
      ['init', '!init'],
    ]) {
      const { ok, notes, evidence } = await withReset(name, during(LATE, Infinity), LONG, { reset });
      expect([ok, evidence.completed]).toEqual([true, 141]);
      expect(notes).toContainEqual(expect.stringContaining(`Warning: the reset ${name} hides traffic`));
    }
    await expect(check(ROWS, { reset: 'nope' })).rejects.toThrow('--reset: the trace has no signal "nope"');
  });
});

describe('the weight of the evidence', () => {
  const START = ROWS.slice(0, 4);
  const ADDRESS = BURST.slice(0, 5);
  const SYNC = ADDRESS.map((row) => (row.abb_n === 0 ? { ...row, tt: TT.sync, tbst_n: 1, tsiz: 0 } : row));
  const RETRIED = [...ADDRESS.slice(0, 4), { ...IDLE, artry_n: 0 }, ...idle(2)];

  it.each([
    ['only address tenures finish', [...ADDRESS, ...ADDRESS], 'no transaction completed: 2 began (2 left unfinished)'],
    ['all are retried', [...RETRIED, ...RETRIED], '(2 retried)'],
    ['reset cuts the only one', [...ADDRESS, ...idle(3, { hreset_n: 0 })], '(1 cut by reset)'],
    ['only one without data completes', [...SYNC, ...ADDRESS], 'no transaction with data completed'],
  ])('is too thin if %s', async (_, rows, cause) => {
    await expect(check([...START, ...rows])).rejects.toThrow(cause);
  });

  it('is too thin if no data comes, though pins are missing that would prove it owed', async () => {
    const pins = columnsWithout('hreset_n', 'dbb_n', 'dbg0_n');
    const rows = [...ADDRESS, ...idle(150), ...ADDRESS, ...idle(150)];
    await expect(check(rows, { start: 'running' }, pins)).rejects.toThrow(/no transaction (with data )?completed/);
  });

  it('is too thin if no pin shows the end of a tenure', async () => {
    const missing = ['abb_n', 'dbb_n', 'ta_n'];
    await expect(check(ROWS, {}, columnsWithout(...missing, 'aack_n'))).rejects.toThrow('neither AACK nor TA');
    expect(await check(ROWS, {}, columnsWithout(...missing))).toMatchObject({ ok: true });
  });

  it('is too thin if more data is left owing than any bus can owe', async () => {
    const pins = columnsWithout('hreset_n', 'dbb_n', 'br0_n', 'bg0_n', 'dbg0_n');
    const owing = (count) => check([...START, ...BURST, ...Array(count).fill(ADDRESS).flat()], {}, pins);
    await expect(owing(40)).rejects.toThrow('40 transactions never had their data');
    expect(await owing(3)).toMatchObject({ ok: true });
  });

  it('tells of a last run of retries only if it is far longer than the others', async () => {
    const retries = (count) => Array(count).fill(RETRIED).flat();
    const { notes } = await check([...ROWS, ...retries(30)]);
    expect(notes).toEqual([expect.stringMatching(/^Warning: the recording ends after 30 retries in a row/)]);
    expect(await check([...ROWS, ...retries(20), ...BURST, ...retries(30)])).toMatchObject({ ok: true, notes: [] });
  });

  it('is no better for a waived rule', async () => {
    const rows = [...START, ...ADDRESS, ...idle(30)];
    const limits = { dataGrant: 10 };
    expect(await check(rows, { limits })).toMatchObject({ ok: false });
    await expect(check(rows, { limits, grades: { 'dbg-missing': 'off' } })).rejects.toThrow('no transaction completed');
  });

  it('is enough with one transaction that ends in TEA, or one that needs no data', async () => {
    const refused = [...BURST.slice(0, 6), { ...IDLE, dbb_n: 0, tea_n: 0 }, ...idle(3)];
    for (const rows of [refused, SYNC]) {
      expect(await check([...START, ...rows])).toMatchObject({ ok: true, evidence: { completed: 1 } });
    }
  });

  it.each([
    ['AACK', BURST.slice(0, 3), { ...BURST[2], ts_n: 1 }],
    ['its data', ADDRESS, {}],
    ['its data', BURST.slice(0, 8), { dbb_n: 0 }],
    ['BG', [], { br0_n: 0 }],
  ])('tells of a last wait for %s only if it is far longer than the others', async (what, rows, pins) => {
    expect(await check([...ROWS, ...rows, ...idle(10, pins)])).toMatchObject({ ok: true, notes: [] });
    const { notes } = await check([...ROWS, ...rows, ...idle(200, pins)]);
    expect(notes).toEqual([expect.stringMatching(`^Warning: .* waited \\d+ cycles for ${what}, far longer`)]);
  });

  it('takes an idle end for no wait', async () => {
    expect(await check([...ROWS, ...idle(500)])).toMatchObject({ ok: true, notes: [] });
  });

  it('gives no pass for a last wait past its limit, even where the pins leave the fault open', async () => {
    const pins = columnsWithout('hreset_n', 'dbb_n', 'dbg0_n');
    const rows = [...BURST, ...ADDRESS, ...idle(1100)];
    await expect(check(rows, { start: 'running' }, pins)).rejects.toThrow('past the limit of 1000');
  });

  it.each([
    ['TA', 'ta_n'],
    ['AACK', 'aack_n'],
    ['ARTRY', 'artry_n'],
  ])('says so whenever %s before any TS is excused', async (name, pin) => {
    const pins = columnsWithout('hreset_n', 'abb_n', 'dbb_n');
    const rows = [...idle(1, { [pin]: 0 }), ...idle(3), ...BURST];
    const faulty = [...rows, ...BURST.with(4, { ...IDLE, aack_n: 0 })];
    for (const [all, start] of [[rows], [rows, 'running'], [faulty]]) {
      const { notes } = await check(all, { start }, pins);
      expect(notes).toEqual([expect.stringContaining(`${name} came before any TS, first in cycle 0, and was excused`)]);
    }
    const { ok, notes } = await check(rows, { start: 'idle' }, pins);
    expect([ok, notes]).toEqual([false, []]);
  });
});
