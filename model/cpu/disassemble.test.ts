import { describe, expect, it } from 'vitest';
import { disassemble } from './disassemble.js';
import { INSTRUCTIONS } from './instructions/table.js';

describe('the disassembler', () => {
  it.each([
    [0x80610008, 'lwz r3,8(r1)'],
    [0x7c60202e, 'lwzx r3,0,r4'],
    [0x3860ffff, 'li r3,-1'],
    [0x7c832378, 'mr r3,r4'],
    [0x7c642e15, 'addo. r3,r4,r5'],
    [0x2f830000, 'cmpwi cr7,r3,0'],
    [0x4bfffff1, 'bl 0xff0'],
    [0x48000102, 'ba 0x100'],
    [0x419e0010, 'beq cr7,0x1010'],
    [0x4e800020, 'blr'],
    [0x7c0802a6, 'mflr r0'],
    [0x7c70fba6, 'mtspr 1008,r3 # HID0'],
    [0x7c754aa6, 'mfpurr r3 # IBCR'],
    [0xfc22193a, 'fmadd f1,f2,f4,f3'],
    [0xfc20102c, '.long 0xfc20102c'],
    [0x7c60202f, '.long 0x7c60202f # lwzx r3,0,r4'],
    [0x8c630001, '.long 0x8c630001 # lbzu r3,1(r3)'],
  ])('shows $1', (word, text) => {
    expect(disassemble(word, 0x1000)).toBe(text);
  });

  it("names a branch's target", () => {
    expect(disassemble(0x4bfffff1, 0x1000, (address) => (address === 0xff0 ? 'main+0x8' : undefined))).toBe(
      'bl ff0 <main+0x8>',
    );
  });

  it('has no two rows that match one word', () => {
    const overlap = (a, b) => a !== b && ((a.pattern ^ b.pattern) & a.mask & b.mask) === 0;
    expect(INSTRUCTIONS.filter((a) => INSTRUCTIONS.some((b) => overlap(a, b)))).toEqual([]);
  });
});
