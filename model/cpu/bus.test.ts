import { describe, expect, it } from 'vitest';
import {
  DATA,
  DR,
  ENDIAN_REGISTERS,
  type Endian,
  FP,
  LOW_BATS,
  loadTlb,
  Program,
  run,
  START,
  setMsr,
} from '../test-support/program.js';
import { brief, byteAt, CACHES_ON, wordAt } from '../test-support/rig.js';

const [ICE, DCE, ILOCK, ICFI] = [0x8000, 0x4000, 0x2000, 0x800];
const LOOP = 'again: nop; nop; bdnz again';
/** The fetches of a program, but for those of the branch that follows it. */
const fetchesOf = ({ fetches, labels }: Program) => fetches.filter(({ address }) => address < labels.end).map(brief);

describe('fetches', () => {
  it('fill a line from the critical double word, once, and no further line', async () => {
    const program = await run(`nop; nop; nop; ${LOOP}`, { HID0: ICE, CTR: 3, PC: START + 12 });
    expect(program.fetches.map(brief)).toEqual(['rwitm 4008/32']);
  });

  it.each([0, ICE | ILOCK])('with HID0 = %i read each double word on every pass', async (HID0) => {
    const program = await run(`nop; ${LOOP}`, { HID0, CTR: 2 });
    expect(fetchesOf(program)).toEqual(['read 4000/8', 'read 4008/8', 'read 4000/8', 'read 4008/8']);
    expect(program.fetches.every(({ cacheInhibited, global }) => cacheInhibited && !global)).toBe(true);
  });

  it('read a word at a time on the 32-bit bus', async () => {
    expect(fetchesOf(await run('nop; nop', {}, { bus: 32 }))).toEqual(['read 4000/4', 'read 4004/4']);
    const modified = await run('nop; nop', ENDIAN_REGISTERS.modified, { bus: 32, endian: 'modified' });
    expect(fetchesOf(modified)).toEqual(['read 4004/4', 'read 4000/4']);
  });

  it.each([
    ['nop', ICE, 1],
    ['icbi 0,4', ICE, 2],
    ['icbi 6,4', ICE, 2],
    ['icbi 7,4', ICE, 1],
    [`mfspr 8,1008; ori 9,8,${ICFI}; mtspr 1008,9; mtspr 1008,8`, ICE, 2],
    ['nop', 0, 2],
  ])('of code that has changed, after %s with HID0 = %i, give version %i', async (action, HID0, version) => {
    const source = `bl 0x4400; stw 5,0(4); dcbst 0,4; sync; ${action}; isync; bl 0x4400`;
    // r5 is `li 3,2`; r6 leads to another line of the set, and r7 to another set.
    const registers = { HID0: HID0 | DCE, r4: 0x4400, r5: 0x38600002, r6: 0x1000, r7: 32 };
    expect((await run(source, registers, { code: { 17408: 'li 3,1; blr' } })).read('r3')).toEqual([version]);
  });
});

describe('uncached operands', () => {
  // biome-ignore format: a table
  it.each([
    ['lmw 29,4(4)', 'read', '8004/4 8008/4 800c/4'],
    ['stmw 29,0(4)', 'write-with-flush', '8000/4 8004/4 8008/4'],
    ['lswi 6,4,7', 'read', '8000/4 8004/3'],
    ['lswi 6,5,10', 'read', '8001/3 8004/1 8005/3 8008/1 8009/2'],
    ['stswi 6,5,5', 'write-with-flush', '8001/3 8004/1 8005/1'],
    ['lfd 1,0(4)', 'read', '8000/8'],
    ['stfd 1,8(4)', 'write-with-flush', '8008/8'],
    ['lfd 1,4(4)', 'read', '8004/4 8008/4'],
    ['stfd 1,4(4)', 'write-with-flush', '8004/4 8008/4'],
    ['lhz 3,1(4)', 'read', '8001/2'],
    ['lhz 3,3(4)', 'read', '8003/1 8004/1'],
    ['stw 3,6(4)', 'write-with-flush', '8006/2 8008/2'],
    ['lwarx 3,0,4; stwcx. 3,0,4; stwcx. 3,0,4', '', 'read-atomic 8000/4,write-with-flush-atomic 8000/4'],
    ['eciwx 3,0,4; ecowx 3,0,4', '', 'eciwx 8000/4,ecowx 8000/4'],
    ['stw 3,0(4); sync; eieio; isync; tlbie 4; tlbsync; icbi 0,4; lwz 3,8(4)', '', 'write-with-flush 8000/4,read 8008/4'],
  ])('of %s make these transactions, on both buses', async (source, type, pieces) => {
    const expected = type ? pieces.split(' ').map((piece) => `${type} ${piece}`) : pieces.split(',');
    for (const bus of [64, 32] as const)
      expect((await run(source, { MSR: FP, EAR: 0x80000000, r4: DATA, r5: DATA + 1 }, { bus })).traffic).toEqual(expected);
  });

  it('of the first page are accessed again after a miss on the second', async () => {
    const handler = 'mfspr 0,976; li 1,0x1082; mtspr 982,1; tlbld 0; rfi';
    const source = `${loadTlb('tlbld', 0x20000, 0, 0x9082)}; ${setMsr(DR)}; stmw 29,0xff8(4)`;
    const { accesses } = await run(source, { r4: 0x20000 }, { code: { 4608: handler } });
    expect(accesses.map(({ address }) => address)).toEqual([0x9ff8, 0x9ffc, 0x9ff8, 0x9ffc, 0x1000]);
  });
});

describe('the choices that the architecture leaves open', () => {
  it.each([
    ['lswi 4,5,8', 'r5', 4, 0],
    ['lswx 4,0,5', 'r5', 4, 0],
    ['lmw 29,0(30)', 'r30', 4, 1],
    ['lwzu 5,4(5)', 'r5', 4, 1],
    ['lwzu 3,0x100(0)', 'r3', 0x100 - DATA, 1],
  ])('%s lets the loaded %s win', async (source, register, offset, warnings) => {
    const program = await run(source, { r5: DATA, r30: DATA, XER: 8 });
    expect([program.cpu.read(register), program.misuses.length]).toEqual([wordAt(DATA + offset), warnings]);
  });

  it('stwcx. does not compare addresses, and an exception keeps the reservation', async () => {
    const source = 'lwarx 3,0,4; sc; stwcx. 6,0,5; mfcr 7; stwcx. 3,0,5';
    const program = await run(source, { r4: DATA, r5: 0x9000, r6: 66, XER: 0x80000000 }, { code: { 3072: 'rfi' } });
    expect([program.read('r7', 'CR'), program.bench.memory.peek(0x9000, 4)]).toEqual([[0x30000000, 0x10000000], 66]);
  });
});

describe.each<Endian>(['big', 'modified', 'true'])('the %s-endian mode', (endian) => {
  const FRAMES = [0x31000, 0x77000];
  const PAGE = 0x20000;
  /** Where an operand's bytes are in memory, most significant first. */
  const placesOf = (offset: number, size: number): number[] =>
    Array.from({ length: size }, (_, n) => {
      const at = offset + (endian === 'big' ? n : size - 1 - n);
      return (FRAMES[at >> 12] + (at & 0xfff)) ^ (endian === 'modified' ? 7 : 0);
    });
  const hexOf = (bytes: number[]) => BigInt(`0x${Buffer.from(bytes).toString('hex')}`);
  const FORMS = [
    ['lbzx', 'stbx', 1],
    ['lhzx', 'sthx', 2],
    ['lwzx', 'stwx', 4],
    ['lhbrx', 'sthbrx', 2],
    ['lwbrx', 'stwbrx', 4],
    ['lfdx', 'stfdx', 8],
  ] as const;

  it.each([
    [0, 64],
    [0, 32],
    [CACHES_ON, 64],
    [CACHES_ON, 32],
  ] as const)(
    'moves operands at each offset around the end of a page, with HID0 = %i on a bus of %i bits',
    async (HID0, bus) => {
      const { MSR, HID2 } = ENDIAN_REGISTERS[endian];
      const cases = FORMS.flatMap((form) =>
        Array.from({ length: 12 }, (_, n) => [0xff8 + n, ...form] as const).filter(
          ([at]) => form[2] < 8 || at % 4 === 0,
        ),
      );
      const setup = FRAMES.map((frame, n) => loadTlb('tlbld', PAGE + 0x1000 * n, 0, frame | 0x82)).join(';');
      // The stored value is loaded back, so that it comes from the cache, and is then flushed to be seen in memory.
      const steps = cases.map(
        ([at, load, store], n) => `li 5,${at}; ${load} 6,4,5; ${store} 7,4,5; ${load} 8,4,5
        dcbf 4,9; dcbf 4,10; sync; step${n}: b step${n}`,
      );
      const registers = { ...LOW_BATS, HID0, HID2, MSR, r4: PAGE, r9: 0xfe0, r10: 0x1000 };
      const program = new Program(`${setup}; ${setMsr(MSR | DR | FP)}; ${steps.join(';')}`, registers, { endian, bus });
      const { bench, cpu, labels } = program;
      const written = new Map<number, number>();
      for (const [n, [at, load, , size]] of cases.entries()) {
        const places = load.includes('br') ? placesOf(at, size).reverse() : placesOf(at, size);
        const bytes = places.map((_, index) => (0x81 + 17 * index + n) & 0xff);
        const read = (register: number) => BigInt(cpu.read(`${size === 8 ? 'f' : 'r'}${register}`));
        cpu.write(
          size === 8 ? 'f7' : 'r7',
          size === 8 ? hexOf(bytes) : Number(hexOf([0xee, 0xee, 0xee, ...bytes].slice(-4))),
        );
        await bench.until(() => cpu.pc === labels[`step${n}`]);
        expect([read(6), read(8)], `${load} at ${at}`).toEqual([
          hexOf(places.map((place) => written.get(place) ?? byteAt(place))),
          hexOf(bytes),
        ]);
        for (const [index, place] of places.entries()) written.set(place, bytes[index]);
        const around = placesOf(0xff0, 32);
        expect(around.map((place) => bench.memory.peek(place, 1))).toEqual(
          around.map((place) => written.get(place) ?? byteAt(place)),
        );
        cpu.write('PC', cpu.pc + 4);
      }
      expect((await program.run()).vectors).toEqual([]);
    },
  );

  it.each([0, CACHES_ON])('runs under a big-endian handler, with HID0 = %i', async (HID0) => {
    const { MSR, HID2 } = ENDIAN_REGISTERS[endian];
    const program = new Program('li 3,1; sc; addi 3,3,4', { MSR: MSR & 1, HID2, HID0 }, { endian, code: { 3072: '' } });
    program.bench.memory.poke(0xc00, 8, 0x38630002_4c000064n);
    expect((await program.run()).read('r3', 'MSR')).toEqual([7, MSR & 1]);
  });
});

it('core_tle boots a G2_LE in true little-endian mode', async () => {
  const code = { 4293918976: `li 3,0x1122; sth 3,0x100(0); set 4,${START}; mtspr 9,4; bctr` };
  const program = new Program('nop', {}, { code, endian: 'true', core: { tle: true } });
  program.cpu.start();
  await program.run();
  expect([program.read('MSR'), program.bench.memory.peek(0x100, 2)]).toEqual([[0x10041], 0x2211]);
});
