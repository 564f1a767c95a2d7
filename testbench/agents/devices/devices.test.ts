import { describe, expect, it } from 'vitest';
import { Bench, BUSY_SYSTEM, HID0, Uart16550 } from '../../index.js';

const BASE = 0xf0000000;
const IO = { wimg: 'IG' } as const;

/** Each read gives the next number, so a read that is made twice shows. */
function counter(more = {}) {
  const device = {
    base: BASE,
    size: 16,
    calls: [],
    read: (offset, size) => device.calls.push(['read', offset, size]),
    write: (offset, size, value) => device.calls.push(['write', offset, size, value]),
    ...more,
  };
  return device;
}

describe('a device', () => {
  it.each([64, 32, 'reduced'].flatMap((bus) => [true, false].map((drtry) => ({ bus, drtry }))))(
    'is called once for each access, whatever the bus retries: %o',
    async (mode) => {
      const device = counter();
      const chances = { ...BUSY_SYSTEM.memory.chances, artry: 0.4, drtry: 0.4, tea: 0 };
      const bench = new Bench({ ...mode, devices: [device], arbiter: BUSY_SYSTEM.arbiter, memory: { chances } });
      for (let n = 1; n <= 60; n += 2) {
        expect(await bench.core.load(BASE + 6, 2, IO)).toBe(n);
        await bench.core.store(BASE + 5, 1, n, IO);
        expect(device.calls.slice(-2)).toEqual([
          ['read', 6, 2],
          ['write', 5, 1, n],
        ]);
      }
      expect((await bench.finish()).transactions.retried).toBeGreaterThan(0);
    },
  );

  it('gets a double word as two words, and only its own bytes of a transfer', async () => {
    const device = counter({ size: 10 });
    const bench = new Bench({ devices: [device] });
    await bench.core.store(BASE, 8, 0x80010203_04050607n, IO);
    expect(await bench.core.load(BASE + 8, 4, IO)).toBe(0x00030000);
    expect(device.calls).toEqual([
      ['write', 0, 4, 0x80010203],
      ['write', 4, 4, 0x04050607],
      ['read', 8, 2],
    ]);
    await bench.finish();
  });

  it('draws a warning when it is cached', async () => {
    const bench = new Bench({ devices: [counter()], core: { registers: { HID0: HID0.DCE } } });
    await bench.core.load(BASE + 20, 4);
    await bench.finish();
    expect(bench.findings('').notes).toEqual([
      expect.stringMatching(/^Warning: a burst reached the device at 0xf0000000/),
    ]);
  });

  it('shares an interrupt pin, and hears of reset once', async () => {
    let resets = 0;
    const devices = [counter({ reset: () => resets++ }), counter({ base: 0x100 })];
    const bench = new Bench({ devices });
    const levels = [];
    for (const lines of [
      [true, true],
      [false, true],
      [false, false],
    ]) {
      for (const n of [0, 1]) devices[n].interrupt = lines[n];
      await bench.cycles(1);
      levels.push(bench.core.pins.core_int.asserted);
    }
    await bench.hardReset({ boot: false });
    expect([levels, resets]).toEqual([[true, true, false], 2]);
    await bench.finish();
  });

  it('is refused where it could not work', async () => {
    expect(() => new Bench({ devices: [counter(), counter({ base: BASE + 15 })] })).toThrow(
      'overlaps the device at 0xf0000000',
    );
    expect(() => new Bench({ devices: [counter({ read: 1 })] })).toThrow('devices[0].read');
    expect(() => new Bench({ devices: [counter({ interruptCore: 1 })] })).toThrow('the last core is 0');
    const bench = new Bench({ devices: [counter({ read() {} })] });
    await expect(bench.core.load(BASE, 4, IO)).rejects.toThrow('gave undefined for offset 0');
    bench.close();
  });
});

// Expected values are the 16550's, from its register summary.
describe('the 16550', () => {
  const [DATA, IER, IIR, LCR, MCR, LSR, MSR, SCR] = [0, 1, 2, 3, 4, 5, 6, 7];
  function made() {
    const uart = new Uart16550({ base: BASE });
    return {
      uart,
      get: (register) => uart.read(register, 1),
      put: (register, value) => uart.write(register, 1, value),
    };
  }

  it('answers a probe as a 16550A does', () => {
    const { uart, get, put } = made();
    expect([IER, IIR, LCR, MCR, LSR].map(get)).toEqual([0, 1, 0, 0, 0x60]);
    for (const [register, value] of [
      [IER, 0xff],
      [SCR, 0xa5],
      [MCR, 0x1a],
      [IIR, 1],
    ])
      put(register, value);
    expect([get(IER), get(SCR), get(MSR) & 0xf0, get(IIR) >> 6]).toEqual([0x0f, 0xa5, 0x90, 3]);
    for (const [register, value] of [
      [LCR, 0x83],
      [DATA, 12],
      [IER, 0],
    ])
      put(register, value);
    expect([get(DATA), get(IER)]).toEqual([12, 0]);
    put(LCR, 3);
    expect([get(IER), uart.output]).toEqual([0x0f, '']);
  });

  it('loops back sixteen bytes, and then overruns', () => {
    const { uart, get, put } = made();
    uart.input('x');
    put(MCR, 0x10);
    put(IIR, 1);
    for (let n = 0; n < 17; n++) put(DATA, n);
    expect([get(LSR), get(LSR)]).toEqual([0x63, 0x61]);
    expect(Array.from({ length: 16 }, () => get(DATA))).toEqual([...Array(16).keys()]);
    expect([get(LSR), uart.output, uart.unread]).toEqual([0x60, '', 1]);
  });

  it('interrupts for input before an empty transmitter, which reading IIR clears', () => {
    const { uart, get, put } = made();
    uart.input('ab');
    put(IIR, 0x47);
    expect(uart.interrupt).toBe(false);
    put(IER, 3);
    expect([get(IIR), get(DATA), get(DATA), uart.interrupt, get(IIR), get(IIR)]).toEqual([
      0xcc,
      0x61,
      0x62,
      true,
      0xc2,
      0xc1,
    ]);
    expect(uart.interrupt).toBe(false);
    for (const byte of Buffer.from('µ')) put(DATA, byte);
    expect([uart.output, uart.interrupt]).toEqual(['µ', true]);
  });
});
