import { describe, expect, it } from 'vitest';
import { BUS, BusWires } from '../../../model/signals/bus-signals.js';
import { play } from '../test-support/play.js';
import { legalTraffic, setupFor } from '../test-support/traffic.js';
import { checkWaveform } from '../test-support/waveform.js';

const partial = { setup: { partial: true } };

describe('a trace that starts with no reset', () => {
  it('may move data for a TS from before its start, and the report says so', () => {
    const { report } = checkWaveform(
      `
      ts    ......L..
      addr  ......SS.
      aack  .......L.
      dbg0  ..L......
      dbb   ...L.....
      ta    ...L.....`,
      partial,
    );
    expect(report.violations).toEqual([]);
    expect(report.skipped).toContainEqual({
      rule: 'dbb-without-tenure',
      why: expect.stringMatching(/before the start \(1\)/),
    });
  });

  it('is owed nothing once a master has let a data grant pass', () => {
    const { found } = checkWaveform(
      `
      ts    ......L..
      addr  ......SS.
      aack  .......L.
      dbg0  L.L......
      dbb   ...L.....
      ta    ...L.....`,
      partial,
    );
    expect(found).toEqual(['dbb-without-tenure@3']);
  });

  it('is owed nothing once the bus has been idle for the limit', () => {
    const text = 'ts .L\naddr .SS\naack ..L\ndbb ..........L.\nta ..........L.';
    expect(checkWaveform(text, partial).found).toEqual([]);
    for (const limits of [{ resync: 4 }, { footing: 4 }, { resync: 4, footing: 99 }])
      expect(checkWaveform(text, { ...partial, limits }).found).toEqual(['dbb-without-tenure@10']);
  });

  it('cannot explain a TA without DBB, even with hidden masters', () => {
    const text = 'ts .L\naddr .SS\naack ..L\ndbb ........\nta .....L..';
    expect(checkWaveform(text, { setup: { partial: true, hiddenMasters: true } }).found).toEqual([
      'ta-outside-tenure@5',
    ]);
  });

  it('cannot explain a burst of three beats', () => {
    const text = 'ts .L\naddr .BB\naack ..L\ndbb ..LLL..\nta ..LLL..';
    expect(checkWaveform(text, partial).found).toEqual(['dbb-dropped@5']);
  });

  it.each([
    ['two beats', '..LL..', '..LL..', 4],
    ['five beats', '..LLLLL.', '..LLLLL.', 6],
    ['a DBB that outlasts its one TA', '..LL..', '..L...', 4],
  ])('cannot explain %s', (_, dbb, ta, cycle) => {
    const { report } = checkWaveform(`ts .L\naddr .RR\naack ..L\ndbb ${dbb}\nta ${ta}`, partial);
    expect(report.violations).toMatchObject([{ severity: 'error', cycle }]);
  });

  it('cannot explain a DRTRY that follows no TA, even without DBB', () => {
    const text = 'ts .....L.\naddr .....SS\naack ......L\nta .......\ndrtry ..L....';
    expect(checkWaveform(text, partial).report.violations).toMatchObject([{ severity: 'error', cycle: 2 }]);
  });

  it('holds ABB through AACK, whichever master raised it', () => {
    const text = 'ts ..L..\nabb ..L..\naddr ..SSS\naack ....L';
    const setup = { partial: true, hiddenMasters: true };
    const unarbitrated = { ...setup, signals: new Set(['ts_n', 'abb_n', 'aack_n']) };
    expect(checkWaveform(text, { setup: unarbitrated }).found).toEqual(['abb-dropped@3']);
  });

  it('does not put the first TS down to the master that has BG in that same cycle', () => {
    const { transactions } = checkWaveform('bg0 L.\nbg1 ..\nts L.\naddr SS\naack .L', partial);
    expect(transactions).toMatchObject([{ master: undefined }]);
  });

  it.each([[[]], [['(ts|abb|dbb|artry)\\d', 'dbg\\d']]])('resynchronises in busy traffic, without %j', (without) => {
    const mode = { bus: 64, drtry: true };
    const { frames, truth } = legalTraffic(mode, ['g2'], 5, 1500);
    const setup = setupFor(mode, ['g2'], { partial: true, without });
    for (let start = 0; start < 600; start += 23) {
      const { transactions } = play(setup, frames.slice(start, start + 700));
      expect(transactions.filter(({ guessed, id }) => guessed && id >= 20)).toEqual([]);
    }
    // And then a wrong address bit, long after the start, is caught.
    const { start: at } = truth.findLast(({ start, size }) => start < 900 && size > 0);
    const wrong = new BusWires();
    wrong.copyFrom(frames[at + 1]);
    wrong.set(BUS.a, wrong.get(BUS.a) ^ 0x800);
    expect(play(setup, frames.with(at + 1, wrong).slice(300)).found).toEqual([`address-changed@${at + 1 - 300}`]);
  });
});
