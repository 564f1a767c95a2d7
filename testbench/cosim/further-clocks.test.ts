import { expect, it } from 'vitest';
import { furtherClocks } from './further-clocks.js';
import { type RtlOptions, rtlSettings } from './options.js';
import type { RtlPort } from './simulators/simulator.js';
import { EXAMPLE } from './test-support/designs.js';

const port = (name: string, direction: RtlPort['direction'] = 'input', width = 1) => ({
  name,
  direction,
  width,
  left: 0,
  right: width - 1,
});
const PORTS = [
  ...['clk', 'hreset_n', 'ts_n', 'wb_clk', 'ddr_clk_p', 'ddr_clk_n'].map((name) => port(name)),
  ...['aack_n', 'ta_n', 'clk_out'].map((name) => port(name, 'output')),
  port('a', 'input', 32),
  port('pll_clks', 'input', 2),
];
const clocksOf = (options: Partial<RtlOptions>) =>
  furtherClocks(rtlSettings({ files: EXAMPLE.files, top: 'soc', ...options }), PORTS);

it('rounds a period to a picosecond, and inverts the negative leg of a pair', () => {
  expect(clocksOf({ clocks: { wb_clk: 100 / 3, ddr_clk_p: 2.5, ddr_clk_n: 2.5 } })).toMatchObject([
    { periodPs: 33_333, slice: { inverted: false } },
    { periodPs: 2500, slice: { inverted: false } },
    { periodPs: 2500, slice: { inverted: true } },
  ]);
});

it.each([
  [{ clocks: { wb_clck: 10 } }, /no port "wb_clck" for --clock; did you mean "wb_clk"/],
  [{ clocks: { clk: 10 } }, /clk: it is the bus clock, whose period --period gives/],
  [{ clocks: { ts_n: 10 } }, /ts_n: it is taken for TS/],
  [{ clocks: { clk_out: 10 } }, /it is an output/],
  [{ clocks: { pll_clks: 10 } }, /it is 2 bits wide/],
  [{ clocks: { wb_clk: 10 }, tie: { wb_clk: 0 } }, /it is tied off too/],
  [{ clocks: { wb_clk: 0.01 } }, /must be from 0.1 ns to 1 s/],
  [{ clocks: { wb_clk: -1 } }, /clocks\.wb_clk/],
])('refuses %j', (options, message) => {
  expect(() => clocksOf(options)).toThrow(message);
});
