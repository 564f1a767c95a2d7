import { describe, expect, it } from 'vitest';
import { lacksTool } from '../../../waves/test-support/environment.js';
import { Bench } from '../../env/bench.js';
import { BUSY_SYSTEM } from '../random/options.js';
import { loadFirmware } from './firmware.js';
import { assemble, CROSS_GCC, EXIT } from './test-support/programs.js';

const RAM = { base: 0, size: 0x10000 };
const EXIT_WORD = { base: EXIT, size: 32 };
/** Every word is a nop, so only the loader knows that no handler is there. */
const NOPS = { fill: (address) => (address % 4 === 0 ? 0x60 : 0) };

/** The failure, after which the bus must have nothing to answer for. */
async function failureOf(image, benchOptions = {}, options = {}) {
  const bench = new Bench(benchOptions);
  const firmware = await loadFirmware(bench, image, { exit: EXIT, maxCycles: 3000, ...options });
  const error = await firmware.runToExit().catch((thrown) => thrown);
  expect((await bench.finish()).violations).toEqual([]);
  expect(bench.cycle).toBeLessThan(1000);
  return error;
}

describe.skipIf(lacksTool(CROSS_GCC))('a program that goes wrong', () => {
  it.each([
    ['.long 0', /program exception \(an illegal instruction\), raised by .* at 0x00002004 \(main\+0x4\)/],
    ['trap', /program exception \(a trap\), raised by "t/],
    ['sc', /system call exception, raised by "sc" at 0x00002004.*\n.*nothing was loaded .* 0xfff00c00/],
    ['fadd 1, 2, 3', /floating-point unavailable .*MSR\[FP\] is 0.*"fadd f1, ?f2, ?f3"/],
    ['lwarx 4, 0, 3', /alignment exception \(at 0x00000005\), raised by "lwarx/],
  ])('names the exception of %s, which has no handler whatever its vector holds', async (instruction, message) => {
    const error = await failureOf(assemble(`li 3, 5; ${instruction}; exit 0`), { memory: NOPS });
    expect(error).toMatchObject({ name: 'FirmwareError', reason: 'no-handler', core: 0, pc: 0x2004 });
    expect(error.message).toMatch(message);
    expect(error.message).toMatch(/last instructions of core0:\n +0x00002000 +main +38600005 /);
  });

  it('names an interrupt that has no handler', async () => {
    const error = await failureOf(assemble('li 3, 5; mtdec 3; ori 4, 4, 0x8000; mtmsr 4; b .'));
    expect(error.message).toMatch(/decrementer exception, taken before .*main\+0x10.*\n.*0x00000900/);
  });

  it('says that a handler is still in the data cache', async () => {
    const code = 'li 3, 0x4000; mtspr 1008, 3; lis 3, 0x4c00; ori 3, 3, 0x64; stw 3, 0xc00(0); sync; sc';
    const error = await failureOf(assemble(code), {}, { registers: { MSR: 0 } });
    expect(error.message).toMatch(/0x00000c00, is still in the data cache of core0/);
  });

  it('stops at a handler whose first instruction raises its own exception', async () => {
    const code = 'lis 3, 0x7fe0; ori 3, 3, 8; stw 3, 0x700(0); sync; trap';
    expect(await failureOf(assemble(code), {}, { registers: { MSR: 0 } })).toMatchObject({
      reason: 'no-handler',
      pc: 0x2010,
    });
  });

  it('says that the reset vector is empty', async () => {
    expect((await failureOf([], { memory: NOPS })).message).toMatch(/no code to start with .* 0xfff00100/);
  });

  it.each([
    ['lwz 4, 0(3)', 'read of'],
    ['stw 4, 0(3); b .', 'write to'],
    ['stw 4, 0(3)', 'write to'],
    ['mtctr 3; bctr', 'fetch from'],
  ])('reports the checkstop after %s, under any timing', async (code, access) => {
    const image = assemble(`cmpwi 5, 0; bne .; lis 3, 0x4000; ${code}; exit 0`);
    const memory = { regions: [RAM, EXIT_WORD], chances: { ...BUSY_SYSTEM.memory.chances, tea: 0 } };
    for (let seed = 1; seed <= 20; seed++) {
      const cores = 1 + (seed % 3);
      const registers = Array.from({ length: cores }, (_, r5) => ({ r5, HID0: seed & 1 ? 0x8000 : 0 }));
      // Machine checks are on for firmware, even in a bench that was built without them.
      const bench = { ...BUSY_SYSTEM, memory, seed, cores, core: { machineChecks: false } };
      const error = await failureOf(image, bench, { registers });
      expect(error.message, `seed ${seed}`).toMatch(`core0 is in checkstop: TEA ended its ${access} 0x40000000`);
    }
  });

  it.each([
    ['b .', 'endless-loop', /branches to itself at 0x00002004 \(main\+0x4\) with interrupts off/],
    ['lis 3, 0x80; mtspr 1008, 3; lis 3, 4; mtmsr 3; isync', 'endless-sleep', /nothing can wake it/],
  ])('ends at %s once every core is there', async (code, reason, message) => {
    const error = await failureOf(assemble(`nop; ${code}`), { cores: 2 });
    expect(error).toMatchObject({ reason, message: expect.stringMatching(message) });
    expect(error.message).toMatch(/core0: PC .*\ncore1: PC /);
  });

  it('says what a core waits for, when it makes no progress', async () => {
    const bench = new Bench({ timeout: 200 });
    bench.core.pins.core_tlbisync.assert();
    const firmware = await loadFirmware(bench, assemble('tlbsync; exit 0'), { exit: EXIT });
    await expect(firmware.runToExit()).rejects.toThrow(/no progress for 200 cycles.\ncore0 waits for core_tlbisync/);
    await bench.finish();
  });

  it('fails finish() if no wait has told of the failure', async () => {
    const bench = new Bench();
    await loadFirmware(bench, assemble('trap'));
    await bench.cycles(100);
    await expect(bench.finish()).rejects.toMatchObject({ reason: 'no-handler' });
  });
});
