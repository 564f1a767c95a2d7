import { describe, expect, it } from 'vitest';
import { lacksTool } from '../../../waves/test-support/environment.js';
import { Uart16550 } from '../../agents/devices/uart16550.js';
import { Bench } from '../../env/bench.js';
import { loadFirmware } from './firmware.js';
import { assemble, CROSS_GCC, EXIT, HELLO, HELLO_TEXT, UART } from './test-support/programs.js';

async function start(image, options = {}, benchOptions = {}) {
  const uart = new Uart16550({ base: UART });
  const bench = new Bench({ devices: [uart], ...benchOptions });
  return { bench, uart, firmware: await loadFirmware(bench, image, { exit: EXIT, maxCycles: 100_000, ...options }) };
}

describe('loadFirmware', () => {
  it('runs to a text, a symbol and the exit', async () => {
    const { bench, firmware } = await start(HELLO);
    expect(await firmware.runUntil('G2')).toBe('Hello from the G2');
    expect(await firmware.runTo('report')).toBe(0);
    expect([firmware.register('r3'), firmware.symbolAt(firmware.register('PC'))]).toEqual([168, 'report']);
    expect(firmware.exitCode).toBeUndefined();
    expect(await firmware.runToExit()).toBe(0);
    expect([firmware.console, firmware.warnings]).toEqual([HELLO_TEXT, []]);
    expect((await bench.finish()).violations).toEqual([]);
  });

  it('starts in the state of hard reset, but for the registers that are given', async () => {
    const registers = [{ r5: 7, LR: 'main' }, { f1: 5n }];
    const { bench, firmware } = await start(HELLO, { registers }, { cores: 2 });
    const read = (core) => ['MSR', 'HID0', 'PC', 'r5', 'LR', 'f1'].map((name) => firmware.register(name, core));
    expect(read(0)).toEqual([0x40, 0, 0x2000, 7, firmware.addressOf('main'), 0n]);
    expect(read(1)).toEqual([0x40, 0, 0x2000, 0, 0, 5n]);
    await bench.finish();
  });

  it('goes on after a wait that ran out, and lets the bench finish in mid-program', async () => {
    const { bench, firmware } = await start(HELLO);
    await expect(firmware.runToExit({ maxCycles: 50 })).rejects.toMatchObject({ reason: 'max-cycles' });
    await firmware.runTo('count_primes');
    const { instructions } = firmware;
    await bench.cycles(100);
    expect(firmware.instructions).toBeGreaterThan(instructions);
    expect((await bench.finish()).violations).toEqual([]);
  });

  it('says so when the program exits before it has come to the place', async () => {
    const { bench, firmware } = await start(HELLO);
    await expect(firmware.runUntil('login:')).rejects.toThrow(/exited with the code 0 .*\n.*UART to send "login:"/);
    await bench.finish();
  });

  it('runs the program again after a hard reset', async () => {
    const { bench, firmware } = await start(HELLO);
    await firmware.runToExit();
    await bench.hardReset();
    await firmware.runToExit();
    expect(firmware.console).toBe(HELLO_TEXT + HELLO_TEXT);
    await bench.finish();
  });

  it.each([
    [{ registers: { r40: 1 } }, {}, /"R40" is no register/],
    [{ registers: { r1: 'stack' } }, {}, /no symbol "stack"/],
    [{ registers: [{}, {}] }, {}, /2 entries for 1 core/],
    [{ exit: 2 }, {}, /word's address/],
    [{ untill: 'x' }, {}, /no option "untill"/],
    [{}, { memory: { regions: [{ base: 0, size: 0x2100 }] } }, /bytes at 0x00002100 to .* no memory/],
    [{}, { devices: [new Uart16550({ base: 0x2100 })] }, /0x00002100 .* device/],
  ])('refuses %j', async (options, benchOptions, message) => {
    await expect(start(HELLO, options, benchOptions)).rejects.toThrow(message);
  });
});

describe.skipIf(lacksTool(CROSS_GCC))('firmware', () => {
  const LOW_VECTORS = { registers: { MSR: 0x1000 } };

  it.each([
    ['a long computation in the caches', 'ori 3, 3, 0xc000; mtspr 1008, 3; li 3, 4000; mtctr 3; bdnz .'],
    ['a nap', 'li 3, 500; mtdec 3; lis 3, 0x40; mtspr 1008, 3; lis 3, 4; ori 3, 3, 0x8000; mtmsr 3; isync'],
  ])('does not take %s for a hang', async (_, code) => {
    const image = assemble(`${code}; li 3, 9; exit 3`);
    for (const wait of ['runToExit', 'until']) {
      const { bench, firmware } = await start(image, LOW_VECTORS, { timeout: 100 });
      bench.memory.poke(0x900, 4, 0x4c000064); // rfi
      await (wait === 'until' ? bench.until(() => firmware.exitCode !== undefined) : firmware.runToExit());
      expect([firmware.exitCode, bench.cycle > 1000]).toEqual([9, true]);
      expect((await bench.finish()).violations).toEqual([]);
    }
  });

  it('runs a little-endian ELF file on the G2_LE, and refuses it on the G2', async () => {
    const image = assemble(
      'lwz 3, word@l(0); lbz 4, word@l(0); sub 3, 3, 4; exit 3; word: .long 0x11223344',
      '-mlittle',
    );
    const { bench, firmware } = await start(image);
    expect(await firmware.runToExit()).toBe(0x11223300);
    await bench.finish();
    await expect(start(image, {}, { core: { variant: 'G2' } })).rejects.toThrow(/little-endian.*G2_LE/);
  });

  it('sees an exit that stays in the data cache, and warns of software errors', async () => {
    const image = assemble('li 3, 0x4000; mtspr 1008, 3; mfspr 5, 700; li 3, 3; exit 3');
    const { bench, firmware } = await start(image, {}, { supervised: true });
    expect(await firmware.runToExit()).toBe(3);
    expect(firmware.warnings.join('\n')).toMatch(/main\+0x8.*SPR 700/);
    await bench.finish();
  });

  it.each([
    ['on the bus', true, /burst reached the UART/],
    ['inside the core', false, /device is mapped as cacheable/],
  ])('warns of a UART %s that is cached in real mode', async (_, onBus, message) => {
    const uart = new Uart16550({ base: UART });
    const image = assemble('li 3, 0x4000; mtspr 1008, 3; lis 4, 0xf000; stb 3, 0(4); exit 0');
    const { bench, firmware } = await start(image, { uart }, { devices: onBus ? [uart] : [], supervised: true });
    await firmware.runToExit();
    expect(firmware.warnings).toEqual([expect.stringMatching(message)]);
    expect((await bench.finish()).violations).toEqual([]);
  });

  it.each([true, false])("takes the UART's interrupt, with the UART on the bus: %s", async (onBus) => {
    const uart = new Uart16550({ base: UART });
    const image = assemble('lis 4, 0xf000; li 3, 1; stb 3, 1(4); ori 5, 5, 0x8000; mtmsr 5; b .');
    const { bench, firmware } = await start(image, { uart }, { devices: onBus ? [uart] : [] });
    bench.memory.poke(0x500, 8, 0x88640000_90641000n); // lbz r3,0(r4); stw r3,0x1000(r4)
    await bench.cycles(200);
    uart.input('A');
    expect(await firmware.runToExit()).toBe(65);
    await bench.finish();
  });

  it('gets its last store onto the bus while it fetches without a cache', async () => {
    const { bench, firmware } = await start(assemble('lis 4, 0xf000; li 3, 65; stb 3, 0(4); 1: nop; b 1b'));
    expect(await firmware.runUntil('A', { maxCycles: 100 })).toBe('A');
    await bench.finish();
  });

  it('takes a handler that the program has written itself', async () => {
    const { bench, firmware } = await start(
      assemble('lis 3, 0x4c00; ori 3, 3, 0x64; stw 3, 0xc00(0); sync; sc; li 3, 0; exit 3'),
      LOW_VECTORS,
    );
    expect(await firmware.runToExit()).toBe(0);
    await bench.finish();
  });

  it('lets one core work on while the others are parked', async () => {
    const image = assemble('cmpwi 3, 0; bne .; li 4, 50; mtctr 4; bdnz .; exit 3');
    const { bench, firmware } = await start(image, { registers: [{ r3: 1 }, {}, { r3: 1 }] }, { cores: 3 });
    expect(await firmware.runToExit()).toBe(0);
    await bench.finish();
  });
});
