import { describe, expect, it } from 'vitest';
import { type Bench, type BusWidth, HID2, MSR } from '../../testbench/index.js';
import {
  benchWith,
  bigEndian,
  brief,
  briefsOf,
  bytesAt,
  finish,
  LINE,
  trafficOf,
  UNCACHED,
  watch,
  wordAt,
} from '../test-support/rig.js';

const WIDTHS: BusWidth[] = [64, 32, 'reduced'];
const OPERAND = [0x11, 0x22, 0x33, 0x44, 0x55, 0x66, 0x77, 0x88];

/** For each operand size and A[29:31], the sizes of its transfers (9.3.2.4). A double must be word-aligned. */
// biome-ignore format: a table
const SPLITS: Record<number, number[][]> = {
  1: [[1], [1], [1], [1], [1], [1], [1], [1]],
  2: [[2], [2], [2], [1, 1], [2], [2], [2], [1, 1]],
  3: [[3], [3], [2, 1], [1, 2], [3], [3], [2, 1], [1, 2]],
  4: [[4], [3, 1], [2, 2], [1, 3], [4], [3, 1], [2, 2], [1, 3]],
  8: [[8], [], [], [], [4, 4], [], [], []],
};
const ACCESSES = Object.entries(SPLITS).flatMap(([size, splits]) =>
  Array.from({ length: 32 }, (_, offset) => ({
    size: Number(size),
    address: LINE + offset,
    pieces: splits[offset & 7],
  })).filter(({ pieces }) => pieces.length > 0),
);

/** The bytes on the lanes in use at each TA. */
async function beatsOf(bench: Bench, action: () => unknown): Promise<number[][]> {
  const { ta_n, dh, dl } = bench.bus;
  const lanes = () =>
    `${dh.bits}${bench.mode.bus === 64 ? dl.bits : ''}`.match(/.{8}/g)!.map((bits) => Number(`0b${bits}`));
  return (await watch(bench, () => (ta_n.asserted ? [lanes()] : []), action)).flat();
}

describe.each(WIDTHS)('with bus %s', (bus) => {
  const lanes = bus === 64 ? 8 : 4;

  it.each(['IM', 'WM', 'M'])(
    'stores and loads every size at every offset with WIMG %s, and no byte beside',
    async (wimg) => {
      const bench = benchWith({}, { bus });
      const { core, memory } = bench;
      for (const { size, address } of ACCESSES) {
        const due = bytesAt(LINE - 32, 96);
        memory.write(LINE - 32, due);
        expect(BigInt(await core.load(address, size, { wimg }))).toBe(bigEndian(bytesAt(address, size)));
        await core.store(address, size, bigEndian(OPERAND.slice(0, size)), { wimg });
        expect(BigInt(await core.load(address, size, { wimg }))).toBe(bigEndian(OPERAND.slice(0, size)));
        await Promise.all([core.dcbf(LINE), core.dcbf(LINE + 32), bench.idle()]);
        due.splice(address - LINE + 32, size, ...OPERAND.slice(0, size));
        expect([...memory.read(LINE - 32, 96)], `${size} bytes at ${address}`).toEqual(due);
      }
      await finish(bench);
    },
  );

  it('splits an uncached operand at a word boundary, and puts each byte on its lane', async () => {
    const bench = benchWith({}, { bus });
    for (const { size, address, pieces } of ACCESSES) {
      const starts = [address, address + pieces[0]];
      const due = (type: string) => pieces.map((bytes, index) => `${type} ${starts[index].toString(16)}/${bytes}`);
      const store = () => bench.core.store(address, size, bigEndian(OPERAND.slice(0, size)), UNCACHED);
      expect(await briefsOf(bench, () => bench.core.load(address, size, UNCACHED))).toEqual(due('read'));
      expect(await briefsOf(bench, store)).toEqual(due('write-with-flush'));
      const beats = await beatsOf(bench, store);
      const selected =
        pieces.length === 1
          ? beats.flat().slice(address % lanes)
          : [...beats[0].slice(address % lanes, (address % lanes) + pieces[0]), ...beats[1].slice(starts[1] % lanes)];
      expect(selected.slice(0, size)).toEqual(OPERAND.slice(0, size));
      expect(beats).toHaveLength(size > lanes ? 2 : pieces.length);
    }
    await finish(bench);
  });

  it.each([
    [0, [0, 1, 2, 3]],
    [1, [1, 2, 3, 0]],
    [2, [2, 3, 0, 1]],
    [3, [3, 0, 1, 2]],
  ])('fills from double word %d in the order %j, and writes back from the base', async (critical, order) => {
    const bench = benchWith({}, { bus });
    const { core } = bench;
    const at = LINE + 8 * critical + 4;
    const fill = await beatsOf(bench, () => core.store(at, 4, wordAt(at)));
    expect(fill.flat()).toEqual(order.flatMap((doubleWord) => bytesAt(LINE + 8 * doubleWord, 8)));
    expect(fill).toHaveLength(32 / lanes);
    expect((await beatsOf(bench, () => core.dcbst(at))).flat()).toEqual(bytesAt(LINE, 32));
    expect(bench.transactions.map(({ address }) => address)).toEqual([at - 4, LINE]);
    await finish(bench);
  });

  it('fetches one beat when uncached', async () => {
    const bench = benchWith({}, { bus });
    const fetch = async () => expect(await bench.core.fetch(LINE + 4, UNCACHED)).toBe(wordAt(LINE + 4));
    expect(await briefsOf(bench, fetch)).toEqual([bus === 64 ? 'read 1000/8' : 'read 1004/4']);
    await finish(bench);
  });
});

describe('the endian modes (3.1.2)', () => {
  const MODES = {
    big: { HID2: HID2.LET },
    modified: { MSR: MSR.ME | MSR.LE },
    true: { MSR: MSR.ME | MSR.LE, HID2: HID2.LET },
  };

  // biome-ignore format: a table
  it.each<[keyof typeof MODES, number, number, number[]]>([
    ['big', 1, 0x1000, [0x11]], ['modified', 1, 0x1007, [0x11]], ['true', 1, 0x1000, [0x11]],
    ['big', 2, 0x1000, [0x11, 0x22]], ['modified', 2, 0x1006, [0x11, 0x22]], ['true', 2, 0x1000, [0x22, 0x11]],
    ['big', 4, 0x1000, OPERAND.slice(0, 4)], ['modified', 4, 0x1004, OPERAND.slice(0, 4)], ['true', 4, 0x1000, [0x44, 0x33, 0x22, 0x11]],
    ['big', 8, 0x1000, OPERAND], ['modified', 8, 0x1000, OPERAND], ['true', 8, 0x1000, OPERAND.toReversed()],
  ])('%s: a store of %d bytes to 0x1000 goes to %d as %j', async (mode, size, address, bytes) => {
    const bench = benchWith({ registers: MODES[mode] });
    const [beat] = await beatsOf(bench, () => bench.core.store(LINE, size, bigEndian(OPERAND.slice(0, size)), UNCACHED));
    expect(bench.transactions).toMatchObject([{ address, size }]);
    expect(beat.slice(address & 7, (address & 7) + size)).toEqual(bytes);
    await finish(bench);
  });

  it.each([
    ['modified', 7, 'IM'],
    ['modified', 7, 'M'],
    ['true', 0, 'IM'],
    ['true', 0, 'M'],
  ] as const)('%s: operand byte i lives at (EA + i) XOR %d at any alignment, with WIMG %s', async (mode, xor, wimg) => {
    const bench = benchWith({ registers: MODES[mode] });
    const { core, memory } = bench;
    for (const { size, address } of ACCESSES) {
      const due = bytesAt(LINE, 64);
      const value = bigEndian(OPERAND.slice(0, size).reverse());
      memory.write(LINE, due);
      await core.store(address, size, value, { wimg });
      expect(BigInt(await core.load(address, size, { wimg }))).toBe(value);
      await Promise.all([core.dcbf(LINE), core.dcbf(LINE + 32), bench.idle()]);
      for (let byte = 0; byte < size; byte++) due[(address - LINE + byte) ^ xor] = OPERAND[byte];
      expect([...memory.read(LINE, 64)], `${size} bytes at ${address}`).toEqual(due);
    }
    await finish(bench);
  });

  it('modified: the transfer with the least significant byte goes first', async () => {
    const bench = benchWith({ registers: MODES.modified });
    const traffic = await trafficOf(bench, () => bench.core.load(LINE + 1, 4, UNCACHED));
    expect(traffic.map(brief)).toEqual(['read 1004/3', 'read 1003/1']);
    await finish(bench);
  });

  it.each([
    ['modified', wordAt(LINE + 4)],
    ['true', Number(bigEndian(bytesAt(LINE, 4).reverse()))],
  ] as const)('%s: applies to fetches, lwarx and stwcx.', async (mode, word) => {
    const bench = benchWith({ registers: MODES[mode] });
    const { core } = bench;
    expect([await core.fetch(LINE, UNCACHED), await core.fetch(LINE), await core.lwarx(LINE)]).toEqual([
      word,
      word,
      word,
    ]);
    expect([await core.stwcx(LINE, 0x01020304), await core.load(LINE, 4)]).toEqual([true, 0x01020304]);
    await finish(bench);
  });

  it('the plain G2 has no true little-endian mode', async () => {
    const bench = benchWith({ variant: 'G2', registers: MODES.true });
    expect(await bench.core.load(LINE, 4)).toBe(wordAt(LINE + 4));
    await finish(bench);
  });
});
