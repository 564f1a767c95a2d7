import { expect, it } from 'vitest';
import { flipsOf } from '../test-support/flips.js';
import { play } from '../test-support/play.js';
import { legalTraffic, setupFor } from '../test-support/traffic.js';
import { checkWaveform } from '../test-support/waveform.js';

it('reports a data tenure that nobody is owed once, and the next fault too', () => {
  const { found } = checkWaveform(`
    ts    .L..........L.....
    addr  .SS.........RR....
    aack  ..L..........L....
    dbb   ...LLLLLL.....LL..
    ta    ...L.L.LL.....L...`);
  expect(found).toEqual(['dbb-without-tenure@3', 'dbb-held@15']);
});

it('reports a slave that answers without waiting for DBB once', () => {
  const { found } = checkWaveform(`
    ts    .L............
    addr  .SS...........
    aack  ..L...........
    dbb   ..............
    ta    ...L..L.L..L..`);
  expect(found).toEqual(['ta-outside-tenure@3']);
});

it('reports a late ARTRY though an attribute of the same tenure has moved', () => {
  const text = `
    ts    .L......
    addr  .RWWW...
    aack  ....L...
    artry .....L..
    dbb   ..L.....
    ta    ..L.....`;
  expect(checkWaveform(text).found).toEqual(['attribute-changed@2', 'artry-after-data@5']);
});

it("takes DBB after a TEA that followed the last TA for the next tenure's", () => {
  const { found, transactions } = checkWaveform(`
    ts    .L..L.....
    addr  .RR.RR....
    aack  ..L..L....
    dbb   ..LLLL.L..
    ta    .....L.L..
    tea   ......L...`);
  expect(found).toEqual([]);
  expect(transactions.map(({ outcome }) => outcome)).toEqual(['error', 'ok']);
});

it('reports DRTRY in no-DRTRY mode even as TEA ends the tenure', () => {
  const text = 'ts .L\naddr .BB\naack ..L\ndbb ..LL.\nta ..L..\ntea ...L.\ndrtry ...L.';
  expect(checkWaveform(text, { setup: { mode: { bus: 64, drtry: false } } }).found).toEqual([
    'drtry-in-no-drtry-mode@3',
  ]);
});

// A glitch that no part reacts to is harsher than a real fault: what follows may contradict it a second time.
it('draws a single error from at least 97 in 100 glitches in busy traffic that draw any', () => {
  const mode = { bus: 64, drtry: true };
  const { frames } = legalTraffic(mode, ['g2', '60x'], 1, 130);
  const setup = setupFor(mode, ['g2', '60x']);
  const flips = [...flipsOf(setup, frames)].filter(({ stem, cycle }) => stem !== 'hreset' && cycle < 120);
  const errors = flips.map((flip) => play(setup, flip.frames).report.errors).filter((count) => count > 0);
  expect(errors.length).toBeGreaterThan(1000);
  expect(errors.filter((count) => count === 1).length / errors.length).toBeGreaterThanOrEqual(0.97);
}, 120_000);

it('raises no error for DRTRY in a burst write that DBWO started inside its address tenure', () => {
  const text = `
    ts    .L..L..........
    addr  .RR.KKKK.......
    aack  ..L....L.......
    dbg0  ....L....L.....
    dbwo0 ....L..........
    dbb   .....LLLL.L....
    ta    .....LLLL.L....
    drtry ......LLL......`;
  expect(checkWaveform(text, { transfers: { K: ['write-with-kill', 0x200, 32] } }).found).toEqual([]);
});
