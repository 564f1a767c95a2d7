import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { scratchFolder } from '../../waves/test-support/environment.js';
import { Uart16550 } from '../agents/devices/uart16550.js';
import { checkTrace } from '../index.js';
import { loadFirmware } from '../stimulus/firmware/firmware.js';
import { EXIT, HELLO, UART } from '../stimulus/firmware/test-support/programs.js';
import { BUSY_SYSTEM } from '../stimulus/random/options.js';
import { randomSteps, randomTarget } from '../stimulus/random/random-steps.js';
import { runSteps } from '../stimulus/step-runner.js';
import { Bench } from './bench.js';
import { edgeTime } from './timing.js';
import type { WaveformWindow } from './waveform-window.js';

/** The values of all variables after each time step, for the steps from `start` to `end`. */
function statesOf(file: string, start = 0, end = Number.POSITIVE_INFINITY) {
  const values: Record<string, string> = {};
  const states: [number, Record<string, string>][] = [];
  for (const step of readFileSync(file, 'latin1').split('\n#').slice(1)) {
    const [time, ...lines] = step.trim().split('\n');
    for (const line of lines) {
      const [value, code] = line[0] === 'b' ? line.slice(1).split(' ') : [line[0], line.slice(1)];
      values[code!] = value!;
    }
    if (Number(time) >= start && Number(time) <= end) states.push([Number(time), { ...values }]);
  }
  return states;
}

async function traffic(vcdWindow?: WaveformWindow, fault?: string) {
  const vcd = join(scratchFolder(), 'run.vcd');
  const bench = new Bench({ ...BUSY_SYSTEM, cores: 2, boot: true, vcd, vcdWindow, supervised: true });
  const run = () => runSteps(bench, randomSteps(randomTarget(bench), 80, { resets: false }), String);
  await run();
  if (fault) bench.inject(fault);
  await run();
  const report = await bench.end();
  return { vcd, report, notes: bench.findings('').notes };
}

async function hello(vcdWindow?: WaveformWindow) {
  const vcd = join(scratchFolder(), 'run.vcd');
  const bench = new Bench({ devices: [new Uart16550({ base: UART })], vcd, vcdWindow });
  const firmware = await loadFirmware(bench, HELLO, { exit: EXIT });
  await firmware.runToExit();
  return { vcd, firmware, report: await bench.finish() };
}

describe('a window', () => {
  test('holds what the whole waveform has in those cycles', async () => {
    const { vcd, report } = await traffic();
    const due = (first: number, last: number) => statesOf(vcd, edgeTime(first - 1), edgeTime(last) - 1);
    const shown = async (window: WaveformWindow) => statesOf((await traffic(window)).vcd).slice(0, -1);
    expect(await shown({ from: 100, clocks: 20 })).toEqual(due(100, 119));
    expect(await shown({ from: 31, to: 40 })).toEqual(due(31, 40));
    expect(await shown({ last: 30 })).toEqual(due(report.cycles - 30, report.cycles - 1));
  });

  test('ends soon after the first error, which the save file marks', async () => {
    const { vcd, report, notes } = await traffic({ last: 25 }, 'ta-outside-tenure');
    const { cycle, time } = report.violations.find(({ severity }) => severity === 'error')!;
    expect(notes).toContain(`The waveform shows 33 cycles, from ${cycle - 24} to ${cycle + 8}.`);
    expect(readFileSync(vcd.replace('.vcd', '.gtkw'), 'utf8')).toContain(` ${time * 100} ${time * 100} `);
  });

  test('has no marker for an error outside it', async () => {
    const { vcd } = await traffic({ to: 20 }, 'ta-outside-tenure');
    expect(readFileSync(vcd.replace('.vcd', '.gtkw'), 'utf8')).not.toContain('markername');
  });

  test.each([2, 57, 101, 102, 103, 104])('from cycle %i draws no false alarm', async (from) => {
    expect((await checkTrace((await traffic({ from, clocks: 200 })).vcd)).violations).toEqual([]);
  });

  test('that never opens is warned of', async () => {
    expect((await traffic({ from: 1e6 })).notes).toContain(
      'Warning: the waveform is empty, since the run ended before cycle 1000000.',
    );
  });

  test('opens in time on a bus that sleeps', async () => {
    const vcd = join(scratchFolder(), 'run.vcd');
    const bench = new Bench({ vcd, vcdWindow: { from: 5003, clocks: 4 } });
    await bench.cycles(9000);
    await bench.finish();
    const times = statesOf(vcd).map(([time]) => time);
    expect([times[0], times.at(-1)]).toEqual([edgeTime(5002), edgeTime(5006)]);
  });

  test.each([{ last: 5, from: 1 }, { to: 5, clocks: 5 }, { from: 9, to: 8 }, { last: 0 }])(
    '%j is refused',
    (vcdWindow) => {
      expect(() => new Bench({ vcdWindow })).toThrow(/vcdWindow\./);
    },
  );
});

test('a window opens at a symbol, and shows the PC and the function', async () => {
  const { vcd, firmware } = await hello({ from: 'report', clocks: 300 });
  const header = readFileSync(vcd, 'latin1');
  const [pc, name] = ['pc', 'function_name'].map((each) => new RegExp(`(\\S+) ${each} \\[`).exec(header)![1]!);
  const [, first] = statesOf(vcd)[0]!;
  expect(Buffer.from(BigInt(`0b${first[name!]}`).toString(16), 'hex').toString()).toBe('report');
  expect(firmware.symbolAt(Number.parseInt(first[pc!]!, 2))).toMatch(/^report/);
  expect((await checkTrace(vcd)).violations).toEqual([]);
});
