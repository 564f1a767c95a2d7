import { describe, expect, it } from 'vitest';
import { checkWaveform } from '../test-support/waveform.js';

const TRACE = { setup: { partial: true, startsIdle: true } };
const WRITE_THEN_READ = `
  ts    .L......L.......
  addr  .WW.....RR......
  aack  ..L......L......
  dbb   ..LL.......LL...
  ta    ...L........L...`;
const found = (data, options) =>
  checkWaveform(`${WRITE_THEN_READ}\ndata ${data}`, options).report.violations.map(
    ({ rule, cycle, side, severity }) => `${severity} ${rule}@${cycle} ${side}`,
  );

describe('a data bus that is driven between tenures', () => {
  it.each([
    ['after a read', '..11........11..', '13 slave'],
    ['before a read', '..11......111...', '10 slave'],
    ['for long, once', '..11........1111', '13 slave'],
  ])('draws a warning %s, in a trace and on a bench', (_, data, due) => {
    for (const options of [TRACE, {}]) expect(found(data, options)).toEqual([`warning data-bus-driven@${due}`]);
  });

  it('is put down to the master after its write', () => {
    expect(found('..111.......1...')).toEqual(['warning data-bus-driven@4 master']);
  });

  it.each([
    ['a keeper', '..11111111112222', TRACE],
    ['pull-ups', 'ff11ffffffff1fff', TRACE],
    ['two states', '0011000000001000', TRACE],
    ['a multiplexer that gives x', 'xx11xxxxxxxx1xxx', TRACE],
    ['an output with no enable', '0011000000001111', {}],
  ])('is not confused with %s', (_, data, options) => {
    expect(found(data, options)).toEqual([]);
  });
});
