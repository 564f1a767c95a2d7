import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { cosim } from '../../index.js';
import { design, NO_ICARUS, NO_VERILATOR, SIMULATORS, slaveWith } from '../test-support/designs.js';

const files = [...design('asserting.sv').files, ...design('packaged_slave.v').files];
const lines = readFileSync(files[0]!, 'utf8').split('\n');
const placeOf = (kind: string) => `asserting.sv:${1 + lines.findIndex((line) => line.endsWith(`// ${kind}`))}`;

describe.each(SIMULATORS)("a design's own assertions on $sim", ({ sim, missing }) => {
  const test = it.skipIf(missing);

  async function run(broken: number, parameters = {}) {
    const seen = { output: '', ts: -1, error: '' };
    const onOutput = (text: string) => (seen.output += text);
    try {
      const bench = await cosim({ files, top: 'asserting', sim, tie: { broken }, parameters, onOutput });
      await bench.core.store(0, 4, 1);
      await bench.finish();
      seen.ts = bench.transactions[0]!.start;
    } catch (error) {
      seen.error = (error as Error).message;
    }
    return seen;
  }

  test('do not count, and are not shown, until the first reset is over', async () => {
    expect(await run(0)).toMatchObject({ output: '', error: '' });
  });

  test('leave a $warning a warning', async () => {
    expect(await run(5)).toMatchObject({ output: expect.stringContaining('only a warning'), error: '' });
  });

  test.each([
    ['immediate', 1],
    ['$error', 2],
    ['priority', 3],
    ['$fatal', 4],
    ...(sim === 'verilator' ? [['unique', 6] as const, ['concurrent', 7] as const] : []),
  ])('end the run with the file, line and cycle: %s', async (kind, broken) => {
    const { error } = await run(broken);
    expect(error).toContain(placeOf(kind));
    expect(error).toMatch(new RegExp(`asserting: .* assertion .* in cycle ${(await run(0)).ts} `));
  });

  test('count in an initial block', async () => {
    const { error } = await run(0, { DEPTH: 0 });
    expect(error).toContain(placeOf('parameter'));
    expect(error).toMatch(/in clock 1 of the power-up reset .*DEPTH is 0/);
  });

  if (sim === 'verilator') {
    test('count in a final block', async () => {
      expect((await run(8)).error).toContain(placeOf('final'));
    });
  }
});

it.skipIf(NO_VERILATOR)('refuses a design whose elaboration meets $error', async () => {
  const slave = slaveWith('if (BASE == 0) $error("BASE is not set");');
  await expect(cosim({ ...slave, sim: 'verilator' })).rejects.toThrow(/packaged_slave\.v:\d+.*BASE is not set/);
});

it.skipIf(NO_ICARUS)('sends a concurrent assertion from Icarus to Verilator', async () => {
  for (const property of ['TS_', 'disable iff (RST) !TS_ |=> TS_']) {
    const slave = slaveWith(`assert property (@(posedge CLK) ${property});`);
    await expect(cosim(slave)).rejects.toThrow(/Use --sim verilator/);
  }
});
