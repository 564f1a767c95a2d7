import { describe, expect, it } from 'vitest';
import { DATA, DR, ME, Program, START } from '../test-support/program.js';
import { wordAt } from '../test-support/rig.js';

describe('breakpoints', () => {
  /** The watchpoint pins that a program asserts, once for each cycle. */
  async function pulsesOf(program: Program): Promise<string[]> {
    const seen: string[] = [];
    const { pins } = program.bench.core;
    let left = 4;
    await program.bench.until(() => {
      seen.push(...['iabr', 'iabr2', 'dabr', 'dabr2'].filter((name) => pins[`core_${name}`].asserted));
      return program.over && left-- === 0;
    });
    await program.run();
    return seen;
  }

  it.each(['IABR', 'IABR2'])(
    '%s comes before the instruction and its own exception, and pulses its pin',
    async (name) => {
      const program = new Program('nop; .long 0', { [name]: START + 4 + 2 });
      expect(await pulsesOf(program)).toEqual([name.toLowerCase()]);
      expect(program.exceptions).toEqual([
        { kind: 'instruction-breakpoint', vector: 0x1300, srr0: START + 4, srr1: ME },
      ]);
    },
  );

  it('IABR recurs until the handler changes it, and the G2 has no pin for it', async () => {
    const code = { 4864: 'bdnz back; mtspr 1010,0; back: rfi' };
    const program = new Program('addi 3,3,1', { IABR: START + 2, CTR: 3 }, { code, core: { variant: 'G2' } });
    expect([await pulsesOf(program), program.vectors, program.read('r3')]).toEqual([[], [0x1300, 0x1300, 0x1300], [1]]);
  });

  it.each([
    ['lwzu 3,4(4)', 'DABR', 5, [0x00400000, 0x28104]],
    ['stb 3,7(4)', 'DABR2', 6, [0x02400000, 0x28107]],
    ['lwz 3,-2(4)', 'DABR', 5, [0x00400000, 0x280fe]],
    ['lmw 28,-8(4)', 'DABR', 5, [0x00400000, 0x28100]],
    ['lwz 3,0(4)', 'DABR', 6, undefined],
    ['stw 3,0(4)', 'DABR', 5, undefined],
    ['lwz 3,8(4)', 'DABR', 7, undefined],
    ['lwz 3,0(4)', 'DABR', 3, undefined],
  ])('%s against %s with the flags %i, by effective address', async (source, name, flags, status) => {
    const program = new Program(source, {
      MSR: DR,
      DBAT0U: 0x20003,
      DBAT0L: 2,
      r3: 7,
      r4: 0x28100,
      [name]: 0x28100 | flags,
    });
    expect(await pulsesOf(program)).toEqual(status ? [name.toLowerCase()] : []);
    if (!status) return expect(program.vectors).toEqual([]);
    expect(program.read('PC', 'SRR0', 'DSISR', 'DAR', 'r3', 'r4')).toEqual([0x300, START, ...status, 7, 0x28100]);
    expect(program.accesses.filter(({ address }) => address >= DATA + 0x100)).toEqual([]);
  });

  it('without their exceptions pulse once, however long the instruction waits', async () => {
    const registers = { IABR: START + 2, DABR: DATA | 1, r4: DATA };
    const program = new Program('lwz 3,0(4)', registers, {
      core: { breakpointExceptions: false },
      memory: { waitStates: 5 },
    });
    expect([await pulsesOf(program), program.read('r3')]).toEqual([['iabr', 'dabr'], [wordAt(DATA)]]);
  });
});
