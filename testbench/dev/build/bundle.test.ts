import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { builtModule, packagePath } from '../../../waves/files/package-path.js';
import { scratchFolder } from '../../../waves/test-support/environment.js';
import * as source from '../../index.js';

// Most tests run the source, and users run the bundle. These hold the two alike.
const bundle = await import(builtModule('index').href);

async function expectAlike(work) {
  const [due, seen] = [await work(source), await work(bundle)];
  expect(seen).toEqual(due);
  return due;
}

describe('the bundle', () => {
  it('exports what the source does', () => {
    expect(Object.keys(bundle).sort()).toEqual(Object.keys(source).sort());
  });

  it.each([{ cores: 2, seed: 1 }])('gives the report and the waveform that the source gives: %j', async (options) => {
    const { report } = await expectAlike(async ({ Bench, BUSY_SYSTEM, runRandom, checkTrace }) => {
      const vcd = join(scratchFolder(), 'a.vcd');
      const bench = new Bench({ ...BUSY_SYSTEM, ...options, vcd, boot: true });
      await runRandom(bench, 500);
      const report = await bench.end();
      const { violations, coverage } = await checkTrace(vcd, { memory: [{ base: 0, size: 2 ** 32 }] });
      return { report, violations, coverage, waves: readFileSync(vcd, 'latin1') };
    });
    expect(report.transactions.total).toBeGreaterThan(200);
  });

  function stackOf(statement: string): string {
    const program = `import { Bench } from ${JSON.stringify(builtModule('index').href)};
      try { ${statement} } catch (error) { console.log(error.stack); }`;
    const args = ['--enable-source-maps', '--input-type=module', '-e', program];
    return spawnSync(process.execPath, args, { encoding: 'utf8' }).stdout;
  }

  it('names the line of the source in a stack, with source maps on', () => {
    const [, line] = /testbench.env.options\.ts:(\d+)/.exec(stackOf('new Bench({ timeout: 0 });'));
    const lines = readFileSync(packagePath('testbench/env/options.ts'), 'utf8').split('\n');
    expect(lines[line - 1]).toContain('timeout is at least 1 cycle');
  });

  it('shows only the caller as the place of a forgotten wait, with source maps on', () => {
    const stack = stackOf(`const bench = new Bench(); bench.core.once('power');
      throw { stack: bench.clock.pending(['ignored'])[0].where };`);
    expect(stack).toMatch(/^\n +at .*\[eval1\]/);
  });

  it('keeps private fields out of JSON', async () => {
    await expectAlike(async ({ Bench }) => {
      const bench = new Bench();
      await bench.core.store(0, 4, 1);
      return JSON.parse(JSON.stringify([bench, bench.memory, bench.arbiter]));
    });
  });

  it('takes 1 for true in the options that allow it', async () => {
    const run = async (yes) => {
      const bench = new bundle.Bench({ arbiter: { parkData: yes, dbwo: yes } });
      await bench.until(() => bench.cycle > 8 && yes);
      await bench.dma.write(0, [1], { global: yes });
      await bundle.runRandom(bench, 300);
      return bench.finish();
    };
    expect(await run(1)).toEqual(await run(true));
  });
});
