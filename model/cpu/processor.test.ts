import { describe, expect, it } from 'vitest';
import { Bench, G2Core } from '../../testbench/index.js';
import { DATA, EE, IP, ME, Program, run, START, TGPR } from '../test-support/program.js';
import { CACHES_ON, finish, wordAt } from '../test-support/rig.js';
import { eventsOf, pulse } from '../test-support/sideband.js';

/** Eight core clocks to a bus clock. */
const FAST = { core: { pllCfg: 0x1c } };

describe('core.processor', () => {
  it('is off until it is started, and then begins at the reset vector in the state of reset', async () => {
    const bench = new Bench();
    const { processor } = bench.core;
    expect(() => processor.pc).toThrow('runs no program');
    expect([processor.started, processor.halted]).toEqual([false, undefined]);
    await bench.cycles(20);
    processor.start();
    const names = ['PC', 'MSR', 'DEC', 'TBL', 'TBU', 'CR', 'FPSCR'];
    expect(names.map((name) => processor.read(name))).toEqual([0xfff00100, IP, 0xffffffff, 0, 0, 0, 0]);
    processor.pause();
    await finish(bench);
  });

  it('reads and writes registers by name, in any case', () => {
    const { processor } = new G2Core();
    processor.start({ r1: -8, msr: TGPR, pc: 0x100, F31: 5n, sr3: 9, xer: 0xffffffff });
    processor.write('dbat7u', 3);
    expect(['R1', 'Pc', 'f31', 'SR3', 'XER', 'DBAT7U'].map((name) => processor.read(name))).toEqual([
      0xfffffff8,
      0x100,
      5n,
      9,
      0xe000007f,
      3,
    ]);
    processor.write('MSR', 0);
    expect(processor.read('r1')).toBe(0);
  });

  it.each([
    [{ r32: 0 }, 'is no register'],
    [{ PVR: 0 }, 'PVR is read-only'],
    [{ r1: 2 ** 32 }, 'r1 holds 32 bits'],
    [{ r1: 1n }, 'r1 holds 32 bits'],
    [{ f1: 1 }, 'f1 takes its 64 bits as a bigint'],
    [{ PC: 2 }, 'multiple of 4'],
    [{ CSRR0: 0 }, 'Only the G2_LE has CSRR0'],
  ])('refuses %o, and stays off', (registers, message) => {
    const { processor } = new G2Core({ variant: 'G2' });
    expect(() => processor.start(registers)).toThrow(message);
    expect(processor.started).toBe(false);
  });

  it('counts and lists the instructions that completed, and keeps the latest exception', async () => {
    const { cpu } = await run('li 3,1; sc; trap', {}, { code: { 3072: 'rfi' } });
    expect([cpu.instructions, cpu.exception?.kind]).toEqual([3, 'program']);
    expect(cpu.history).toMatchObject([
      { address: START, word: 0x38600001 },
      { text: 'sc' },
      { address: 0xc00, text: 'rfi' },
    ]);
  });

  it('pauses before the very next instruction, also from a listener, and resumes', async () => {
    const program = new Program(
      'stw 3,0(4); sync; stw 3,0(4); addi 3,3,1; addi 3,3,1; addi 3,3,1',
      { HID0: CACHES_ON, r4: DATA },
      FAST,
    );
    const { bench, cpu } = program;
    cpu.watchStores(DATA, () => cpu.pause());
    for (const pc of [START + 4, START + 12]) {
      await bench.cycles(50);
      expect([cpu.paused, cpu.pc, cpu.read('r3')]).toEqual([true, pc, 0]);
      cpu.resume();
    }
    expect((await program.run()).read('r3')).toEqual([3]);
  });

  it('repeats no access when it is paused at every cycle', async () => {
    const program = new Program('lmw 29,0(4); stmw 29,16(4)', { r4: DATA });
    while (!program.over) {
      await program.bench.cycles(8);
      program.cpu.pause();
      await program.bench.cycles(3);
      program.cpu.resume();
    }
    expect([(await program.run()).traffic.length, program.bench.memory.peek(DATA + 24, 4)]).toEqual([
      6,
      wordAt(DATA + 8),
    ]);
  });

  it.each([0, CACHES_ON])('reports each word stored at a watched address once, with HID0 = %i', async (HID0) => {
    const source = 'stw 5,0(4); stb 5,0(4); stw 5,4(4); stmw 30,-4(4); stwcx. 5,0,4; lwarx 3,0,4; stwcx. 6,0,4';
    const program = new Program(source, { HID0, r4: 0xf0000000, r5: 5, r6: -1, r31: 31 });
    const seen: number[] = [];
    program.cpu.watchStores(0xf0000000, (value) => seen.push(value));
    expect(() => program.cpu.watchStores(-4, () => {})).toThrow('The address');
    await program.run();
    expect(seen).toEqual([5, 31, 0xffffffff]);
  });
});

describe('a halt', () => {
  async function haltsOf(program: Program) {
    const halts = eventsOf(program.bench, 'halt');
    await program.bench.cycles(150);
    await program.run();
    return halts;
  }

  it.each(['b .', 'bl .', 'bne .', 'bctr'])('is reported once for %s to itself', async (source) => {
    expect(await haltsOf(new Program(source, { CTR: START }))).toEqual([{ cause: 'endless-loop', pc: START }]);
  });

  it.each([
    ['b .', { MSR: EE }],
    ['bdnz .', { CTR: 1000 }],
  ])('is not reported for %s with %o', async (source, registers) => {
    const program = new Program(source, registers);
    await program.bench.cycles(100);
    expect(program.cpu.halted).toBeUndefined();
    program.cpu.pause();
    await program.run();
  });

  it('of a loop ends when a register is changed to leave it', async () => {
    const program = new Program('bne .; li 3,1');
    await program.bench.until(() => program.over);
    program.cpu.write('CR', 0x20000000);
    expect((await program.run()).read('r3')).toEqual([1]);
  });

  it.each([0, 0xffffffff])('says that a vector with the word %i has no handler, until a soft reset', async (word) => {
    const program = new Program('sc', {}, { code: { 3072: `.long ${word}`, 256: `b ${START + 4}` } });
    const halts = eventsOf(program.bench, 'halt');
    await program.bench.cycles(50);
    expect([halts, program.cpu.exception?.kind]).toEqual([[{ cause: 'no-handler', pc: 0xc00 }], 'system-call']);
    await pulse(program.bench, 'core_sreset');
    expect((await program.run()).read('PC')).toEqual([START + 4]);
  });

  it('says that a fetch ended in TEA, if machine checks are left out', async () => {
    const program = new Program(`b ${DATA}`, { MSR: ME }, { core: { machineChecks: false } });
    program.bench.memory.next({ address: DATA, tea: true });
    expect(await haltsOf(program)).toEqual([{ cause: 'fetch-error', pc: DATA }]);
  });

  it.each([0, CACHES_ON])('says that an instruction is unknown only on reaching it, with HID0 = %i', async (HID0) => {
    const program = new Program('li 3,1; li 3,2', { HID0 });
    // A second driver makes the odd words x.
    program.bench.drive.dl.set(0xffffffff);
    await program.bench.until(() => program.over);
    expect([program.cpu.halted, program.read('PC', 'r3')]).toEqual(['unknown-instruction', [START + 4, 1]]);
    program.bench.close();
  });
});
