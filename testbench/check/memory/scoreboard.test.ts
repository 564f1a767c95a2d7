import { describe, expect, it } from 'vitest';
import { Checker } from '../checker.js';
import { checkWaveform, setupOf, TRANSFERS, waveform } from '../test-support/waveform.js';

const memory = [{ base: 0x100, size: 0x20 }];

/** Single beats one after another, such as `W5 R5`; `!` ends one with TEA, `?` retries it, and `-` is a reset. */
function accesses(script) {
  const rows = { hreset: '', ts: '', addr: '', aack: '', artry: '', dbb: '', ta: '', tea: '', data: '' };
  for (const [kind, value, ending] of script.split(' ')) {
    const step = { ts: 'L...', addr: `${kind}${kind}..`, aack: '.L..', dbb: '.L..', data: `.${value}..` };
    Object.assign(step, ending === '!' ? { tea: '.L..' } : { ta: '.L..' }, ending === '?' && { artry: '..L.' });
    for (const name in rows) rows[name] += (kind === '-' ? { hreset: '.L..' } : step)[name] ?? '....';
    for (const name in rows) rows[name] += '.';
  }
  return Object.entries(rows)
    .map((row) => row.join(' '))
    .join('\n');
}

const rulesBroken = (text, options) =>
  checkWaveform(text, { memory, ...options }).report.violations.map(({ rule }) => rule);

describe('the memory scoreboard', () => {
  it.each([
    ['a read returns the last write', 'W1 W2 R2', 'W1 W2 R1'],
    ['a first read sets what later ones return', 'R7 R7', 'R7 R8'],
    ['a retried write changes nothing', 'W1 W2? R1', 'W1 W2? R2'],
    ['a write that TEA ended leaves the bytes unknown until they are read', 'W1 W2! R3 R3', 'W1 W2! R3 R1'],
    ['a retried read is neither judged nor believed', 'W1 R2? R1', 'W1 R2? R2'],
    ['reset makes the contents unknown', 'W1 - R2 R2', 'W1 - R2 R1'],
    ['ecowx may or may not reach RAM', 'W1 E2 R1 R1', 'W1 E2 R2'],
  ])('holds that %s', (_, good, bad) => {
    expect(rulesBroken(accesses(good))).toEqual([]);
    expect(rulesBroken(accesses(bad))).toEqual(['memory-data']);
  });

  it.each([
    ['reads the same every time', 'R7 R7', 'R7 R8'],
    ['is not changed by a write', 'R1 W2 R1 W2! R1', 'R1 W2 R2'],
    ['is not changed by a write that TEA ended', 'W2! R1 R1', 'R1 W2! R2'],
    ['keeps its contents through a reset', 'R1 - R1', 'R1 - R2'],
  ])('holds that ROM %s', (_, good, bad) => {
    expect(rulesBroken(accesses(good), { memory: [], rom: memory })).toEqual([]);
    expect(rulesBroken(accesses(bad), { memory: [], rom: memory })).toEqual(['memory-data']);
  });

  it('forgets at a reset the RAM that shares a line with ROM', () => {
    expect(
      rulesBroken(accesses('W1 - R2'), { memory: [{ base: 0x100, size: 8 }], rom: [{ base: 0x108, size: 8 }] }),
    ).toEqual([]);
  });

  it('refuses ranges of two kinds that overlap', () => {
    expect(() => rulesBroken(accesses('R1'), { io: [{ base: 0x11f, size: 4 }] })).toThrow(
      /I\/O range .* overlaps the memory/,
    );
  });

  it('reports a wrong beat when DRTRY can no longer void it, with both values', () => {
    const [violation] = checkWaveform(accesses('W1 R2'), { memory }).report.violations;
    expect(violation).toMatchObject({ cycle: 7, side: 'slave' });
    expect(violation.message).toMatch(/returns 2222222222222222 at 0x00000100.*holds 1111111111111111/);
  });

  it('judges only the bytes inside a region', () => {
    expect(rulesBroken(accesses('W1 R2'), { memory: [{ base: 0x108, size: 8 }] })).toEqual([]);
    expect(rulesBroken(accesses('W1 R2'), { memory: [{ base: 0x107, size: 1 }] })).toEqual(['memory-data']);
  });

  it('lets RAM that was never written read as x, and nothing else', () => {
    expect(rulesBroken(accesses('Rx'))).toEqual([]);
    expect(rulesBroken(accesses('W1 Rx'))).toEqual(['read-data-unknown']);
    expect(rulesBroken(accesses('Rx'), { memory: [] })).toEqual(['read-data-unknown']);
  });

  it.each([
    ['1', []],
    ['2', []],
    ['3', ['memory-data']],
  ])('lets a read that a write envelops return the old or the new data: %s', (value, broken) => {
    const found = rulesBroken(`
      ts    L...L..L........
      addr  WW..RR.WW.......
      aack  .L...L..L.......
      dbg0  L.........L.L...
      dbwo0 ..........L.....
      dbb   .L.........L.L..
      ta    .L.........L.L..
      data  .1.........2.${value}..`);
    expect(found).toEqual(broken);
  });

  it.each([
    ['1', []],
    ['2', []],
  ])('lets either of two writes win whose data went out of order: %s', (value, broken) => {
    const found = rulesBroken(`
      bg0   L..........L...
      bg1   ...L...........
      ts    .L..L.......L..
      addr  .WW.WW......RR.
      aack  ..L..L.......L.
      dbg0  ........L...L..
      dbg1  ......L........
      dbb   .......L.L...L.
      ta    .......L.L...L.
      data  .......2.1...${value}.`);
    expect(found).toEqual(broken);
  });

  it.each([2, 4])('forgets what a backdoor write changes, %i cycles after a TS', (cycles) => {
    const { frames, signals } = waveform(accesses('W1 R2'), TRANSFERS);
    const checker = new Checker(setupOf(signals), { memory });
    frames.forEach((bus, cycle) => {
      if (cycle === cycles) checker.forget(0, 2 ** 32);
      checker.check({ cycle, time: cycle, bus, cores: [], contention: [] });
    });
    expect(checker.finish().violations).toEqual([]);
  });
});
