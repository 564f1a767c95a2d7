import { describe, expect, it } from 'vitest';
import { checkWaveform } from '../test-support/waveform.js';

const blamed = (text, options) =>
  checkWaveform(text, options).report.violations.map(({ rule, side }) => `${rule}: ${side}`);

describe('the side that only reacted is not blamed', () => {
  it.each(['ta', 'tea'])('a slave that answers with %s a grant which the master let go by', (pin) => {
    const { report } = checkWaveform(`
      ts    .L......
      addr  .RR.....
      aack  ..L.....
      dbg0  .L......
      dbb   ........
      ${pin} ....L...`);
    expect(report.violations).toMatchObject([
      {
        rule: 'dbg-not-taken',
        side: 'master',
        message: expect.stringContaining('let a qualified DBG go by in cycle 1'),
      },
    ]);
  });

  it('but a slave is, for a TA before any grant', () => {
    const text = `
      ts    .L......
      addr  .RR.....
      aack  ..L.....
      dbg0  .....L..
      dbb   ......L.
      ta    ...L..L.`;
    expect(blamed(text)).toEqual(['ta-outside-tenure: slave']);
  });

  it("a slave that serves the passed grant in another master's data tenure", () => {
    const text = `
      bg0   L...L...........
      bg1   ........L.......
      ts    .L...L...L......
      addr  .WW..SS..RR.....
      aack  ..L...L...L.....
      dbg0  .L....L.........
      dbg1  ...........L....
      dbb   ..L.........L...
      data  ..1.........2...
      ta    ..L.........L...`;
    const options = { transfers: { S: ['read', 0x200] }, memory: [{ base: 0, size: 0x1000 }] };
    expect(blamed(text, options)[0]).toBe('memory-data: master');
    expect(blamed(text.replace('.L....L.........', '.L..............'), options)[0]).toBe('memory-data: slave');
  });

  it.each([
    ['a master that sits on its grant', 'br0 LLLLLLLLLLLL\nbg0 LLLLLLLLLLLL', 'master'],
    ['a master that holds ABB', 'bg0 L...........\nabb .LLLLLLLLLLL', 'master'],
    ['nobody', 'br0 ............\nbg0 LLLLLLLLLLLL', 'arbiter'],
  ])('an arbiter that waits for %s', (_, rows, side) => {
    const text = `${rows}\nbr1 .LLLLLLLLLL.\nbg1 ............`;
    expect(blamed(text, { limits: { busGrant: 8 } })).toEqual([`bg-timeout: ${side}`]);
  });

  it('a slave that withholds AACK until an older data tenure is granted', () => {
    const text = `
      ts    .L..L.......
      addr  .RR.RRRRRRRR
      aack  ..L.........
      dbg0  ............
      dbb   ............`;
    expect(blamed(text)).toEqual(['dbg-missing: arbiter']);
  });

  it('a snooper, when it is memory that retries for ever', () => {
    const text = `
      bg0    L....L....
      ts     .L....L...
      addr   .SS...SS..
      aack   ..L....L..
      artry  ...L....L.
      artry0 ..........`;
    expect(blamed(text, { limits: { retries: 2 } })).toEqual(['retry-livelock: slave']);
  });
});

it('counts beats from 0, as the options of the memory do', () => {
  const { report } = checkWaveform(`
    ts    .L......
    addr  .BB.....
    aack  ..L.....
    dbb   ..LLLL..
    data  ..x123..
    ta    ..LLLL..`);
  expect(report.violations[0].message).toContain('in beat 0 (TA in cycle 2)');
});
