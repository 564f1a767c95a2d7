import { describe, expect, it } from 'vitest';
import { Bench, JtagDriver, TransferError } from '../index.js';

const region = (more) => ({ memory: { regions: [{ base: 0, size: 4096, ...more }] } });

describe('the options of the reference parts', () => {
  it.each([
    [region({ readOnly: 1 }), /regions\[0\]\.readOnly is true or false, not 1/],
    [region({ readonly: true }), /regions\[0\] has no option "readonly"/],
    [region({ waitStates: -1 }), /regions\[0\]\.waitStates must be a whole number/],
    [region({ waitStates: '2' }), /waitStates must be a whole number.*, not "2"/],
    [region({ size: '4K' }), /regions\[0\] needs numbers for base and size/],
    [{ memory: { regions: { base: 0, size: 1 } } }, /regions is a list/],
    [{ memory: { regions: [null] } }, /regions\[0\] must be an object/],
    [{ memory: { fill: 'random' } }, /fill is a byte, or a function/],
    [{ memory: { chances: 0.5 } }, /chances takes its options as an object/],
    [{ memory: { chances: { tea: null } } }, /chances\.tea is from 0 to 1, not null/],
    [{ arbiter: { parkData: 'false' } }, /parkData is one of true, false, not "false"/],
    [{ arbiter: { dbwo: 'no' } }, /dbwo is one of true, false/],
    [{ arbiter: { pipelineDepth: 1.5 } }, /pipelineDepth is a whole number, 1 or more/],
    [{ arbiter: { park: '0' } }, /park is .* not "0"/],
  ])('refuses %j', (options, message) => {
    expect(() => new Bench(options as object)).toThrow(message);
  });

  it.each<[RegExp, (bench) => unknown]>([
    [/A response must be an object/, ({ memory }) => memory.next([{ tea: true }])],
    [/A response must be an object/, ({ memory }) => memory.next(3)],
    [/teaBeat must be a whole number.*, not null/, ({ memory }) => memory.next({ tea: true, teaBeat: null })],
    [/takes a list of bytes, not 5/, ({ memory }) => memory.write(0, 5)],
    [/delay must be a whole number/, ({ arbiter }) => arbiter.next({ delay: -1 })],
    [/envelop is one of true, false/, ({ arbiter }) => arbiter.next({ envelop: 'yes' })],
    [/A DMA read has no option "gbl"/, ({ dma }) => dma.read(0, 4, { gbl: false })],
    [/a DMA read .* cannot have undefined bytes/, ({ dma }) => dma.read(0)],
    [/A DMA write takes a list of bytes/, ({ dma }) => dma.write(0, 0x1234)],
    [/takes a bench or nothing/, ({ core }) => new JtagDriver(core, { period: 2 } as never)],
    [/takes a core first/, () => new JtagDriver({} as never)],
    [/1 or more bits, not 1.5/, ({ core }) => new JtagDriver(core).data(1.5)],
    [/below 2 \*\* 53/, ({ core }) => new JtagDriver(core).data(64, 2 ** 60)],
  ])('says %s', async (message, misuse) => {
    const bench = new Bench();
    await expect(async () => misuse(bench)).rejects.toThrow(message);
    bench.close();
  });

  it('honours the options that are right', async () => {
    const arbiter = { dbwo: 1 as never, pipelineDepth: Number.POSITIVE_INFINITY };
    const bench = new Bench({ ...region({ readOnly: true, waitStates: undefined }), arbiter });
    await expect(bench.dma.write(0, Uint8Array.of(1), { global: false })).rejects.toThrow(TransferError);
    await bench.finish();
  });
});

describe('a script', () => {
  it('lists the entries that no transaction met', async () => {
    const bench = new Bench({ supervised: true });
    bench.memory.next({ waitStates: 1, times: 100, address: 0 }, { address: 0x40, tea: 'after-ta' });
    bench.arbiter.next({ delay: 1 }, { delay: 2 });
    await bench.dma.read(0, 4);
    expect(bench.memory.unusedScript).toEqual(["the memory's response { address: 0x00000040, tea: 'after-ta' }"]);
    expect(bench.arbiter.unusedScript).toEqual(["the arbiter's data grant { delay: 2 }"]);
    bench.close();
  });

  it('lists a DRTRY that met only a write, until a read uses it', async () => {
    const bench = new Bench();
    bench.memory.next({ drtry: 1 });
    await bench.dma.write(0, [1]);
    expect(bench.memory.unusedScript).toEqual([expect.stringContaining('DRTRY')]);
    await bench.dma.read(0, 1);
    expect(bench.memory.unusedScript).toEqual([]);
    await bench.finish();
  });
});
