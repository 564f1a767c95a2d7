import { expect, it } from 'vitest';
import { Bench } from '../index.js';

/** A bench in which the test is the arbiter, and gives out the data bus only once all addresses are taken. */
async function crossing(first: (bench: Bench) => Promise<unknown>, second: (bench: Bench) => Promise<unknown>) {
  const bench = new Bench({ arbiter: false, memory: { fill: 7 } });
  const grant = async (master: number, pin: 'bg_n' | 'dbg_n', taken: 'ts_n' | 'dbb_n') => {
    bench.drive.master(master)[pin].assert();
    await bench.until(() => bench.bus[taken].asserted);
    bench.drive.master(master)[pin].release();
    await bench.cycles(8);
  };
  const results = [first(bench), second(bench)];
  await grant(0, 'bg_n', 'ts_n');
  await grant(1, 'bg_n', 'ts_n');
  await grant(1, 'dbg_n', 'dbb_n');
  await grant(0, 'dbg_n', 'dbb_n');
  const [result] = await Promise.all(results);
  await bench.finish();
  return { result, memory: [...bench.memory.read(0, 3)] };
}

it('gives an older read the old bytes, though a write has passed it', async () => {
  const { result, memory } = await crossing(
    ({ core }) => core.transact({ type: 'read', address: 0, size: 2 }),
    ({ dma }) => dma.write(0, [1, 2], { global: false }),
  );
  expect([result, memory]).toMatchObject([{ data: Uint8Array.of(7, 7) }, [1, 2, 7]]);
});

it('lets the later of two writes stand, though its data came first', async () => {
  const { memory } = await crossing(
    ({ core }) => core.transact({ type: 'write-with-flush', address: 0, data: [1, 2] }),
    ({ dma }) => dma.write(1, [3, 4], { global: false }),
  );
  expect(memory).toEqual([1, 3, 4]);
});
