import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { lacksTool, scratchFolder } from '../../../waves/test-support/environment.js';
import { Uart16550 } from '../../agents/devices/uart16550.js';
import { Bench } from '../../env/bench.js';
import { BUSY_ARBITER, BUSY_MEMORY, patternFill } from '../random/options.js';
import { loadFirmware } from './firmware.js';
import { CROSS_GCC, compile, EXIT, sourcePath, UART } from './test-support/programs.js';

const MODES = [64, 32, 'reduced'].flatMap((bus) => [true, false].map((drtry) => ({ bus, drtry })));

async function run(image, options) {
  const bench = new Bench({
    memory: { fill: patternFill, chances: { ...BUSY_MEMORY, tea: 0 } },
    arbiter: { chances: BUSY_ARBITER },
    devices: [new Uart16550({ base: UART })],
    history: 0,
    ...options,
  });
  const firmware = await loadFirmware(bench, image, { exit: EXIT, registers: bench.cores.map((_, r3) => ({ r3 })) });
  await firmware.runToExit();
  const report = await bench.finish();
  expect([report.violations, firmware.warnings]).toEqual([[], []]);
  return { console: firmware.console, exitCode: firmware.exitCode, report };
}

describe.skipIf(lacksTool(CROSS_GCC, 'gcc'))('compiled C', () => {
  it.each(['-O0', '-O2', '-Os'])(
    "prints at %s what the host's build prints, with caches on and off, in every bus mode",
    async (level) => {
      const host = join(scratchFolder(), 'workload');
      execFileSync('gcc', ['-DON_HOST', '-ffp-contract=off', sourcePath('workload.c'), '-o', host]);
      const expected = execFileSync(host, { encoding: 'utf8' });
      expect(expected).toMatch(/^sort .*\nmix .*\nlong .*\nreal .*\n$/);
      for (const caches of [true, false]) {
        const image = compile('workload.c', level, ...(caches ? [] : ['-DNO_CACHES']));
        for (const [seed, mode] of MODES.entries()) {
          const { report, ...result } = await run(image, { ...mode, seed });
          expect(result, JSON.stringify({ caches, ...mode })).toEqual({ console: expected, exitCode: 0 });
          expect([report.counts.artry > 0, report.counts.drtry > 0]).toEqual([true, mode.drtry]);
        }
      }
    },
  );

  it('counts to 4,000 on four cores under a spin lock', async () => {
    const result = await run(compile('spin-lock.c', '-O2'), { cores: 4 });
    expect(result).toMatchObject({ console: '4000', exitCode: 0 });
    expect(result.report.transactions.pushes).toBeGreaterThan(1000);
  });

  it('loses counts without the lock', async () => {
    const result = await run(compile('spin-lock.c', '-O2', '-DNO_LOCK'), { cores: 4 });
    expect(Number(result.console)).toBeLessThan(4000);
  });

  it('modifies its own code, and zeroes, invalidates and disables its caches, with no false alarm', async () => {
    const image = compile('caches.c', '-O2');
    for (const [seed, mode] of MODES.entries()) expect((await run(image, { ...mode, seed })).exitCode).toBe(0);
  });
});
