import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { InputError } from '../../../waves/files/input-error.js';
import { scratchFolder } from '../../../waves/test-support/environment.js';
import { BUSY_SYSTEM } from '../../stimulus/random/options.js';
import { runRandom } from '../../stimulus/random/random-steps.js';
import { Bench } from '../bench.js';
import { BATCH_CYCLES, BATCHES } from './cycle-ring.js';
import { expectAlike } from './test-support/expect-alike.js';
import { ThreadObserver } from './thread-observer.js';

const rulesOf = ({ violations }) => violations.map(({ rule }) => rule);

describe('a ThreadObserver', () => {
  it.each(['contention', 'memory-data', 'ts-without-grant', 'ta-missing'])('reports %s alike', async (rule) => {
    const report = await expectAlike(BUSY_SYSTEM, async (bench) => {
      await runRandom(bench, 500);
      bench.inject(rule);
      await runRandom(bench, 500);
    });
    expect(rulesOf(report)).toContain(rule);
  });

  it('sees a fault in each place of a batch, and in the very last cycle', async () => {
    const cycles = [1, 2, 3].map((batch) => batch * BATCH_CYCLES + batch - 2);
    const report = await expectAlike({}, async (bench) => {
      for (const cycle of cycles) {
        await bench.cycles(cycle - 1 - bench.cycle);
        bench.drive.ta_n.assert();
        bench.tick();
        bench.drive.ta_n.release();
      }
      bench.tick();
      bench.close();
    });
    expect(report.violations.map(({ cycle }) => cycle)).toEqual(cycles);
  });

  it.each([
    [{}, 'memory-data'],
    [{ 'memory-data': 'off' }, 'coherent-load'],
  ])('takes back doors and the scoreboard of the bench in their turn (%j)', async (grades, rule) => {
    const report = await expectAlike({ grades }, async (bench) => {
      await bench.core.store(0x100, 4, 1);
      bench.memory.poke(0x100, 4, 2);
      await bench.core.load(0x100, 4);
      bench.memory.storage.writeByte(0x103, 3);
      await bench.core.load(0x100, 4);
    });
    expect(rulesOf(report)).toEqual([rule]);
  });

  it('tells of a violation before the run ends', async () => {
    const heard = [];
    const bench = new Bench({ observer: ThreadObserver, onViolation: ({ rule }) => heard.push(rule) });
    bench.drive.aack_n.assert();
    for (let cycle = 0; cycle < (BATCHES + 1) * BATCH_CYCLES; cycle++) bench.tick();
    expect(heard).toEqual(['aack-outside-tenure']);
    bench.close();
  });

  it('gives no verdict once its thread has failed, and closes the parts', () => {
    const file = join(scratchFolder(), 'file');
    writeFileSync(file, '');
    let closed = false;
    const parts = [{ name: 'mine', clock() {}, close: () => (closed = true) }];
    const bench = new Bench({ observer: ThreadObserver, vcd: join(file, 'a.vcd'), parts });
    expect(() => bench.close()).toThrow(InputError);
    expect(() => bench.close()).toThrow(/a\.vcd/);
    expect(closed).toBe(true);
  });
});
