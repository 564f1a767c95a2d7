import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { ALL_MODES } from '../../../model/protocol/mode.js';
import { builtModule, packagePath } from '../../../waves/files/package-path.js';
import { scratchFolder } from '../../../waves/test-support/environment.js';
import { RULES } from '../../check/rules/catalogue.js';
import { INJECTABLE_RULES } from '../../env/faults/catalogue.js';
import { optionsFor } from '../../env/faults/test-support/inject.js';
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

  it.each(ALL_MODES.map((mode, n) => ({ ...mode, cores: 1 + (n % 4), seed: n })))(
    'gives the report and the waveform that the source gives: %j',
    async (options) => {
      const { report } = await expectAlike(async ({ Bench, BUSY_SYSTEM, runRandom, checkTrace }) => {
        const vcd = join(scratchFolder(), 'a.vcd');
        const bench = new Bench({ ...BUSY_SYSTEM, ...options, vcd, boot: true });
        await runRandom(bench, 3000);
        const report = await bench.end();
        const { violations, coverage } = await checkTrace(vcd, { memory: [{ base: 0, size: 2 ** 32 }] });
        return { report, violations, coverage, waves: readFileSync(vcd, 'latin1') };
      });
      expect(report.transactions.total).toBeGreaterThan(1000);
    },
  );

  it.each(['legal', 'illegal'])('judges every %s vector as the source does', async (kind) => {
    const files = readdirSync(packagePath('vectors', kind)).map((name) => packagePath('vectors', kind, name));
    expect(files.length).toBeGreaterThan(100);
    for (const file of files) await expectAlike(({ playVectorFile }) => playVectorFile(file));
  });

  it('reports every injected fault as the source does', async () => {
    for (const rule of INJECTABLE_RULES) {
      const { modes } = RULES.find(({ id }) => id === rule);
      const mode = ALL_MODES.find((candidate) => modes?.(candidate) ?? true);
      const { violations } = await expectAlike(async ({ Bench, BUSY_SYSTEM, runRandom }) => {
        const bench = new Bench({ ...BUSY_SYSTEM, ...mode, ...optionsFor(rule) });
        bench.inject(rule);
        await runRandom(bench, 100);
        return bench.end();
      });
      expect(violations, rule).not.toEqual([]);
    }
  });

  it('keeps private fields out of JSON', async () => {
    await expectAlike(async ({ Bench }) => {
      const bench = new Bench();
      await bench.core.store(0, 4, 1);
      return JSON.parse(JSON.stringify([bench, bench.memory, bench.arbiter]));
    });
  });

  it('takes any true value for true, as plain JavaScript may give it', async () => {
    const run = async (yes) => {
      const bench = new bundle.Bench({ dma: yes, boot: yes, arbiter: { parkData: yes, dbwo: yes } });
      await bench.until(() => bench.transactions[0] && yes);
      await bench.hardReset({ cycles: 8, boot: yes });
      await bundle.runRandom(bench, 300, { sharing: yes, errors: yes, sideband: yes, resets: yes });
      return bench.finish();
    };
    expect(await run(1)).toEqual(await run(true));
  });
});
