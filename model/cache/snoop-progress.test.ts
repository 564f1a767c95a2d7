import { expect, it } from 'vitest';
import { Bench } from '../../testbench/env/bench.js';
import { BUSY_ARBITER, BUSY_MEMORY } from '../../testbench/stimulus/random/options.js';

const [CODE, LINE] = [0x1000, 0x5000];
const LOOPS = { stw: '90640000', dcbz: '7c0027ec' };
const SYSTEMS = {
  'the plain system': {},
  'a 32-bit bus': { bus: 32 },
  'a busy system': {
    drtry: false,
    memory: { chances: { ...BUSY_MEMORY, tea: 0 } },
    arbiter: { chances: BUSY_ARBITER },
  },
};
// With fixed timing, dcbz can meet every snoop with its tag update, which is a retry of its own (4.7.8).
const CASES = [...Object.keys(SYSTEMS).map((system) => ['stw', system]), ['dcbz', 'a busy system']];

it.each(CASES)('a loop of %s does not starve a master that reads its line, on %s', async (loop, system) => {
  const bench = new Bench({ ...SYSTEMS[system], timeout: 500 });
  const { core, dma } = bench;
  // The instruction, on 0(r4), and a branch back to it.
  bench.memory.write(CODE, Buffer.from(`${LOOPS[loop]}4bfffffc`, 'hex'));
  core.processor.start({ PC: CODE, r3: 0x1234, r4: LINE, HID0: 0xc000 });
  for (const size of [2, 2, 2, 32, 2, 32]) {
    await bench.until(() => core.lineState(LINE) === 'M');
    const bytes = await dma.read(size === 2 ? LINE + 2 : LINE, size);
    expect(Buffer.from(bytes).readUInt16BE(size === 2 ? 0 : 2)).toBe(loop === 'stw' ? 0x1234 : 0);
  }
  await bench.finish();
});
