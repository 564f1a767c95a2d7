import { expect, it } from 'vitest';
import { flipsOf } from '../test-support/flips.js';
import { play } from '../test-support/play.js';
import { legalTraffic, setupFor } from '../test-support/traffic.js';

// A glitch that no part reacts to is harsher than a real fault: what follows may contradict it a second time.
it('draws a single error from at least 97 in 100 glitches in busy traffic that draw any', () => {
  const mode = { bus: 64, drtry: true };
  const { frames } = legalTraffic(mode, ['g2', '60x'], 1, 130);
  const setup = setupFor(mode, ['g2', '60x']);
  const flips = [...flipsOf(setup, frames)].filter(({ stem, cycle }) => stem !== 'hreset' && cycle < 120);
  const errors = flips.map((flip) => play(setup, flip.frames).report.errors).filter((count) => count > 0);
  expect(errors.length).toBeGreaterThan(1000);
  expect(errors.filter((count) => count === 1).length / errors.length).toBeGreaterThanOrEqual(0.97);
});
