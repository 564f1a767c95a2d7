import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { Bench } from '../../env/bench.js';
import { EXAMPLES, HELLO_TEXT } from '../firmware/test-support/programs.js';
import { parseScenario, runScenario } from './scenario.js';

const HELLO = "firmware: { images: ['hello.elf'], uart: 0xf0000000, exit: 0xf0001000 }";

const parse = (text) => parseScenario(`{ ${text} }`, join(EXAMPLES, 'my.json5'));

async function play(scenario) {
  const bench = new Bench(scenario.options);
  await runScenario(bench, scenario).finally(() => bench.finish());
  return bench.findings('').extra;
}

describe('a scenario with firmware', () => {
  it('runs to its exit if it has no steps, as often as it is played', async () => {
    const scenario = parse(HELLO);
    for (let run = 0; run < 2; run++) expect(await play(scenario)).toMatchObject({ console: HELLO_TEXT, exitCode: 0 });
  });

  it('runs steps beside the program, and then the rest of it', async () => {
    const steps = `[
      { op: 'run', until: 'G2.' },
      { op: 'run', to: 'report' },
      { op: 'register', name: 'r3', expect: 168 },
      { op: 'transact', master: 'dma', type: 'read', address: 0x2000, size: 4, global: true, expect: '7c8000a6' },
    ]`;
    expect(await play(parse(`${HELLO}, steps: ${steps}`))).toMatchObject({ console: HELLO_TEXT, exitCode: 0 });
  });

  it.each([
    [
      "{ op: 'run', to: 'report' },\n{ op: 'register', name: 'r3', expect: 1 }",
      /:2:1: steps\[1\]:\nr3 of core0 holds 0xa8/,
    ],
    ["{ op: 'run', exit: 1 }", /exited with the code 0/],
    ["{ op: 'run', to: 'report', maxCycles: 20 }", /still running/],
    ["{ op: 'await', event: 'external' }", /exited .*\n.*event external/],
    [
      "{ op: 'run', to: 'main' }, { op: 'drive', pin: 'core_ckstp_in', value: true }, { op: 'cycles', count: 1e9 }",
      /checkstop/,
    ],
  ])('fails with %s, and blames nobody on the bus', async (steps, message) => {
    await expect(play(parse(`${HELLO}, steps: [${steps}]`))).rejects.toMatchObject({
      name: 'FirmwareError',
      message: expect.stringMatching(message),
    });
  });

  it.each([
    ["firmware: { images: ['none.elf'], exit: 0 }", /firmware.images\[0\].*none.elf/],
    ["firmware: { images: ['hello.elf', 'hello.elf'], exit: 0 }", /overlap/],
    ["firmware: { images: ['hello.elf'] }", /Say when the program has passed/],
    ["firmware: { images: ['hello.elf'], until: 'x' }", /"uart"/],
    [`${HELLO}, steps: [{ op: 'run', to: 'mian' }]`, /steps\[0\].*no symbol "mian"/],
    [`${HELLO}, steps: [{ op: 'run' }]`, /Say how far/],
    [`${HELLO}, steps: [{ op: 'register', name: 'r99', expect: 0 }]`, /no register/],
    [`${HELLO}, steps: [{ op: 'load', address: 0, size: 4 }]`, /no step "load"/],
    ["steps: [{ op: 'run', to: 0 }]", /needs a program/],
    ['', /"steps" is missing/],
  ])('refuses { %s }', (text, message) => {
    expect(() => parse(text)).toThrow(message);
  });
});
