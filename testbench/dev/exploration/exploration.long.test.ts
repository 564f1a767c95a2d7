import { describe, expect, it } from 'vitest';
import { ALL_MODES } from '../../../model/protocol/mode.js';
import { explore, exploreMode } from './explorer.js';
import { pairsFor } from './pairs.js';
import { PROMPT, SLOW } from './test-support/limits.js';

describe.each(ALL_MODES)('with $bus bits and drtry $drtry, the core copes with every answer', (mode) => {
  it('of a system that puts nothing off', () => {
    expect(exploreMode(mode, PROMPT).pairs).toBe(mode.bus === 64 ? 25 : 49);
  });

  it('of a slow system, where a pair has two beats at most', () => {
    const short = pairsFor(mode).filter(([first, second]) => first.beats.length + second.beats.length <= 2);
    for (const pair of short)
      expect(explore(mode, pair, SLOW).states).toBeGreaterThan(explore(mode, pair, PROMPT).states);
  });
});
