import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { scratchFolder } from '../../waves/test-support/environment.js';
import {
  Bench,
  checkTrace,
  HardResetError,
  HID0,
  ProtocolError,
  TimeoutError,
  TransferError,
  transferType,
} from '../index.js';

describe('awaiting drives the clock', () => {
  it('runs a store and a load as straight-line code', async () => {
    const bench = new Bench({ bus: 32 });
    bench.memory.next({ waitStates: 2, drtry: 1 });
    await bench.core.store(0x1000, 4, 0xdeadbeef);
    expect(await bench.core.load(0x1000, 4)).toBe(0xdeadbeef);
    const report = await bench.finish();
    expect(report.counts).toEqual({ ts: 2, aack: 2, artry: 0, ta: 3, drtry: 1, tea: 0 });
    expect(bench.transactions.map(({ type, waitStates, voidedBeats }) => [type.name, waitStates, voidedBeats])).toEqual(
      [
        ['write-with-flush', 2, 0],
        ['read', 0, 1],
      ],
    );
  });

  it('stands still while nothing is awaited', async () => {
    const bench = new Bench();
    await bench.cycles(10);
    const { cycle } = bench;
    await new Promise((resolve) => setTimeout(resolve, 20));
    expect(bench.cycle).toBe(cycle);
    await bench.cycles(7);
    expect(bench.cycle).toBe(cycle + 7);
  });

  it('pipelines what is started together, at one address in three cycles', async () => {
    const bench = new Bench({ arbiter: { park: 0 } });
    await Promise.all([0, 8, 16].map((address) => bench.core.transact({ type: 'read', address, size: 8 })));
    const [first, ...rest] = bench.transactions.map(({ start }) => start);
    expect(rest).toEqual([first + 3, first + 6]);
    await bench.finish();
  });

  it('does not take a long queue for a hang', async () => {
    const bench = new Bench({ timeout: 100 });
    const loads = Array.from({ length: 500 }, (_, index) => bench.core.load(4 * index, 4));
    expect(await Promise.all(loads)).toHaveLength(500);
    await bench.finish();
  });

  it('drains operations that the test did not await', async () => {
    const bench = new Bench();
    void bench.core.store(0x40, 2, 0x1234);
    await bench.finish();
    expect(bench.memory.peek(0x40, 2)).toBe(0x1234);
  });

  it('gives transactions and violations to listeners, and to once', async () => {
    const bench = new Bench();
    const next = bench.once('transaction');
    void bench.dma.transact({ type: 'sync', address: 0 });
    expect(await next).toMatchObject({ master: 1, size: 0, outcome: 'ok' });
    bench.drive.aack_n.assert();
    expect(await bench.once('violation')).toMatchObject({ rule: 'aack-outside-tenure' });
  });

  it('refuses work after it has finished', async () => {
    const bench = new Bench();
    await bench.finish();
    await expect(bench.core.load(0, 4)).rejects.toThrow('The bench has finished');
  });
});

describe('a wait that cannot end', () => {
  const grantAll = { name: 'my arbiter', clock: ({ drive }) => drive.master(0).bg_n.assert() };
  it.each([
    [{ arbiter: false }, 'core0 waits for a qualified BG for its read of 4 bytes at 0x00000100'],
    [{ memory: false }, 'core0 waits for TA or TEA for beat 0 of its read of 4 bytes at 0x00000100'],
    [{ arbiter: grantAll }, 'core0 waits for a qualified DBG for its read of 4 bytes at 0x00000100'],
    [{ arbiter: grantAll, memory: false }, 'core0 waits for AACK'],
  ])('says who waits for which pin (%j)', async (options, stall) => {
    const bench = new Bench({ ...options, timeout: 200 });
    const error = await bench.core.load(0x100, 4).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(TimeoutError);
    expect(error.message).toContain("core0's load of 4 bytes at 0x00000100");
    expect(error.message).toContain(stall);
    await expect(bench.finish()).rejects.toBeInstanceOf(ProtocolError);
  });

  it('says how often a transaction was retried', async () => {
    const bench = new Bench({ timeout: 200 });
    bench.memory.next({ artry: true, times: 1000 });
    await expect(bench.core.load(0, 4)).rejects.toThrow(/without ARTRY .* retried \d+ times/);
  });

  it('times out one master while another goes on', async () => {
    const bench = new Bench({ timeout: 300 });
    bench.core.pins.core_tlbisync.assert();
    await bench.cycles(4);
    const busy = Promise.all(Array.from({ length: 200 }, () => bench.dma.read(0, 4)));
    await expect(bench.core.tlbsync()).rejects.toThrow('core0 waits for core_tlbisync to be negated');
    expect(bench.transactions.length).toBeLessThan(200);
    await busy;
  });

  it('fails all that is queued behind the stuck operation at once', async () => {
    const bench = new Bench({ timeout: 200 });
    bench.memory.next({}, {}, { waitStates: 1e9 });
    const results = await Promise.allSettled(Array.from({ length: 50 }, () => bench.core.load(0, 4)));
    expect(results.filter(({ reason }) => reason instanceof TimeoutError)).toHaveLength(48);
    expect(bench.cycle).toBeLessThan(400);
  });

  it('names an event or a condition that never comes', async () => {
    const bench = new Bench({ timeout: 100 });
    await expect(bench.core.once('checkstop')).rejects.toThrow('the next checkstop event of core0');
    await expect(bench.until(() => false, { what: 'pigs to fly' })).rejects.toThrow('pigs to fly');
  });
});

describe('the verdict', () => {
  const strayTa = async (options) => {
    const bench = new Bench(options);
    bench.drive.ta_n.assert();
    await bench.cycles(1);
    bench.drive.ta_n.release();
    return bench;
  };

  it('throws with the rule, the cycle and a waveform', async () => {
    const bench = await strayTa();
    const { cycle } = bench;
    const error = await bench.finish().catch((thrown) => thrown);
    expect(error.report.violations).toMatchObject([{ rule: 'ta-outside-tenure', side: 'slave', cycle }]);
    expect(error.message).toMatch(/ta-outside-tenure[\s\S]*ta_n/);
  });

  it('counts a waived rule and passes', async () => {
    const bench = await strayTa({ grades: { 'ta-outside-tenure': 'off' } });
    expect(await bench.finish()).toMatchObject({ ok: true, waived: 1 });
  });

  it('gives x and names both drivers when two parts drive one wire', async () => {
    const bench = new Bench();
    bench.drive.dh.set(0);
    const load = bench.core.load(0, 4);
    await bench.until(() => bench.bus.ta_n.asserted);
    expect(bench.bus.dh.value).toBe('x');
    await load;
    const { violations } = await bench.end();
    const first = violations.find(({ severity }) => severity === 'error');
    expect(first).toMatchObject({ rule: 'contention', message: expect.stringMatching(/memory.*the test/) });
  });

  it("passes on an error of a user's part, and closes the part", async () => {
    let closed = 0;
    const clock = ({ bus }) => {
      if (bus.ts_n.asserted) throw new Error('my bug');
    };
    const bench = new Bench({ parts: [{ name: 'mine', clock, close: () => closed++ }] });
    await expect(bench.core.load(0, 4)).rejects.toThrow('my bug');
    await expect(bench.finish()).rejects.toThrow('my bug');
    expect(closed).toBe(1);
  });
});

describe("a user's own parts", () => {
  /** Words only, with no pipelining. `mask` is the address bits that it decodes. */
  function wordRam(mask) {
    const words = new Map();
    let open = null;
    const clock = ({ bus, drive }) => {
      for (const wire of [drive.aack_n, drive.ta_n, drive.dh]) wire.release();
      if (bus.ts_n.asserted)
        open = { key: bus.a.toNumber() & mask, write: transferType(bus.tt.toNumber()).data === 'write' };
      if (!open || !bus.dbb_n.asserted || bus.ta_n.asserted) return;
      if (open.write) words.set(open.key, bus.dh.toNumber());
      else drive.dh.set(words.get(open.key) ?? 0);
      drive.ta_n.assert();
      drive.aack_n.assert();
    };
    return { name: 'my RAM', clock };
  }

  async function twoWords(mask) {
    const bench = new Bench({ bus: 32, memory: wordRam(mask), absent: ['dp'] });
    await bench.core.store(0x010, 4, 1);
    await bench.core.store(0x110, 4, 2);
    await bench.core.load(0x010, 4);
    return bench.end();
  }

  it('replace the memory', async () => {
    expect(await twoWords(-1)).toMatchObject({ ok: true, violations: [] });
  });

  it('are found out, with one finding, when they drop an address bit', async () => {
    const { violations } = await twoWords(0xff);
    expect(violations.map(({ rule }) => rule).sort()).toEqual(['memory-data']);
  });

  it('replace the arbiter', async () => {
    const clock = ({ drive }) => {
      drive.master(0).bg_n.assert();
      drive.master(0).dbg_n.assert();
    };
    const bench = new Bench({ arbiter: { name: 'tied grants', clock } });
    await bench.core.store(8, 8, 0x0123456789abcdefn);
    expect(await bench.core.load(8, 8)).toBe(0x0123456789abcdefn);
    expect(() => bench.arbiter).toThrow('no reference arbiter');
    await bench.finish();
  });
});

describe('errors and resets', () => {
  it('goes on after one TEA and another, since the stand-in handler returns', async () => {
    const bench = new Bench();
    for (let round = 0; round < 3; round++) {
      bench.memory.next({ tea: true });
      await expect(bench.core.load(0x100, 4)).rejects.toBeInstanceOf(TransferError);
    }
    await bench.finish();
    expect(bench.transactions.filter(({ address }) => address === 0xfff00200)).toHaveLength(3);
  });

  it("rejects every master's pending work at hard reset, and trusts memory afterwards", async () => {
    const bench = new Bench({ core: { registers: { HID0: HID0.DCE } } });
    await bench.core.store(0x100, 4, 7);
    const pending = Promise.allSettled([bench.core.load(0x2000, 4), bench.dma.read(0x3000, 32)]);
    await bench.hardReset({ cycles: 3 });
    expect((await pending).map(({ reason }) => reason instanceof HardResetError)).toEqual([true, true]);
    expect(await bench.core.load(0x100, 4)).toBe(0);
    await bench.finish();
  });
});

describe('options', () => {
  it.each([
    [{ buss: 32 }, 'Bench has no option "buss"'],
    [{ bus: 16 }, 'bus is one of 64, 32, "reduced", not 16'],
    [{ cores: 5 }, 'cores is one of 1, 2, 3, 4, not 5'],
    [{ memory: { waitstates: 1 } }, 'The memory has no option "waitstates"'],
    [{ memory: { chances: { tea: 2 } } }, 'chances.tea is from 0 to 1'],
    [{ arbiter: { park: 7 } }, 'a master from 0 to 1'],
    [{ absent: ['parity'] }, '"parity" is none'],
    [{ grades: { 'ta-outside-tenur': 'off' } }, 'ta-outside-tenure'],
    ['32', 'must be an object with named fields, not "32"'],
    [{ dma: 'no' }, /dma is one of true, false, not .no./],
    [{ boot: 'no' }, 'boot is one of true, false, not "no"'],
    [{ timeout: '100' }, 'timeout is at least 1 cycle, not "100"'],
    [{ seed: '7' }, 'seed must be a whole number from 0 to 0xffffffff, not "7"'],
    [{ history: -1 }, 'history is a whole number, 0 or more, not -1'],
    [{ dmaDepth: 1.5 }, 'dmaDepth is a whole number, 1 or more, not 1.5'],
    [{ vcd: true }, 'vcd is the path of a file, not true'],
    [{ absent: 'dp' }, 'absent must be a list, not "dp"'],
    [{ extraMasters: [1] }, 'extraMasters[0] must be a string, not 1'],
    [{ parts: { name: 'one' } }, 'parts must be a list, not an object'],
    [{ parts: [{ name: 'one' }] }, 'parts[0].clock must be a function, not undefined'],
    [{ memory: true }, 'memory is options for the reference memory, your own part, or false, not true'],
    [{ ram: [{ base: 0, end: 8 }] }, 'A range of RAM has no option "end"'],
    [{ grades: ['contention'] }, 'grades must be an object with named fields, not a list'],
    [{ limits: 5 }, 'limits must be an object'],
    [{ onViolation: true }, 'onViolation must be a function'],
    [{ core: 'G2' }, 'core must be an object'],
    [{ core: { bus: 32 } }, 'The bench sets bus for all its cores'],
    [{ core: { registers: 0x4000 } }, 'core.registers must be an object'],
    [{ core: { registers: { HID0: '1' } } }, 'HID0 holds 32 bits, not "1"'],
    [{ core: { latency: 3 } }, 'latency takes its options as an object, not 3'],
    [{ core: [{ latency: { sync: 3 } }] }, 'latency has no option "sync"'],
    [{ core: { polarity: true } }, 'polarity must be an object'],
  ])('refuse %j', (options, message) => {
    expect(() => new Bench(options)).toThrow(message);
  });

  const read = { type: 'read', address: 0, size: 4 };
  it.each([
    [({ core }) => core.transact({ ...read, gbl: true }), 'A transaction has no option "gbl"'],
    [({ dma }) => dma.transact({ ...read, global: 2 }), 'global is one of true, false, not 2'],
    [({ core }) => core.transact({ ...read, data: 5 }), 'data must be a list of bytes, not 5'],
    [({ core }) => core.transact('read'), 'A transaction takes its options as an object'],
    [({ core }) => core.load(0, '4'), 'not "4"'],
    [({ core }) => core.load(0, 4, null), 'An access takes its options as an object, not null'],
    [({ core }) => core.store(0, 4, Promise.resolve(1)), 'not a promise; is an await missing?'],
    [(bench) => bench.until(false), 'The condition must be a function, not false'],
    [(bench) => bench.until(async () => false), 'it cannot be async'],
    [(bench) => bench.until(() => bench.bus.ta_n), 'returned the wire ta_n; use its .asserted'],
    [(bench) => bench.until(() => true, 100), 'until takes its options as an object, not 100'],
    [(bench) => bench.until(() => true, { timout: 1 }), 'until has no option "timout"'],
    [(bench) => bench.hardReset(8), 'hardReset takes its options as an object, not 8'],
    [(bench) => bench.hardReset({ boot: 2 }), 'boot is one of true, false, not 2'],
    [async (bench) => bench.on('violation'), 'A listener must be a function'],
  ])('of a call are checked too (%#)', async (call, message) => {
    await expect(call(new Bench())).rejects.toThrow(message);
  });

  it('refuse a waveform that another bench is writing, by any path, until that one ends', async () => {
    const vcd = join(scratchFolder(), 'same.vcd');
    const first = new Bench({ vcd });
    await first.core.store(0, 4, 1);
    symlinkSync(vcd, `${vcd}.link`);
    for (const path of [vcd, `${vcd}.link`]) expect(() => new Bench({ vcd: path })).toThrow('Another bench is still');
    await first.finish();
    expect((await checkTrace(vcd)).transactions.total).toBe(1);
    await new Bench({ vcd }).finish();
  });

  it('refuse straps that select another mode than the rest of the bench has', async () => {
    const bench = new Bench();
    bench.core.pins.core_32bitmode.assert();
    await expect(bench.hardReset()).rejects.toThrow('select "32-bit bus", but the bench has "64-bit bus"');
  });

  it('keep the test from driving what the bench drives', () => {
    expect(() => new Bench().core.pins.core_ta.assert()).toThrow('core_ta cannot be driven: the bench drives it');
  });
});
