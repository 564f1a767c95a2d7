import { describe, expect, it } from 'vitest';
import { CE, DATA, DR, EE, FP, LOW_BATS, Program, request } from '../test-support/program.js';
import { CACHES_ON } from '../test-support/rig.js';

describe('an interrupt', () => {
  const BODY = `lmw 24,0(4); stmw 24,0x44(4); lswi 8,5,11; stswi 8,6,11; lwzu 12,0x1e(7); stwu 12,0x20(7)
    lwz 13,-3(4); stw 13,-1(4); lfd 1,-4(4); stfd 1,0x9c(4); dcbz 4,15
    lwarx 14,4,16; addi 14,14,1; stwcx. 14,4,16; mfcr 17; dcbf 4,15; sync`;
  const NAMES = ['CR', ...Array.from({ length: 28 }, (_, n) => `r${n + 4}`)];

  it.each([
    ['core_int', 0, 64],
    ['core_int', CACHES_ON, 32],
    ['core_cint', CACHES_ON, 64],
    ['core_sreset', CACHES_ON, 64],
  ] as const)('from %s at any cycle changes nothing, with HID0 = %i on a bus of %i bits', async (pin, HID0, bus) => {
    const outcome = async (delay?: number) => {
      const registers = {
        MSR: EE | CE | FP | DR,
        ...LOW_BATS,
        HID0,
        r4: DATA,
        r5: DATA + 1,
        r6: DATA + 0x7b,
        r7: DATA + 0x100,
        r15: 0x200,
        r16: 0x240,
      };
      const code = { 256: 'rfi', 1280: 'rfi', 2560: 'rfci' };
      const program = new Program(BODY, registers, { code, bus });
      const from = program.bench.cycle;
      if (delay !== undefined) await program.bench.cycles(delay).then(() => request(program, pin));
      await program.bench.until(() => program.over);
      const cycles = program.bench.cycle - from;
      await program.run();
      const traffic = program.accesses.map(
        ({ address, size, line, type }) => `${type.name} ${address} ${size} ${type.data === 'write' ? line : ''}`,
      );
      return { cycles, state: `${program.read(...NAMES)} ${traffic.sort()}` };
    };
    const { cycles, state } = await outcome();
    for (let delay = 0; delay < cycles; delay++) expect((await outcome(delay)).state, `in cycle ${delay}`).toBe(state);
  });
});
