import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { InputError } from '../../waves/files/input-error.js';
import { lacksOutsideData, outsideData } from '../../waves/test-support/environment.js';
import { checkTrace } from './check-trace.js';
import { bitsOf, columns, columnsWithout, saved, TRANSFERS, traffic, vcdText } from './test-support/traffic.js';

const ROWS = traffic();
const TEXT = vcdText(columns());
const memory = [{ base: 0, size: 2 ** 32 }];
const errorsOf = ({ violations }) => violations.filter(({ severity }) => severity === 'error');
const checkRows = (rows, options) => checkTrace(saved(vcdText(columns(), rows)), options);
const changed = (cycle, change) => ROWS.with(cycle, { ...ROWS[cycle], ...change });

describe('checking a trace', () => {
  it('passes legal traffic, and says what it matched', async () => {
    expect(await checkRows(ROWS, { memory })).toMatchObject({
      ok: true,
      cycles: ROWS.length,
      transactions: { total: TRANSFERS.length, ok: TRANSFERS.length },
      matched: { scope: 'tb', sysclk: 'clk', ts_n: 'ts_n' },
    });
  });

  it('places a fault at its cycle and time', async () => {
    expect(errorsOf(await checkRows(changed(15, { ta_n: 0 })))).toMatchObject([
      { rule: 'ta-outside-tenure', cycle: 15, time: 155 },
    ]);
  });

  it('finds a read that does not return the last write, only in memory', async () => {
    const rows = changed(23, { dl: 0 });
    expect(errorsOf(await checkRows(rows, { memory }))).toMatchObject([{ rule: 'memory-data' }]);
    expect((await checkRows(rows)).ok).toBe(true);
  });

  it.each([
    [{ ram: memory }, 'has no option "ram"'],
    [{ memory: [{ base: 0, length: 64 }] }, 'cannot have undefined bytes'],
    [{ bus: '32' }, 'bus is one of'],
    [{ profile: 'G2' }, 'profile is one of'],
    [{ grades: { 'ta-outside-tenure': 'eror' } }, 'The grade of ta-outside-tenure is "eror"'],
  ])('refuses %j, which would change what is checked without a word', async (options, message) => {
    await expect(checkRows(ROWS, options)).rejects.toThrow(message);
  });

  it('blames nobody for a capture that starts and ends in any cycle', async () => {
    for (let cut = 0; cut < 16; cut++) {
      expect(errorsOf(await checkRows(ROWS.slice(4 + cut, -1 - cut), { memory }))).toEqual([]);
    }
  });

  it('starts afresh after $dumpoff, and says so', async () => {
    const text = TEXT.replace(/#110\n.*#220\n/s, '#110\n$dumpoff $end\n#220\n$dumpon $end\n');
    expect(await checkTrace(saved(text), { memory })).toMatchObject({
      ok: true,
      notes: [expect.stringContaining('1 gap')],
    });
  });

  it('checks a file that was cut short as far as it goes', async () => {
    const report = await checkTrace(saved(TEXT.slice(0, TEXT.indexOf('#300\n') + 12)));
    expect(report).toMatchObject({ ok: true, cycles: 30, notes: [expect.stringMatching(/^Warning: .*cut short/)] });
  });

  it.each([
    'a',
    'tt',
    'tsiz',
    'tbst_n',
    'aack_n',
    'artry_n',
    'abb_n',
    'dbb_n',
    'ta_n',
    'drtry_n',
    'tea_n',
    'dh',
    'bg0_n',
    'dbg0_n',
  ])('without %s raises no alarm', async (name) => {
    expect(errorsOf(await checkTrace(saved(vcdText(columnsWithout(name))), { memory }))).toEqual([]);
  });

  it.each([
    ['an idle bus', vcdText(columns(), Array(20).fill(ROWS[3])), 'the bus never moves: in 20 cycles'],
    ['a clock that stands still', vcdText(columns(), ROWS, { 'tb.clk': 0 }), 'the clock clk never rises'],
    ['a dump without values', TEXT.slice(0, TEXT.indexOf('#0')), 'never rises'],
  ])('refuses %s', async (_, text, message) => {
    await expect(checkTrace(saved(text))).rejects.toThrow(message);
  });

  it.each([
    ['TS', 'ts_n', () => 'x'],
    ['TS', 'ts_n', () => '0'],
    ['reset', 'hreset_n', () => '0'],
    ['reset', 'hreset_n', () => 'x'],
    ['reset', 'hreset_n', (row) => `${1 - bitsOf('hreset_n')(row)}`],
  ])('never passes with a broken %s (%#)', async (_, name, bits) => {
    const outcome = await checkTrace(saved(vcdText([...columnsWithout(name), [`tb.${name}`, bits]]))).catch(
      (error) => error,
    );
    expect(outcome instanceof InputError || !outcome.ok).toBe(true);
  });

  it('gives a report or an InputError, however the file is damaged', async () => {
    const path = saved('');
    const edit = fc.tuple(
      fc.oneof(fc.nat(1400), fc.nat(TEXT.length)),
      fc.nat(8),
      fc.constantFrom('', 'x', '1', ' ', '\n', '[3]', '9'),
    );
    await fc.assert(
      fc.asyncProperty(fc.array(fc.noBias(edit), { minLength: 1, maxLength: 3 }), async (edits) => {
        writeFileSync(
          path,
          edits.reduce((old, [at, lost, more]) => old.slice(0, at) + more + old.slice(at + lost), TEXT),
        );
        await checkTrace(path).catch((error) => expect(error).toBeInstanceOf(InputError));
      }),
      { seed: 4, numRuns: 300 },
    );
  }, 60_000);
});

describe.skipIf(lacksOutsideData())("other people's traffic", () => {
  const check = (name, options) => checkTrace(outsideData('traces', `${name}.vcd`), options);
  const timesOf = ({ violations }, rule) =>
    violations.filter((violation) => violation.rule === rule).map(({ time }) => time);

  it('from SloPPC is legal, and reads what memory holds', async () => {
    const sizes = {};
    const onTransaction = ({ type, size }) => {
      const kind = `${type.data} ${size === 32 ? 'burst' : 'single'}`;
      sizes[kind] = (sizes[kind] ?? 0) + 1;
    };
    expect(await check('sloppc_plain', { memory, onTransaction })).toMatchObject({
      ok: true,
      cycles: 2001,
      counts: { ts: 144, aack: 144, artry: 0, ta: 323, drtry: 0, tea: 0 },
      notes: [],
    });
    expect(sizes).toEqual({
      'read burst': 47,
      'write burst': 17,
      'read single': 41,
      'write single': 26,
      'none single': 13,
    });
  });

  it('from SloPPC is legal from any starting point', async () => {
    const [head, ...steps] = readFileSync(outsideData('traces', 'sloppc_plain.vcd'), 'utf8').split(/^#/m);
    for (let start = 100; start < 400; start += 14) {
      const earlier = steps.slice(0, start).map((step) => step.replace(/^\d+/, ''));
      const path = saved([head + earlier.join(''), ...steps.slice(start, start + 300)].join('#'));
      expect(errorsOf(await checkTrace(path, { memory }))).toEqual([]);
    }
  });

  it.each([
    [
      'texas97_one_cpu',
      [233, 232, 43, 726, 686, 0],
      { 'address-only-size-changed': 95, 'dbb-during-drtry': 295, 'ta-outside-tenure': 1505 },
    ],
    [
      'texas97_two_cpu',
      [360, 359, 226, 885, 874, 0],
      {
        'address-only-size-changed': 65,
        'dbb-during-drtry': 4575,
        'ta-outside-tenure': 405,
        'dbb-without-tenure': 1995,
        'dbb-without-grant': 7035,
      },
    ],
  ])('from %s has its known faults', async (name, counts, firsts) => {
    const report = await check(name);
    expect([report.ok, report.cycles, Object.values(report.counts), report.notes]).toEqual([
      false,
      3000,
      counts,
      [expect.stringContaining('opens idle')],
    ]);
    for (const [rule, time] of Object.entries(firsts)) expect([rule, timesOf(report, rule)[0]]).toEqual([rule, time]);
    expect(report.skipped.map(({ rule }) => rule)).toEqual(expect.arrayContaining(['memory-data', 'address-parity']));
  });

  it('from two Texas CPUs has a late ARTRY after a voided read beat, and another after a write beat', async () => {
    expect(timesOf(await check('texas97_two_cpu'), 'artry-after-data').slice(0, 2)).toEqual([11005, 16075]);
  });

  it('that holds no 60x bus is never taken for one', async () => {
    const files = readdirSync(outsideData('vcd-corpus'), { recursive: true }).filter((file) => file.endsWith('.vcd'));
    expect(files).toHaveLength(26);
    for (const file of files)
      await expect(checkTrace(outsideData('vcd-corpus', file))).rejects.toThrow('found no 60x bus');
  });
});
