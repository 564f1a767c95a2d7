import { describe, expect, it } from 'vitest';
import { Bench, InputError, runScenario } from '../../index.js';
import { randomSteps, randomTarget } from '../random/random-steps.js';
import { runSteps } from '../step-runner.js';
import { parseScenario } from './scenario.js';
import { scenarioText } from './scenario-text.js';

async function play(text) {
  const scenario = parseScenario(text, 'my.json5');
  const bench = new Bench(scenario.options);
  await runScenario(bench, scenario);
  return bench.end();
}

describe('a scenario', () => {
  it('can use every kind of step', async () => {
    const report = await play(`{ cores: 2, core: { registers: { HID0: ['DCE'], MSR: ['ME', 'EE'] } }, steps: [
      { op: 'poke', address: 0x100, data: '0011 2233 4455 6677' },
      { op: 'load', address: 0x100, size: 8, expect: '0x0011_2233_4455_6677' },
      { op: 'lwarx', core: 1, address: 0x104, expect: 0x44556677 },
      { op: 'line', address: 0x100, expect: 'I' },
      { op: 'probe', core: 1, pin: 'core_rsrv', expect: true, within: 4 },
      { op: 'stwcx', core: 1, address: 0x104, value: 1, expect: true },
      { op: 'stwcx', core: 1, address: 0x104, value: 2, expect: false },
      { op: 'peek', address: 0x104, expect: [0, 0, 0, 1] },
      { op: 'grant', envelop: true },
      { op: 'transact', type: 'read', address: 0x200, size: 1, expect: '00', wait: false },
      { op: 'transact', type: 'write-with-flush', address: 0x300, data: 'ab' },
      { op: 'drain' },
      { op: 'mtspr', register: 'EAR', value: 5 },
      { op: 'ecowx', address: 0x400, value: 9 },
      { op: 'eciwx', address: 0x400, expect: 9 },
      { op: 'eciwx', address: 0x401, error: 'alignment' },
      { op: 'drive', pin: 'core_int', value: true },
      { op: 'await', event: 'external' },
      { op: 'drive', pin: 'core_int', value: false },
      { op: 'scan', instruction: 0xff, bits: 3, value: 3, expect: 6 },
      { op: 'cycles', count: 20000 },
      { op: 'fetch', address: 0x500, wait: false, error: 'hard-reset' },
      { op: 'reset', cycles: 4 },
      { op: 'mfspr', register: 'EAR', expect: 0 },
    ] }`);
    expect(report.violations).toEqual([]);
    expect(report.transactions.total).toBeGreaterThan(8);
  });

  it.each([
    ["{ op: 'load', address: 0, size: 2, expect: 1 }", 'gave 0x0000, not 0x0001'],
    ["{ op: 'stwcx', address: 0, value: 1, expect: true }", 'failed, against expectation'],
    ["{ op: 'transact', type: 'read', address: 0, size: 1, expect: '01' }", 'gave 00, not 01'],
    ["{ op: 'peek', address: 0, expect: 'ff' }", 'holds 00, not ff'],
    ["{ op: 'line', address: 0, expect: 'M' }", 'is I in core0, not M'],
    ["{ op: 'probe', pin: 'core_qreq', expect: true, within: 3 }", 'core_qreq is 1, not asserted, after 3 cycles'],
    ["{ op: 'mfspr', register: 'HID0', expect: ['DCE'] }", 'not 0x00004000'],
    ["{ op: 'scan', instruction: 0xff, bits: 2, value: 1, expect: 1 }", 'gave 0x2, not 0x1'],
    ["{ op: 'sync', error: 'tea' }", 'it completed, but the error "tea" was expected'],
    ["{ op: 'lwarx', address: 2 }", 'alignment exception, but no error was expected'],
    ["{ op: 'await', event: 'external' }", 'Timed out'],
  ])('fails at %s, and names its line', async (step, message) => {
    const { ok, violations } = await play(`{ timeout: 100, steps: [\n${step} ] }`);
    expect(ok).toBe(false);
    expect(violations).toMatchObject([{ rule: 'expected-value', message: expect.stringContaining(message) }]);
    expect(violations[0].message).toContain('my.json5:2:1');
  });

  it.each([
    ["{ op: 'laod', address: 0, size: 4 }", /my.json5:2:\d+: steps\[0\].*load/s],
    ["{ op: 'load', adress: 0, size: 4 }", /address/],
    ["{ op: 'load', address: 0, size: 5 }", /steps\[0\]\.size/],
    ["{ op: 'store', address: 0, size: 1, value: 256 }", /my.json5:2:1: steps\[0\]: A value of 1 byte/],
    ["{ op: 'store', address: 0, size: 8, value: 0x1122334455667788 }", /in quotes/],
    ["{ op: 'load', address: 0, size: 1, expect: 256 }", /does not fit in 1 unsigned bytes/],
    ["{ op: 'load', core: 1, address: 0, size: 4 }", /no core 1/],
    ["{ op: 'transact', type: 'sync', address: 0 }", /The G2 never issues sync/],
    [
      "{ op: 'transact', type: 'read', address: 0, size: 4, expect: '00' }",
      /expects 1 bytes of a transfer that moves 4/,
    ],
    ["{ op: 'mtspr', register: 'HID0', value: ['DEC'] }", /HID0 has no bit DEC/],
    ["{ op: 'drive', pin: 'core_pll_cfg', value: 32 }", /5 bits wide/],
    ["{ op: 'drive', pin: 'core_svr', value: true }", /no active level/],
  ])('is refused before it runs for %s', (step, message) => {
    const read = () => parseScenario(`{ steps: [\n${step} ] }`, 'my.json5');
    expect(read).toThrow(InputError);
    expect(read).toThrow(message);
  });

  it('is refused before it runs for rfci on the G2, which has none', () => {
    const read = (variant) => () =>
      parseScenario(`{ core: { variant: '${variant}' }, steps: [{ op: 'rfci' }] }`, 'my.json5');
    expect(read('G2')).toThrow(/my.json5:1:\d+: steps\[0\].*rfci/);
    expect(read('G2_LE')).not.toThrow();
  });

  it('is version 1 when it names none, and is refused when it is newer', () => {
    expect(parseScenario("{ steps: [{ op: 'sync' }] }", 'a').steps).toHaveLength(1);
    expect(() => parseScenario("{ format: 2, steps: [{ op: 'sync' }] }", 'a')).toThrow(/format/);
  });

  it('made from random steps gives the same run as they did', async () => {
    const bench = new Bench({ cores: 2 });
    const source = randomSteps(randomTarget(bench), 1500);
    const steps = [];
    await runSteps(bench, () => {
      const step = source();
      if (step) steps.push(step);
      return step;
    });
    const original = await bench.finish();
    expect(await play(scenarioText({ cores: 2, steps }))).toEqual(original);
  });
});
