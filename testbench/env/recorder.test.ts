import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { lacksTool, scratchFolder } from '../../waves/test-support/environment.js';
import { readBack } from '../../waves/vcd/test-support/read-back.js';
import { Bench, BUSY_SYSTEM, checkTrace, HID0, PINS, runRandom } from '../index.js';

const CONTRACT = 'hreset_n ts_n abb_n a tt tsiz tbst_n gbl_n aack_n artry_n dbb_n dh dl ta_n drtry_n tea_n'.split(' ');
const OTHERS = 'ap ape_n tc ci_n wt_n cse dp dpe_n dbdis_n'.split(' ');
const newVcd = () => join(scratchFolder(), 'waves', 'run.vcd');

/** Every wire of a bench, by its path in the VCD. */
function wiresOf(bench) {
  const masters = Array.from({ length: bench.cores.length + 1 }, (_, n) => Object.values(bench.bus.master(n)));
  return new Map([
    ...[...[...CONTRACT, ...OTHERS].map((name) => bench.bus[name]), ...masters.flat()].map((wire) => [
      `bus.${wire.name}`,
      wire,
    ]),
    ...bench.cores.flatMap((core) =>
      PINS.filter(({ name }) => name !== 'core_sysclk').map(({ name }) => [`${core.name}.${name}`, core.pins[name]]),
    ),
  ]);
}

describe('the waveform', () => {
  it.each([
    { bus: 64, pllCfg: 0x04 },
    { bus: 32, pllCfg: 0x06 },
    { bus: 'reduced', pllCfg: 0x00 },
  ])(
    'holds every value of every wire just before every edge, as vcd-stream reads it (%j)',
    async ({ bus, pllCfg }) => {
      const vcd = newVcd();
      const bench = new Bench({ ...BUSY_SYSTEM, bus, cores: 2, vcd, core: { pllCfg } });
      const wires = wiresOf(bench);
      const first = bench.cycle;
      const seen = [];
      const step = bench.env.step.bind(bench.env);
      bench.env.step = (cycle) => {
        seen.push([...wires.values()].map(({ bits }) => bits));
        step(cycle);
      };
      await runRandom(bench, 250);
      const { cycles } = await bench.finish();

      const dump = await readBack(vcd);
      const edges = dump.risingEdges('bus.sysclk');
      expect([...dump.variables.keys()].sort()).toEqual(
        [...wires.keys(), 'bus.sysclk', 'core0.core_sysclk', 'core1.core_sysclk'].sort(),
      );
      expect(edges).toHaveLength(cycles);
      expect(dump.risingEdges('core1.core_sysclk')).toEqual(edges);
      for (const [index, path] of [...wires.keys()].entries()) {
        const read = edges.slice(first).map((time) => dump.before(path, time));
        expect(read.join(), path).toBe(seen.map((values) => values[index]).join());
      }
    },
    60_000,
  );

  it('draws the half-cycle release of ABB, DBB and ARTRY', async () => {
    const vcd = newVcd();
    const bench = new Bench({ vcd, core: { registers: { HID0: HID0.DCE } } });
    await bench.core.store(0, 4, 1);
    await bench.dma.read(0, 4);
    await bench.finish();
    const dump = await readBack(vcd);
    const [start, next] = dump.risingEdges('bus.sysclk');
    /** Each value after the first assertion, with the cycles that it lasts. */
    const shape = (pin, count) => {
      const changes = dump.variables.get(`core0.${pin}`).changes;
      const from = changes.findIndex(([, bits]) => bits === '0');
      return changes
        .slice(from, from + count)
        .map(([time, bits], n) => `${bits} ${(changes[from + n + 1][0] - time) / (next - start)}`);
    };
    expect(shape('core_abb_out', 2)).toEqual(['0 2', '1 0.5']);
    expect(shape('core_abb_oe', 2)[1]).toBe('1 2.5');
    expect(shape('core_dbb_out', 2)).toEqual(['0 4', '1 0.5']);
    expect(shape('core_artry_out', 3)).toEqual(['0 1', 'z 0.5', '1 1']);
  });

  it.each([
    [0x04, 0, 2],
    [0x06, 0, 2.5],
    [0x1c, 0, 8],
    [0x08, HID0.SBCLK, 1.5],
    [0x08, HID0.SBCLK | HID0.ECLK, 1],
  ])('draws core_clk_out at its own rate (pll_cfg %d, HID0 %d)', async (pllCfg, hid0, rate) => {
    const vcd = newVcd();
    const bench = new Bench({ vcd, core: { pllCfg, registers: { HID0: hid0 } } });
    await bench.cycles(40);
    await bench.finish();
    const dump = await readBack(vcd);
    const edges = dump.risingEdges('bus.sysclk');
    expect(dump.risingEdges('core0.core_clk_out').filter((time) => time >= edges[10] && time < edges[30])).toHaveLength(
      20 * rate,
    );
  });

  it('is the same for the same seed, and another for another', async () => {
    const texts = [];
    for (const seed of [5, 5, 6]) {
      const vcd = newVcd();
      const bench = new Bench({ ...BUSY_SYSTEM, seed, vcd });
      await runRandom(bench, 500);
      await bench.finish();
      texts.push(readFileSync(vcd, 'latin1'));
    }
    expect(texts[0] === texts[1]).toBe(true);
    expect(texts[0] === texts[2]).toBe(false);
  });

  it('is whole, with its save file, as soon as an error reaches the test', async () => {
    const vcd = newVcd();
    const bench = new Bench({ vcd, arbiter: false, timeout: 100 });
    await expect(bench.core.load(0, 4)).rejects.toThrow('Timed out');
    expect((await readBack(vcd)).risingEdges('bus.sysclk')).toHaveLength(bench.cycle);
    expect(existsSync(vcd.replace('.vcd', '.gtkw'))).toBe(true);
    bench.close();
  });

  it('has a marker on a violation in its save file', async () => {
    const vcd = newVcd();
    const bench = new Bench({ vcd });
    bench.drive.tea_n.assert();
    await bench.cycles(1);
    bench.drive.tea_n.release();
    expect((await bench.end()).errors).toBe(1);
    expect(readFileSync(vcd.replace('.vcd', '.gtkw'), 'utf8')).toContain('tea-outside-tenure');
  });

  it.skipIf(lacksTool('vcd2fst'))('is accepted by vcd2fst, and comes back with as many edges', async () => {
    const vcd = newVcd();
    const bench = new Bench({ ...BUSY_SYSTEM, vcd });
    await runRandom(bench, 300);
    const { cycles } = await bench.finish();
    execFileSync('vcd2fst', [vcd, `${vcd}.fst`]);
    execFileSync('fst2vcd', [`${vcd}.fst`, '-o', `${vcd}.back`]);
    expect(statSync(`${vcd}.fst`).size).toBeGreaterThan(0);
    expect((await readBack(`${vcd}.back`)).risingEdges('bus.sysclk')).toHaveLength(cycles);
  });
});

describe('our own waveform, as a trace', () => {
  it('draws hreset-short for a short reset that the test asks for, and not for the one that starts the bench', async () => {
    const vcd = join(scratchFolder(), 'resets.vcd');
    const bench = new Bench({ vcd });
    await bench.core.store(0, 4, 1);
    await bench.hardReset({ cycles: 10 });
    await bench.finish();
    const { violations } = await checkTrace(vcd);
    expect(violations).toMatchObject([{ rule: 'hreset-short', message: expect.stringContaining('10 cycles') }]);
  });
});
