import { describe, expect, it, vi } from 'vitest';
import { DATA, EE, ME, POW, Program, RI } from '../../model/test-support/program.js';
import { CACHES_ON } from '../../model/test-support/rig.js';
import { Bench, BUSY_SYSTEM, HID0, MSR } from '../index.js';

/** All that a test can see of a run, with the cycle of each event. */
async function observed(bench, drive) {
  const events = [];
  for (const [n, core] of bench.cores.entries()) {
    for (const name of ['exception', 'power', 'watchpoint', 'halt'])
      core.on(name, (event) => events.push([bench.cycle, n, event]));
  }
  const skip = vi.spyOn(bench.env, 'skip');
  await drive(events);
  const state = bench.cores.map((core) => [
    core.register('TBL'),
    core.register('DEC'),
    core.processor.instructions,
    core.pins.core_clk_out.value,
  ]);
  const seen = { events, state, cycle: bench.cycle, report: await bench.end(), transactions: bench.transactions };
  return { seen, skipped: skip.mock.calls.reduce((sum, [cycles]) => sum + cycles, 0) };
}

async function expectSame(run) {
  const [fast, slow] = [await run(true), await run(false)];
  expect(fast.seen).toEqual(slow.seen);
  expect([fast.skipped > 1000, slow.skipped, fast.seen.events.length > 3]).toEqual([true, 0, true]);
  return fast.seen;
}

describe('skipping quiet cycles', () => {
  const work = `again: li 5,300; mtspr 9,5; spin: add 6,6,5; stw 6,0(4); bdnz spin; addi 4,4,64; lwarx 7,0,4; stwcx. 6,0,4
    sync; set 8,${POW | EE | ME | RI}; mtmsr 8; isync; b again`;
  const code = { 2304: 'li 9,150; mtspr 22,9; rfi', 1280: 'rfi' };

  it.each([
    ['doze', HID0.DOZE, {}],
    ['nap, at a ratio of 2.5', HID0.NAP, { core: { pllCfg: 6 } }],
    [
      'doze, on a busy 32-bit bus',
      HID0.DOZE,
      { bus: 32, arbiter: BUSY_SYSTEM.arbiter, memory: { chances: { artry: 0.2, waitStates: 0.3 } } },
    ],
    ['doze, beside a second core that snoops', HID0.DOZE, { cores: 2 }],
  ])('changes nothing for a program that computes, misses and waits in %s', async (_, mode, options) => {
    await expectSame((skipQuietCycles) => {
      const registers = { HID0: CACHES_ON | mode, MSR: ME | EE, DEC: 90, r4: DATA };
      const { bench, cpu } = new Program(work, registers, { ...options, code, skipQuietCycles });
      const { core_qack, core_int } = bench.core.pins;
      core_qack.assert();
      bench.core.on('exception', ({ kind }) => core_int.assert(kind === 'decrementer' && bench.cycle % 3 === 0));
      return observed(bench, async (events) => {
        cpu.watchStores(DATA + 128, (value) => events.push([bench.cycle, value]));
        for (const cycles of [1, 2001, 777, 6000]) {
          await bench.cycles(cycles);
          if (options.cores) await bench.cores[1].load(DATA, 4);
        }
      });
    });
  });

  it('changes nothing between operations, nor the cycles drawn before an error', async () => {
    const excerpts = [];
    const { report } = await expectSame(async (skipQuietCycles) => {
      const bench = new Bench({ skipQuietCycles, core: { registers: { MSR: MSR.ME | MSR.EE } } });
      const result = await observed(bench, async () => {
        for (const count of [0, 1, 77, 500]) {
          await bench.core.mtspr('DEC', count);
          await bench.core.once('exception');
          await bench.cycles(300 + count);
        }
        bench.drive.ta_n.assert();
        await bench.cycles(1);
        bench.drive.ta_n.release();
        await bench.cycles(500);
      });
      excerpts.push(bench.findings('').excerptOf(result.seen.report.violations[0]).cycles);
      return result;
    });
    expect([report.errors, excerpts[0]]).toEqual([1, excerpts[1]]);
  });

  it('counts the time base and the decrementer through their carries, with and without TBEN', async () => {
    const { state } = await expectSame((skipQuietCycles) => {
      const bench = new Bench({ skipQuietCycles, core: { registers: { MSR: MSR.ME | MSR.EE } } });
      return observed(bench, async (events) => {
        await bench.core.mtspr('TBL', 0xffffff00);
        for (const cycles of [999, 1001, 1002, 1003]) {
          bench.core.pins.core_tben.assert(cycles !== 1001);
          await bench.core.mtspr('DEC', 200);
          await bench.cycles(cycles);
          events.push(['TBU', 'TBL', 'DEC'].map((name) => bench.core.register(name)));
        }
        expect(bench.core.register('TBU')).toBe(1);
      });
    });
    expect(state[0][0]).toBeLessThan(1000);
  });

  it.each([301, 333, 377])('reports a stale load that hits in its own cycle, in a loop of %i', async (count) => {
    const violations = [];
    for (const skipQuietCycles of [true, false]) {
      const loop = `again: lwz 6,0(4); li 5,${count}; mtspr 9,5; spin: bdnz spin; b again`;
      const { bench } = new Program(loop, { HID0: CACHES_ON, r4: DATA }, { skipQuietCycles });
      await bench.cycles(1000);
      bench.core.domain.cache.array.find(DATA >>> 5).data[0] ^= 1;
      await bench.cycles(1000);
      violations.push((await bench.end()).violations);
    }
    expect(violations[0]).toMatchObject([{ rule: 'coherent-load' }]);
    expect(violations[0]).toEqual(violations[1]);
  });

  it("shows every cycle to a test's own part and condition", async () => {
    let [clocks, looks] = [0, 0];
    const [own, plain] = [new Bench({ parts: [{ name: 'counter', clock: () => clocks++ }] }), new Bench()];
    await Promise.all([own.cycles(500), plain.until(() => ++looks > 500)]);
    expect([clocks, plain.cycle]).toEqual([own.cycle, own.cycle]);
  });
});
