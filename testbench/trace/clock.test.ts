import { describe, expect, it } from 'vitest';
import { InputError } from '../../waves/files/input-error.js';
import { checkTrace } from './check-trace.js';
import { clockChanges, pinChanges, timedVcd } from './test-support/timed.js';
import { bitsOf, NAMES, saved, traffic } from './test-support/traffic.js';
import { withTrace } from './trace.js';

const ONCE = traffic();
const IDLE = ONCE[3];
const repeated = (times) => [...ONCE.slice(0, 4), ...Array(times).fill(ONCE.slice(4)).flat()];
const ROWS = repeated(3);
/** Far longer than the start that decides the map. */
const LONG = repeated(30);
const clock = (name, period, phase, rows = ROWS) => clockChanges(name, rows.length, period, phase);
const check = (parts, options, writer) => checkTrace(saved(timedVcd(parts.flat(), writer)), options);
const refusal = async (...all) => {
  const error = await check(...all).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(InputError);
  return error.message;
};
const starts = (rows) => rows.flatMap(({ ts_n }, cycle) => (ts_n === 0 ? [cycle] : []));
const longAack = (rows, nth) => rows.with(starts(rows).at(nth) + 2, { ...IDLE, aack_n: 0 });
const passing = (rows = ROWS) => ({ ok: true, evidence: { completed: starts(rows).length } });
const scatter = (name, cycle, range) => (Math.imul(cycle * 31 + NAMES.indexOf(name), 0x9e3779b1) >>> 8) % range;
const PINS = pinChanges(ROWS);
const without = (changes, from, to) => changes.filter(([time]) => time < from || time >= to);

describe('choosing the clock', () => {
  it.each([200, 400, 150, 110, 90, 50, 40, 25])(
    'passes over a better name with a period of %i in place of 100',
    async (period) => {
      const report = await check([PINS, clock('sysclk', period), clock('pci_clk')]);
      expect(report).toMatchObject({ ...passing(), matched: { sysclk: 'pci_clk' } });
      expect(report.notes).toEqual([expect.stringContaining('and not with sysclk')]);
    },
  );

  it('finds the fault that a divided clock would hide', async () => {
    const report = await check([pinChanges(longAack(ROWS, 3)), clock('clk', 200), clock('phi')]);
    expect(report.violations.filter(({ severity }) => severity === 'error')).toMatchObject([{ rule: 'aack-too-long' }]);
  });

  it('takes a clock with any name, but no other signal', async () => {
    const others = [clock('blink', 800), clock('fast', 20), clock('half', 200)];
    expect(await check([PINS, ...others, clock('phi')])).toMatchObject({ ...passing(), matched: { sysclk: 'phi' } });
    expect(await refusal([PINS, ...others])).toContain('found no clock');
  });

  it('samples the inverse of the clock as it falls', async () => {
    const pins = pinChanges(ROWS, (name) => (/^(ta_n|aack_n)$/.test(name) ? 70 : 10));
    expect(await check([pins, clock('clk_n', 100, 50)])).toMatchObject({ ...passing(), matched: { sysclk: '!clk_n' } });
    expect(await check([pins, clock('clk_n', 100, 50), clock('clk')])).toMatchObject({ matched: { sysclk: 'clk' } });
    expect(await refusal([pins, clock('phi', 100, 50)])).toContain("--clock phi\n  --clock '!phi'");
    expect(await refusal([pins, clock('clk', 100, 50), clock('pci_clk')])).toContain('--clock pci_clk');
  });

  it('offers the other edge of a clock if only that makes the traffic legal', async () => {
    const slaveLate = (name) => (/^(ta_n|aack_n)$/.test(name) ? 50 : 0);
    const inverse = clock('clk', 100, 50);
    expect(await refusal([pinChanges(ROWS, slaveLate), inverse])).toContain("Choose the edge with --clock '!clk'");
    const masterLate = (name) => 50 - slaveLate(name);
    expect(await check([pinChanges(ROWS, masterLate), clock('clk')])).toMatchObject({ ...passing(), notes: [] });
    expect(await check([pinChanges(longAack(ROWS, 3), masterLate), clock('clk')])).toMatchObject({ ok: false });
  });

  it('does not care which of two clocks it takes, if both show the same traffic', async () => {
    expect(await check([PINS, clock('clk', 100, 30), clock('sysclk')])).toMatchObject({ ...passing(), notes: [] });
  });

  it("takes the other edge where an analyser's skew scatters the pins around the edge", async () => {
    const pins = pinChanges(ROWS, (name, cycle) => 10 * (scatter(name, cycle, 3) - 1));
    const report = await check([pins, clock('clk')], {}, 'libsigrok');
    expect(report).toMatchObject({ ...passing(), matched: { sysclk: '!clk' } });
    expect(await refusal([pins, clock('clk')], { clock: 'clk' }, 'libsigrok')).toContain("--clock '!clk'");
  });

  it('blames nobody where one probe is always ahead of the clock', async () => {
    const parts = [pinChanges(ROWS, (name) => (name === 'ta_n' ? -10 : 10)), clock('clk')];
    expect(await refusal(parts, {}, 'libsigrok')).toContain("--clock '!clk'");
    expect(await check(parts, { clock: '!clk' }, 'libsigrok')).toMatchObject(passing());
  });
});

describe('legal timing', () => {
  const glitches = (width) =>
    ROWS.flatMap((row, cycle) =>
      ['ts_n', 'aack_n', 'ta_n'].flatMap((name) => [
        [100 * cycle + 10, name, `${1 - row[name]}`],
        [100 * cycle + 10 + width, name, `${row[name]}`],
      ]),
    );

  it.each([
    ['pins that change on the falling edge', [pinChanges(ROWS, () => 50)]],
    ['a slave on the falling edge', [pinChanges(ROWS, (name) => (/^(ta_n|aack_n)$/.test(name) ? 50 : 0))]],
    ['a delay of its own for each change', [pinChanges(ROWS, (name, cycle) => 1 + scatter(name, cycle, 90))]],
    ['a short glitch on each pin in each cycle', [PINS, glitches(5)]],
    [
      'glitches of half a cycle',
      [PINS, glitches(50).filter(([time, name]) => ROWS[Math.floor(time / 100)][name] === 1)],
    ],
    [
      'pins that float half a cycle after they are negated',
      [PINS, starts(ROWS).map((n) => [100 * n + 150, 'ts_n', 'z'])],
    ],
  ])('passes with %s', async (_, pins) => {
    expect(await check([...pins, clock('clk'), clock('core_clk', 25)])).toMatchObject({ ...passing(), notes: [] });
  });

  it.each([2.5, 3, 4.3, 8])('passes from an analyser that takes %d samples a clock', async (rate) => {
    const sampled = [...pinChanges(ROWS, () => 20), ...clock('clk')].map(([time, ...rest]) => [
      Math.ceil((time * rate) / 100),
      ...rest,
    ]);
    expect(await check([sampled], {}, 'libsigrok')).toMatchObject({ ...passing(), notes: [] });
  });

  it.each([0, 50])('passes with a clock that sleeps, starts as x, or changes its rate (delay %i)', async (delay) => {
    const all = [...pinChanges(ROWS, () => delay), ...clock('clk')];
    const retimed = (change) => all.map(([time, ...rest]) => [change(time), ...rest]);
    const wake = 100 * starts(ROWS)[5];
    for (const changes of [
      retimed((time) => (time >= wake ? time + 50_000 : time)),
      retimed((time) => (time >= wake ? wake + 4 * (time - wake) : time)),
      retimed((time) => (time >= wake ? 3 * wake + time : 4 * time)),
      [...retimed((time) => time && time + 900), [0, 'clk', 'x']],
    ]) {
      expect(await check([changes])).toMatchObject({ ...passing(), notes: [] });
    }
  });

  it('still fails a master whose every TS is too long', async () => {
    const rows = ROWS.map((row) => (row.aack_n === 0 ? { ...row, ts_n: 0 } : row));
    expect(await check([pinChanges(rows), clock('clk'), clock('clk_div2', 200)])).toMatchObject({ ok: false });
  });
});

describe('a clock that does not fit', () => {
  const map = { scope: 'tb', clock: 'clk', signals: Object.fromEntries(NAMES.map((name) => [name, name])) };
  const late = 100 * (starts(LONG).at(-8) - 2);
  const sound = clock('clk', 100, 0, LONG);

  it.each([{}, { clock: 'clk' }, { map }])('gives no verdict, however it was chosen (%#)', async (options) => {
    for (const [period, phase] of [
      [200, 0],
      [200, 100],
      [300, 0],
      [150, 0],
      [800, 0],
    ]) {
      expect(await refusal([PINS, clock('clk', period, phase)], options)).toContain('clk is too slow');
    }
    for (const period of [50, 40, 25]) {
      expect(await refusal([PINS, clock('clk', period)], options)).toContain('clk is too fast');
    }
  });

  it.each([
    ['stands still', without(sound, late, Infinity)],
    ['stands still', without(sound, late, late + 1500)],
    ['stands still', without(sound, late + 300, late + 400)],
    ['stands still', without(sound, 1, 3000)],
    ['is x or z', [...without(sound, late, Infinity), [late, 'clk', 'x']]],
    ['is x or z', [...without(sound, late, late + 1500), [late, 'clk', 'z']]],
    ['is x or z', [[0, 'clk', 'x'], ...without(sound, 0, 3000)]],
    ['is too slow', [...without(sound, late, Infinity), ...without(clock('clk', 200, 0, LONG), 0, late)]],
    ['is too slow', [...without(sound, 0, 3000), ...without(clock('clk', 200, 0, LONG), 3000, Infinity)]],
    ['has an extra edge', [...sound, [late + 270, 'clk', '1'], [late + 275, 'clk', '0']]],
  ])('is noticed anywhere in the trace: it %s (%#)', async (cause, changes) => {
    expect(await refusal([pinChanges(LONG), changes])).toContain(`clk ${cause}`);
  });

  it('leaves an error that came before the clock died an error', async () => {
    const report = await check([pinChanges(longAack(LONG, 2)), without(sound, late, late + 1500)]);
    expect(report).toMatchObject({ ok: false, errors: 1, evidence: { cyclesLeftOut: { gaps: 15 } } });
    expect(report.notes).toContainEqual(expect.stringMatching(/^Warning: the clock clk stands still/));
  });

  it('can be trusted where TS is really short, but not where it has stopped', async () => {
    const short = pinChanges(ROWS, (name, cycle) => (name === 'ts_n' && ROWS[cycle].ts_n === 0 ? 50 : 0));
    expect(await refusal([short, clock('clk')])).toContain('--trust-clock');
    expect(await check([short, clock('clk')], { trustClock: true })).toMatchObject(passing());
    expect(await refusal([PINS, without(clock('clk'), 3000, Infinity)], { trustClock: true })).toContain(
      'stands still',
    );
  });

  it('still gives a map', async () => {
    const path = saved(timedVcd([...PINS, ...clock('clk', 200)]));
    expect(await withTrace(path, {}, ({ map, doubts }) => [map.clock, doubts().length])).toEqual(['clk', 1]);
  });
});

describe('a capture with a sample for each clock', () => {
  const perUnit = (rows, from = 0) => pinChanges(rows).map(([time, ...rest]) => [from + time / 100, ...rest]);
  const marks = [
    [0, '_TRIGGER', '0'],
    [0, '_WINDOW', '1'],
    [0, '_GAP', '0'],
  ];
  const end = (time) => [[time, '_TRIGGER', '0']];
  const table = (rows, extra, cell) =>
    saved(
      [
        [...NAMES, extra],
        ...rows.map((row, n) => [
          ...NAMES.map((name) => (bitsOf(name)(row).length > 1 ? `0x${row[name].toString(16)}` : row[name])),
          cell(n),
        ]),
      ].join('\n'),
    );

  it('is read from an ILA by its time units, whatever its probes are called', async () => {
    const probe = ROWS.map((_, n) => [n, 'clk', `${n % 2}`]);
    const whole = { ...passing(), cycles: ROWS.length };
    expect(await check([perUnit(ROWS), marks, end(ROWS.length - 1)])).toMatchObject(whole);
    expect(await check([perUnit(ROWS), marks, probe])).toMatchObject(whole);
    expect(await check([perUnit(longAack(ROWS, 1)), marks])).toMatchObject({ ok: false, errors: 1 });
  });

  it("starts afresh in each of an ILA's windows, and after its gaps", async () => {
    const [first, second] = [ROWS.slice(0, 7), ROWS.slice(18)];
    const lost = NAMES.map((name) => [7, name, bitsOf(name)(IDLE).replace(/./g, 'x')]);
    const windows = await check([perUnit(first), marks, perUnit(second, 7), [[7, '_WINDOW', '0']]]);
    const gaps = await check([
      perUnit(first),
      marks,
      lost,
      perUnit(second, 12),
      [
        [7, '_GAP', '1'],
        [12, '_GAP', '0'],
      ],
    ]);
    expect(windows).toMatchObject({ ok: true, evidence: { completed: 17, cyclesLeftOut: { gaps: 0 } } });
    expect(gaps).toMatchObject({ ok: true, evidence: { completed: 17, cyclesLeftOut: { gaps: 5 } } });
  });

  it('is read from any VCD on request, if its time units are clocks', async () => {
    const map = { scope: 'tb', clock: null, signals: Object.fromEntries(NAMES.map((name) => [name, name])) };
    expect(await refusal([perUnit(ROWS)])).toContain('--clock none');
    expect(await check([perUnit(ROWS, 5000)], { clock: null })).toMatchObject({
      ...passing(),
      cycles: ROWS.length - 1,
    });
    expect(await check([perUnit(ROWS)], { map })).toMatchObject(passing());
    expect(await refusal([PINS], { clock: null })).toContain('a time unit seems shorter than a bus clock');
    expect(await refusal([perUnit(ROWS), marks, end(2 ** 50)])).toContain('far more time units than changes');
  });

  it('is told from an oversampled table by the length of the pulses', async () => {
    const thrice = ROWS.flatMap((row) => [row, row, row]);
    expect(await checkTrace(table(longAack(ROWS, 1), 'clk_div2', (n) => n % 2))).toMatchObject({
      ok: false,
      errors: 1,
    });
    expect(await checkTrace(table(thrice, 'D7', (n) => Number(n % 3 === 0)))).toMatchObject({
      ok: true,
      matched: { sysclk: 'D7' },
    });
    await expect(checkTrace(table(thrice, 'D7', () => 0))).rejects.toThrow('a row seems shorter than a bus clock');
  });
});
