import { describe, expect, it } from 'vitest';
import { NetIndex } from '../map/nets.js';
import { findBus } from './find-bus.js';

const PINS = ['ts_n', 'aack_n', 'ta_n', 'bg_n'];
const bus = (scope, prefix, first) => PINS.map((pin, n) => ({ scope, name: prefix + pin, signal: first + n }));
const times = (count, make) => Array.from({ length: count }, (_, n) => make(n)).flat();

const SHAPES = {
  'buses in scopes': (count) => times(count, (n) => bus(`tb.u${n}`, '', 4 * n)),
  'prefixes in one scope': (count) => times(count, (n) => bus('tb', `x${n}x_`, 4 * n)),
  'aliased copies': (count) => [...bus('tb', '', 0), ...times(count, (n) => bus(`tb.u${n}`, '', 0))],
  cores: (count) =>
    times(count, (n) =>
      ['ts_out', 'aack'].map((pin, bit) => ({ scope: `tb.u${n}`, name: `core_${pin}`, signal: 2 * n + bit })),
    ),
  'other signals': (count) => [
    ...bus('tb', '', 0),
    ...times(count, (n) => ({ scope: 'tb', name: `bits_a_ta${n}_x`, signal: 4 + n })),
  ],
};

/** Finds the bus among variables that count how often they are looked at, and counts the event loop's turns. */
async function measure(declared) {
  const work = { looks: 0, turns: 0 };
  const count = { get: (target, key) => (work.looks++ >= 0 ? target[key] : undefined) };
  const variables = declared.map((variable) => new Proxy({ ...variable, width: 1, logic: true }, count));
  const capture = { name: 'big.vcd', variables, timescale: '1ns', scan: async () => [] };
  const turn = () => {
    work.turns++;
    pending = setImmediate(turn);
  };
  let pending = setImmediate(turn);
  const outcome = await findBus(capture, new NetIndex(variables), undefined).catch(({ message }) => message);
  clearImmediate(pending);
  return { ...work, outcome };
}

describe('finding the bus in a large dump', () => {
  it.each(Object.keys(SHAPES))('takes work in proportion to the number of %s', async (shape) => {
    const [small, large] = [await measure(SHAPES[shape](200)), await measure(SHAPES[shape](800))];
    expect(large.looks / small.looks).toBeLessThan(4.2);
  });

  it.each([
    ['buses in scopes', expect.stringContaining('holds 5000 buses')],
    ['prefixes in one scope', expect.stringContaining('holds 5000 buses')],
    ['aliased copies', expect.objectContaining({ wires: expect.objectContaining({ scope: 'tb' }) })],
  ])('lets signal handlers run among 5,000 %s', async (shape, outcome) => {
    const measured = await measure(SHAPES[shape](5000));
    expect(measured.outcome).toEqual(outcome);
    expect(measured.turns).toBeGreaterThan(4);
  });
});
