import { expect, it } from 'vitest';
import type { RtlPort } from '../simulators/simulator.js';
import { matchPorts } from './port-match.js';

const WIDTHS: Record<string, number> = { a: 32, tt: 5, d: 64 };
const port = (direction: RtlPort['direction']) => (name: string) => {
  const width = WIDTHS[name.split('.').at(-1)!] ?? 1;
  return { name, direction, width, left: 0, right: width - 1 };
};

it('finds one bus in a record of inputs and a record of outputs', () => {
  const inputs = ['clk', 'req.ts_n', 'req.a', 'req.tt', 'req.d', 'uart.rx'].map(port('input'));
  const outputs = ['rsp.aack_n', 'rsp.ta_n', 'rsp.d'].map(port('output'));
  const matches = matchPorts('top', [...inputs, ...outputs], {}, []);
  expect(Object.fromEntries(matches.map(({ port, stem }) => [port.name, stem]))).toEqual({
    clk: 'clk',
    'req.ts_n': 'ts',
    'req.a': 'a',
    'req.tt': 'tt',
    'req.d': 'd',
    'rsp.aack_n': 'aack',
    'rsp.ta_n': 'ta',
    'rsp.d': 'd',
  });
});
