import { describe, expect, it } from 'vitest';
import { play } from '../test-support/play.js';
import { setupFor } from '../test-support/traffic.js';
import { checkWaveform } from '../test-support/waveform.js';
import { mergeCoverage } from './merge.js';

const binsOf = (mode, profiles, without = []) =>
  Object.keys(play(setupFor(mode, profiles, { without }), []).report.coverage.bins);
const WIDE = { bus: 64, drtry: true };

describe('coverage', () => {
  it('counts what a transaction did, and nothing else', () => {
    const { bins } = checkWaveform(
      `
      ts    .L........
      addr  .BBB......
      aack  ...L......
      dbb   ..LLLLLLL.
      ta    ...LLL.LL.
      drtry .....L....`,
      { transfers: { B: ['rwitm', 0x110, 32] } },
    ).report.coverage;
    expect(
      Object.keys(bins)
        .filter((name) => bins[name] > 0)
        .sort(),
    ).toEqual([
      'aack.after-2',
      'burst.read-from-double-word-2',
      'drtry.middle-beat',
      'overlap.first-ta-by-aack',
      'pipeline.depth-1',
      'size.read-burst',
      'termination.burst-read-ok',
      'type.rwitm',
      'wait.between-beats',
      'wait.read-first-beat-1',
    ]);
  });

  it.each([
    ['drtry.held', { bus: 64, drtry: false }, ['60x', '60x'], []],
    ['size.read-6', { bus: 32, drtry: true }, ['60x', '60x'], []],
    ['type.sync', WIDE, ['g2', 'g2'], []],
    ['snoop.push', WIDE, ['60x'], []],
    ['tea.first-beat', WIDE, ['60x', '60x'], ['tea']],
    ['lane.read-1-at-3', WIDE, ['60x', '60x'], ['a']],
  ])('leaves %s out where it cannot happen', (bin, mode, profiles, without) => {
    expect(binsOf(WIDE, ['60x', '60x'])).toContain(bin);
    expect(binsOf(mode, profiles, without)).not.toContain(bin);
  });

  it('merges runs by adding hits, and keeps a bin that any of them has', () => {
    const merged = mergeCoverage([
      { bins: { 'a.x': 1, 'a.y': 0, 'b.x': 0 } },
      { bins: { 'a.x': 2, 'a.z': 0, 'b.x': 4 } },
    ]);
    expect(merged).toEqual({
      hit: 2,
      total: 4,
      missed: ['a.y', 'a.z'],
      bins: { 'a.x': 3, 'a.y': 0, 'a.z': 0, 'b.x': 4 },
    });
  });
});
