import { describe, expect, it } from 'vitest';
import { checkTrace } from '../check-trace.js';
import { columnsWithout, saved, traffic, vcdText } from '../test-support/traffic.js';

// Two idle cycles and one burst: BG in 3, TS in 4, DBG in 7, and TA from 8 to 11.
const ROWS = traffic().slice(2, 16);
const PINS = columnsWithout('hreset_n', 'abb_n', 'dbb_n');
const dump = (rows) => vcdText(PINS, rows);
const changed = (cycle, change) => ROWS.with(cycle, { ...ROWS[cycle], ...change });
const FIFTH_TA = dump(changed(12, { ta_n: 0 }));
const check = (text, options) => checkTrace(saved(text), options);
const hint = (option) => [expect.stringContaining(`--start ${option}`)];

describe('the start of a trace with no reset', () => {
  it('passes a legal simulation with no caveat', async () => {
    expect(await check(dump(ROWS))).toMatchObject({ violations: [], notes: [] });
  });

  it.each([
    ['a fifth TA', 12, { ta_n: 0 }, 12],
    ['a TA with TS', 4, { ta_n: 0 }, 4],
    ['a TS with no grant', 3, { bg0_n: 1 }, 4],
    ['data with no grant', 7, { dbg0_n: 1 }, 8],
  ])('excuses nothing in a simulation that opens idle, such as %s', async (_, at, change, cycle) => {
    const { violations, notes } = await check(dump(changed(at, change)));
    expect(violations[0]).toMatchObject({ severity: 'error', cycle });
    expect(notes).toEqual(hint('running'));
  });

  it.each([
    ['begins after time 0', FIFTH_TA.replace(/^#(\d+)/gm, (_, time) => `#${Number(time) + 1000}`)],
    ['comes from a logic analyser', `$version libsigrok 0.5.2 $end\n${FIFTH_TA}`],
    ['shows data before any TS', dump(changed(2, { ta_n: 0 }))],
  ])('leaves room for data that is owed, and says so, if it %s', async (_, text) => {
    expect(await check(text)).toMatchObject({ ok: true, notes: hint('idle') });
    expect(await check(text, { start: 'idle' })).toMatchObject({ ok: false, notes: [] });
  });

  it.each(['ta_n', 'aack_n', 'artry_n'])("reports %s before any TS in a simulator's own dump", async (pin) => {
    const { violations } = await check(`$version Icarus Verilog $end\n${dump(changed(2, { [pin]: 0 }))}`);
    expect(violations).toMatchObject([{ severity: 'error', cycle: 2 }]);
  });

  it('can be declared to be running', async () => {
    expect(await check(FIFTH_TA, { start: 'running' })).toMatchObject({ ok: true, notes: [] });
  });
});
