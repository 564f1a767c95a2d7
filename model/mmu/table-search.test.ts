import { expect, it } from 'vitest';
import { DR, IR, LOW_BATS, ME, Program } from '../test-support/program.js';
import { CACHES_ON } from '../test-support/rig.js';

const [TABLE, VSID, BASE, PAGES] = [0x100000, 0x1234, 0x30000000, 6];
const [R, C] = [0x100, 0x80];
/** These all fall in one set of the TLB, so they evict one another. */
const pageAt = (n: number) => BASE + n * 0x20000;
const frameOf = (n: number) => 0x200000 + 0x3000 * n;

/** Searches both groups, sets the PTE's bits and loads the entry. Where there is none, it goes on to `fault`. */
const handler = (compare: number, miss: number, load: string, bits: number, fault: number) => `
  mfspr 3,${compare}; mfspr 2,978; mfspr 0,9
  group: li 1,8; mtspr 9,1; addi 2,2,-8
  next: lwzu 1,8(2); cmpw 1,3; beq found; bdnz next
  andi. 1,3,0x40; bne absent; ori 3,3,0x40; mfspr 2,979; b group
  found: lwz 1,4(2); ori 1,1,${bits}; stw 1,4(2); mtspr 982,1; mtspr 9,0
  mfspr 3,27; mtcrf 0x80,3; mfspr 0,${miss}; ${load} 0; rfi
  absent: mtspr 9,0; mfspr 3,27; mtcrf 0x80,3; mfspr 1,${miss}; mtspr 19,1; lis 1,0x4000; mtspr 18,1
  mfmsr 0; xoris 0,0,2; mtmsr 0; b ${fault}`;

/** Odd pages are in their secondary group. */
function entryOf(n: number): number {
  const hash = VSID ^ ((pageAt(n) >>> 12) & 0xffff);
  return TABLE + (((n & 1 ? ~hash : hash) & 0x3ff) << 6) + 8 * (n + 2);
}

it.each([0, CACHES_ON])('a handler maps code and data from a hashed page table, with HID0 = %i', async (HID0) => {
  const source = `li 5,4; mtspr 9,5; cmpw 5,5
    fill: stw 4,0(4); addis 4,4,2; bdnz fill
    lwz 6,0(4); addis 4,4,2; mtspr 9,4; set 7,back; mtspr 8,7; bctr
    back: lis 4,0x3000; lwz 8,0(4); set 9,${TABLE}; li 5,0x800; mtspr 9,5; mfcr 10; lwz 11,0x1000(4)`;
  const code = {
    4096: handler(981, 980, 'tlbli', R, 0x400),
    4352: handler(977, 976, 'tlbld', R, 0x300),
    4608: handler(977, 976, 'tlbld', R | C, 0x300),
    768: 'flush: dcbf 0,9; addi 9,9,32; bdnz flush; sync; b .',
    [frameOf(5)]: 'li 12,55; blr',
  };
  const registers = {
    ...LOW_BATS,
    HID0,
    MSR: ME | IR | DR,
    SDR1: TABLE,
    SR3: VSID,
    r0: 10,
    r1: 11,
    r2: 12,
    r3: 13,
    r4: BASE,
  };
  const program = new Program(source, registers, { code, memory: { fill: 0 } });
  const { memory } = program.bench;
  const pages = Array.from({ length: PAGES }, (_, n) => n);
  for (const n of pages) {
    memory.poke(entryOf(n), 4, 0x80000000 + (VSID << 7) + (n & 1 ? 0x40 : 0));
    memory.poke(entryOf(n) + 4, 4, frameOf(n) | 2);
  }
  memory.poke(frameOf(4), 4, 44);
  await program.run();
  expect(program.vectors).toEqual([0x1200, 0x1200, 0x1200, 0x1200, 0x1100, 0x1000, 0x1100, 0x1100]);
  expect(program.read('r0', 'r1', 'r2', 'r3', 'r6', 'r8', 'r10', 'r12')).toEqual([
    10,
    11,
    12,
    13,
    44,
    BASE,
    0x20000000,
    55,
  ]);
  expect(program.read('DAR', 'DSISR')).toEqual([BASE + 0x1000, 0x40000000]);
  expect(pages.map((n) => memory.peek(entryOf(n) + 4, 4) & (R | C))).toEqual([R | C, R | C, R | C, R | C, R, R]);
});
