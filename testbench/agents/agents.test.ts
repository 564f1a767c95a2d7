import { describe, expect, it } from 'vitest';
import { Bench, TransferError } from '../index.js';

const READ = { type: 'read', address: 0x100, size: 4 };
const FILL = { type: 'rwitm', address: 0x100 };
const WRITE = { type: 'write-with-flush', address: 0x100, data: [1, 2, 3, 4] };

/** Runs transactions and gives, for each wire named, the cycles in which it was asserted, counted from the first TS. */
async function timing(options, script, requests, names) {
  const cycles = Object.fromEntries(['ts_n', ...names].map((name) => [name, []]));
  let cycle = 0;
  const clock = ({ bus }) => {
    for (const name of Object.keys(cycles)) if ((bus[name] ?? bus.master(0)[name]).asserted) cycles[name].push(cycle);
    cycle++;
  };
  const bench = new Bench({ core: { machineChecks: false }, ...options, parts: [{ name: 'probe', clock }] });
  script(bench);
  await Promise.allSettled(requests.map((request) => bench.core.transact(request)));
  expect((await bench.finish()).violations).toEqual([]);
  return Object.fromEntries(names.map((name) => [name, cycles[name].map((each) => each - cycles.ts_n[0])]));
}

describe('the reference memory', () => {
  it.each([
    [{}, READ, { aack_n: [1], ta_n: [1] }],
    [{ aackDelay: 3 }, READ, { aack_n: [4], ta_n: [1] }],
    [{ waitStates: 2 }, FILL, { ta_n: [3, 6, 9, 12] }],
    [{ waitStates: [0, 1, 0, 2] }, FILL, { ta_n: [1, 3, 4, 7] }],
    [{ drtry: 1 }, READ, { ta_n: [1, 2], drtry_n: [2], dbb_n: [1] }],
    [{ drtry: 2, drtryHold: 1 }, READ, { ta_n: [1, 3, 5], drtry_n: [2, 3, 4, 5] }],
    [{ drtry: 1, drtryBeat: 2 }, FILL, { ta_n: [1, 2, 3, 4, 5], drtry_n: [4] }],
    [{ tea: true, teaBeat: 2 }, FILL, { ta_n: [1, 2], tea_n: [3] }],
    [{ tea: 'after-ta' }, READ, { ta_n: [1], tea_n: [2], dbb_n: [1] }],
    [{ tea: 'in-drtry', drtryHold: 1 }, READ, { ta_n: [1], drtry_n: [2, 3], tea_n: [3] }],
    [{ artry: true, aackDelay: 2, waitStates: 9 }, READ, { aack_n: [3, 9], artry_n: [4] }],
    [{ artry: 'early', aackDelay: 2, waitStates: 9 }, READ, { aack_n: [3, 9], artry_n: [2, 3, 4] }],
    [{ dbdis: 2 }, WRITE, { dbdis_n: [1, 2], ta_n: [4] }],
  ])('answers %j as scripted', async (response, request, due) => {
    expect(await timing({}, (bench) => bench.memory.next(response), [request], Object.keys(due))).toEqual(due);
  });

  it('keeps a response for its address', async () => {
    const script = (bench) => bench.memory.next({ address: 0x11f, aackDelay: 1 });
    expect(await timing({}, script, [{ ...READ, address: 0x200 }, READ], ['aack_n'])).toEqual({ aack_n: [1, 5] });
  });

  it('ends in TEA outside its regions and for a write to ROM', async () => {
    const regions = [
      { base: 0, size: 0x100 },
      { base: 0x1000, size: 0x100, readOnly: true, waitStates: 3 },
    ];
    const bench = new Bench({ memory: { regions, fill: 0x5a }, core: { machineChecks: false } });
    await expect(bench.core.load(0x100, 1)).rejects.toBeInstanceOf(TransferError);
    await expect(bench.core.store(0x1000, 1, 0)).rejects.toBeInstanceOf(TransferError);
    expect(await bench.core.load(0x1000, 2)).toBe(0x5a5a);
    await bench.finish();
    expect(bench.transactions.at(-1).waitStates).toBe(3);
  });

  it('spans 4 GB through the back door, and refuses what runs past it', () => {
    const { memory } = new Bench();
    memory.poke(0xfffffff8, 8, 0x0102030405060708n);
    memory.write(0xffe, [1, 2, 3, 4]);
    expect(memory.peek(0xfffffffc, 4)).toBe(0x05060708);
    expect([...memory.read(0xffd, 6)]).toEqual([0, 1, 2, 3, 4, 0]);
    expect(() => memory.read(0xffffffff, 2)).toThrow('4 GB');
    expect(() => memory.poke(0, 1, 256)).toThrow('does not fit');
  });

  it('refuses a script that its mode forbids, or that is mistyped', () => {
    expect(() => new Bench({ drtry: false }).memory.next({ drtry: 1 })).toThrow('no-DRTRY mode');
    expect(() => new Bench().memory.next({ waits: 1 })).toThrow('no option "waits"');
  });
});

describe('the reference arbiter', () => {
  it.each([
    [{}, { br_n: [-2, -1], dbb_n: [1] }],
    [{ park: 0 }, { br_n: [], dbb_n: [1] }],
    [{ grantDelay: 2 }, { br_n: [-4, -3, -2, -1] }],
    [{ parkData: false }, { dbb_n: [2] }],
    [{ dataGrantDelay: 3 }, { dbb_n: [5] }],
  ])('grants as %j asks', async (arbiter, due) => {
    expect(await timing({ arbiter }, () => {}, [READ], Object.keys(due))).toEqual(due);
  });

  it('holds the next address back at a pipeline depth of one', async () => {
    const { ts_n, ta_n } = await timing({ arbiter: { pipelineDepth: 1 } }, () => {}, [FILL, FILL], ['ts_n', 'ta_n']);
    expect(ts_n[1]).toBeGreaterThan(ta_n[3]);
  });

  it('envelops a write in a read, but not in a read of the same line', async () => {
    for (const [address, order] of [
      [0x200, ['write', 'read']],
      [0x100, ['read', 'write']],
    ]) {
      const bench = new Bench({ arbiter: { dbwo: true, dataGrantDelay: 8 } });
      await Promise.all([bench.core.transact(READ), bench.core.transact({ ...WRITE, address })]);
      await bench.finish();
      expect(bench.transactions.map(({ type }) => type.data)).toEqual(order);
    }
  });

  it('serves masters in turn', async () => {
    const bench = new Bench({ cores: 3 });
    await Promise.all([...bench.cores, bench.dma].flatMap((master) => [master.transact(READ), master.transact(READ)]));
    await bench.finish();
    expect(bench.transactions.map(({ master }) => master)).toEqual([1, 2, 3, 0, 1, 2, 3, 0]);
  });
});

describe('the DMA master', () => {
  it.each([64, 32])('moves any range on a %d-bit bus, in bursts where it can', async (bus) => {
    const bench = new Bench({ bus });
    const bytes = Uint8Array.from({ length: 75 }, (_, index) => index + 1);
    await bench.dma.write(0x1b, bytes);
    expect([...bench.memory.read(0x1a, 77)]).toEqual([0, ...bytes, 0]);
    expect(await bench.dma.read(0x1b, 75)).toEqual(bytes);
    await bench.finish();
    expect(bench.transactions.filter(({ size }) => size === 32)).toHaveLength(4);
  });

  it.each([
    [{ type: 'read', address: 6, size: 4 }, 'must stay within 8 aligned bytes'],
    [{ type: 'write-with-kill', address: 8, data: new Uint8Array(32) }, 'must start on a multiple of 32'],
    [{ type: 'rwitm', address: 0, size: 4 }, 'rwitm moves 32 bytes, not 4'],
    [{ type: 'write-with-flush', address: 0, size: 2 }, 'was given no data bytes'],
    [{ type: 'raed', address: 0 }, '"raed" is no transfer type'],
  ])('refuses %j', async (request, message) => {
    await expect(new Bench().dma.transact(request)).rejects.toThrow(message);
  });
});
