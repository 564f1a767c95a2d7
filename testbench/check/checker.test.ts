import { describe, expect, it } from 'vitest';
import { BUS } from '../../model/signals/bus-signals.js';
import { Checker } from './checker.js';
import { RULES } from './rules/catalogue.js';
import { checkWaveform, setupOf, TRANSFERS, waveform } from './test-support/waveform.js';

const READ = `
  ts    .L......
  addr  .RR.....
  aack  ..L.....
  dbb   ..LL....
  ta    ...L....
  data  ...5....`;
const STRAY_TA = `
  ts    .L..........
  addr  .SS.........
  aack  ..L.........
  dbb   ............
  ta    ......L.....`;

/** A checker that is fed by hand, some cycles at a time. */
function stepper(text, setup = {}, options = {}) {
  const { frames, signals } = waveform(text, TRANSFERS);
  const checker = new Checker(setupOf(signals, setup), options);
  let cycle = 0;
  const feed = (from, to) => {
    for (const bus of frames.slice(from, to)) checker.check({ cycle, time: cycle++, bus, cores: [], contention: [] });
  };
  return { checker, feed };
}

describe('the verdict', () => {
  it('says what was seen, what was due, where, and whose fault it is', () => {
    const { report } = checkWaveform(`
      ts    .L....
      addr  .BB...
      aack  ..L...
      dbb   ..LL..
      ta    ..LL..`);
    expect(report.violations).toEqual([
      {
        rule: 'dbb-dropped',
        severity: 'error',
        side: 'master',
        cycle: 4,
        time: 45,
        message:
          'DBB is negated after 2 of the 4 beats of transaction 0 (rwitm burst at 0x00000100 by cpu0, TS in cycle 1); it is due through the last TA. The master is at fault.',
      },
    ]);
  });

  it('is the same each time that it is asked for', () => {
    const { checker, report } = checkWaveform('ts .L.\naddr .SS');
    expect(report.errors).toBe(1);
    expect(checker.finish()).toBe(report);
  });

  it('counts a waived rule, and passes', () => {
    const { report } = checkWaveform(STRAY_TA, { grades: { 'ta-outside-tenure': 'off' } });
    expect(report).toMatchObject({ ok: true, waived: 1, violations: [], tallies: [{ severity: 'waived', count: 1 }] });
  });

  it('still sees other faults under a lasting contention that is waived', () => {
    const { frames, signals } = waveform(`ta ${'.'.repeat(20)}L`);
    const checker = new Checker(setupOf(signals), { grades: { contention: 'off' } });
    const contention = [{ signal: 'cse', drivers: ['one', 'another'] }];
    for (const [cycle, bus] of frames.entries()) checker.check({ cycle, time: cycle, bus, cores: [], contention });
    expect(checker.finish()).toMatchObject({ waived: 1, violations: [{ rule: 'ta-outside-tenure', cycle: 20 }] });
  });

  it('takes a new grade', () => {
    const { report } = checkWaveform(STRAY_TA, { grades: { 'ta-outside-tenure': 'warning' } });
    expect(report).toMatchObject({ ok: true, errors: 0, warnings: 1 });
  });

  it('refuses an unknown rule or a senseless limit', () => {
    expect(() => checkWaveform(READ, { grades: { 'ta-outside-tenur': 'off' } })).toThrow(
      'Did you mean "ta-outside-tenure"?',
    );
    expect(() => checkWaveform(READ, { limits: { aack: 0 } })).toThrow('The limit aack is 0');
    expect(() => checkWaveform(READ, { limits: { ack: 5 } })).toThrow('There is no limit "ack"');
  });

  it('holds a short reset and a still bus against a trace only', () => {
    const still = 'hreset LL....';
    expect(checkWaveform(still).report).toMatchObject({ ok: true, tallies: [] });
    expect(checkWaveform(still, { setup: { partial: true } }).found).toEqual(['hreset-short@2', 'no-traffic@5']);
  });

  it('lets pins be x at power-up, but not once the bus is in use', () => {
    const partial = { setup: { partial: true } };
    expect(checkWaveform('tea xx......\nts ...L\naddr ...SS\naack ....L', partial).found).toEqual([]);
    expect(checkWaveform('tea xxxxxxxx\nts ...L\naddr ...SS\naack ....L', partial).found).toEqual([
      'control-unknown@3',
    ]);
  });
});

describe('waits', () => {
  const hung = 'ts .L\naddr .SSSSSSSSSSS';

  it('may be cut off by the end of a trace, but not of a run', () => {
    expect(checkWaveform(hung, { setup: { partial: true } }).found).toEqual([]);
    expect(checkWaveform(hung).found).toEqual(['aack-missing@11']);
  });

  it('fail a trace that ends in one which has passed its limit', () => {
    const { found } = checkWaveform(hung, { setup: { partial: true }, limits: { aack: 6 } });
    expect(found).toEqual(['aack-timeout@7', 'aack-missing@11']);
  });

  it('include that of a master whose data is passed again and again', () => {
    const other = (row) => row.repeat(5);
    const text = `
      bg0   L...
      bg1   ...${other('L...')}
      ts    .L.${other('.L..')}
      addr  .RR${other('.RR.')}
      aack  ..L${other('..L.')}
      dbg0  ...
      dbg1  ...${other('.L..')}
      dbb   ...${other('..L.')}
      ta    ...${other('..L.')}`;
    expect(checkWaveform(text, { limits: { dataGrant: 12 } }).found).toEqual(['dbg-timeout@14', 'dbg-missing@22']);
  });

  it('are named while they last', () => {
    const { checker, feed } = stepper(READ);
    feed(0, 3);
    expect(checker.idle).toBe(false);
    expect(checker.openWork()).toEqual([expect.stringMatching(/^transaction 0 .* for TA$/)]);
    feed(3, 5);
    expect(checker.idle).toBe(true);
    expect(checker.openWork()).toEqual([]);
  });
});

describe('a bench', () => {
  it('raises its own checks, with the side that it knows', () => {
    const { checker, feed } = stepper(READ);
    feed(0, 8);
    checker.raise('coherent-load', 'core0 loaded 1, and 2 was due', 'snooper');
    expect(checker.finish().violations).toMatchObject([
      { cycle: 7, side: 'snooper', message: 'core0 loaded 1, and 2 was due. The snooper is at fault.' },
    ]);
  });

  it('gets the cycles around a violation', () => {
    const { checker, report } = checkWaveform(STRAY_TA);
    const { firstCycle, cycles } = checker.excerptOf(report.violations[0]);
    expect(firstCycle).toBe(0);
    expect(cycles.map((wires) => (wires.asserted(BUS.ta_n) ? 'L' : '.')).join('')).toBe('......L...');
  });
});

describe('a gap in the samples', () => {
  it('closes what is open without blame, and excuses the tenure that it ends in', () => {
    const { checker, feed } = stepper(READ, { partial: true });
    feed(0, 2);
    checker.gap();
    feed(3, 8);
    expect(checker.finish()).toMatchObject({ ok: true, transactions: { total: 1, open: 1 } });
  });
});

describe('a broken trace', () => {
  it('keeps a few violations of each rule, and counts the rest', () => {
    const { checker, feed } = stepper(STRAY_TA);
    for (let round = 0; round < 500; round++) feed(0, 12);
    expect(checker.finish()).toMatchObject({ errors: 500, violations: { length: 10 } });
  });

  it('keeps a bounded number of transactions open', () => {
    let closed = 0;
    const { checker, feed } = stepper('ts L..\naddr RR.\naack .L.', {}, { onTransaction: () => closed++ });
    for (let round = 0; round < 2000; round++) feed(0, 3);
    expect(2000 - closed).toBeLessThanOrEqual(256);
    expect(checker.finish()).toMatchObject({ ok: false, transactions: { total: 2000, open: 2000 } });
  });
});

describe('the catalogue', () => {
  it('has unique ids, and no error that rests on an assumption', () => {
    expect(new Set(RULES.map(({ id }) => id)).size).toBe(RULES.length);
    expect(RULES.filter(({ basis, severity }) => basis === 'assumed' && severity === 'error')).toEqual([]);
  });

  it('gives every rule a check, unless the bench raises it', () => {
    const unchecked = RULES.filter(({ on }) => Object.keys(on).length === 0);
    expect(unchecked).toEqual(RULES.filter(({ scope }) => scope === 'bench'));
  });
});
