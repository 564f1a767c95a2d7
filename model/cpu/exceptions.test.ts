import { describe, expect, it } from 'vitest';
import {
  BE,
  CE,
  DATA,
  DR,
  EE,
  FE0,
  FE1,
  FP,
  ILE,
  IP,
  IR,
  LE,
  LET,
  LOW_BATS,
  ME,
  PR,
  RI,
  run,
  SE,
  START,
  TGPR,
} from '../test-support/program.js';
import { CACHES_ON, wordAt } from '../test-support/rig.js';

const [FP_ENABLED, ILLEGAL, PRIVILEGED, TRAP] = [0x100000, 0x80000, 0x40000, 0x20000];
const word = (opcode: number, extended = 0) => `.long ${((opcode << 26) | (extended << 1)) >>> 0}`;

describe('entry to an exception', () => {
  it('saves MSR[16-31], keeps ILE, ME, CE and IP, and leaves DAR and DSISR', async () => {
    const low = EE | PR | FP | ME | FE0 | FE1 | BE | CE | IP | IR | DR | RI;
    const program = await run('sc', { ...LOW_BATS, MSR: low | TGPR | ILE, DAR: 5, DSISR: 6, SRR1: 0xffffffff });
    expect(program.exceptions).toEqual([{ kind: 'system-call', vector: 0xfff00c00, srr0: START + 4, srr1: low }]);
    expect(program.read('MSR', 'PC', 'SRR0', 'SRR1', 'DAR', 'DSISR')).toEqual([
      ...[ILE | ME | CE | IP | LE, 0xfff00c00, START + 4, low, 5, 6],
    ]);
  });

  it('clears LE without ILE', async () => {
    const program = await run('sc', { MSR: LE }, { endian: 'modified' });
    expect(program.read('MSR', 'SRR1')).toEqual([0, LE]);
  });
});

describe('the program exception', () => {
  const OF_64_BITS = [
    9, 21, 27, 53, 58, 68, 73, 84, 149, 181, 214, 233, 341, 373, 434, 457, 489, 498, 539, 794, 826, 986,
  ];

  it.each([
    ...['fsqrt 1,2', word(59, 22), 'tlbia', word(31, 758), word(19, 18), word(63, 814), word(63, 815), word(63, 846)],
    ...[0, 1, 2, 4, 5, 6, 9, 22, 30, 56, 57, 58, 60, 61, 62].map((opcode) => word(opcode)),
    ...OF_64_BITS.map((code) => word(31, code)),
  ])('calls %s illegal, whatever PR and FP are', async (source) => {
    const program = await run(`nop; ${source}`, { MSR: PR });
    expect(program.exceptions).toEqual([{ kind: 'program', vector: 0x700, srr0: START + 4, srr1: ILLEGAL | PR }]);
  });

  it.each([0, PR])('calls rfci illegal on the G2, with MSR %i', async (MSR) => {
    const program = await run('rfci', { MSR }, { core: { variant: 'G2' } });
    expect(program.read('PC', 'SRR1')).toEqual([0x700, ILLEGAL | MSR]);
  });

  it.each([
    ...['mfmsr 3', 'mtmsr 3', 'rfi', 'rfci', 'mtsr 1,3', 'mfsr 3,1', 'mtsrin 3,4', 'mfsrin 3,4', 'dcbi 0,4'],
    ...['tlbie 4', 'tlbsync', 'tlbld 4', 'tlbli 4'],
  ])('calls %s privileged', async (source) => {
    const program = await run(source, { MSR: PR, r3: 7 });
    expect(program.read('PC', 'SRR0', 'SRR1', 'r3')).toEqual([0x700, START, PRIVILEGED | PR, 7]);
  });

  it.each([
    ...[
      'frsqrte 1,2',
      word(59, 24),
      word(63, 23),
      'stfiwx 1,0,4',
      'eciwx 3,0,4',
      'ecowx 3,0,4',
      'sync',
      'eieio',
      'isync',
    ],
    ...['dcbf 0,4', 'dcbst 0,4', 'dcbz 0,4', 'dcbt 0,4', 'dcbtst 0,4', 'icbi 0,4', 'twi 4,4,0'],
    // lwsync, and isync and lwzx with a reserved bit set.
    ...['.long 0x7c2004ac', '.long 0x4c00012d', '.long 0x7c60202f'],
  ])('lets user code run %s', async (source) => {
    expect((await run(source, { MSR: PR | FP, r4: DATA, EAR: 0x80000000 })).vectors).toEqual([]);
  });

  it.each(['trap', 'twi 4,3,7'])('is taken by %s', async (source) => {
    expect((await run(source, { r3: 7 })).read('PC', 'SRR0', 'SRR1')).toEqual([0x700, START, TRAP | ME]);
  });

  it.each([FE0, FE1, FE0 | FE1, 0])(
    'is precise for an enabled zero divide in mode %i, unless that is 0',
    async (mode) => {
      const program = await run('fdiv 3,1,2', { MSR: FP | mode, FPSCR: 0x10, f1: 0x3ff0000000000000n, f2: 0n });
      const taken = [{ vector: 0x700, srr0: START, srr1: FP_ENABLED | FP | mode }];
      expect(program.exceptions).toMatchObject(mode ? taken : []);
    },
  );

  it('is taken when mtfsb1 enables an exception that has occurred', async () => {
    const program = await run('mtfsb1 27', { MSR: FP | FE0, FPSCR: 0x04000000 });
    expect(program.read('PC', 'SRR0', 'SRR1')).toEqual([0x700, START, FP_ENABLED | FP | FE0]);
  });

  it.each(['mtmsr 3', 'rfi'])('is taken when %s turns on FE0 with FEX set', async (source) => {
    const registers = { MSR: FP, FPSCR: 0x04000010, r3: FP | FE0, SRR0: START + 4, SRR1: FP | FE0 };
    const program = await run(`${source}; li 5,1`, registers);
    // The architecture has SRR0 name the next instruction here, and SRR1[15] say so.
    expect(program.read('PC', 'SRR0', 'SRR1', 'r5')).toEqual([0x700, START + 4, FP_ENABLED | 0x10000 | FP | FE0, 0]);
  });
});

it.each(['fadd 1,2,3', 'fmr 1,2', 'mffs 1', 'mtfsb1 3', 'lfd 1,0(4)', 'stfs 1,1(4)', 'lfsux 1,4,0', 'stfiwx 1,0,4'])(
  '%s needs MSR[FP], before anything else is checked',
  async (source) => {
    const program = await run(source, { MSR: DR, r4: DATA });
    expect(program.exceptions).toEqual([{ kind: 'fp-unavailable', vector: 0x800, srr0: START, srr1: DR }]);
  },
);

describe('the alignment exception', () => {
  // DSISR[15-21], from the architecture's table of them.
  it.each([
    ['lfs 7,2(4)', 0b00_0_1000],
    ['lfd 7,2(4)', 0b00_0_1001],
    ['stfs 7,2(4)', 0b00_0_1010],
    ['stfd 7,2(4)', 0b00_0_1011],
    ['lfsu 7,2(4)', 0b00_1_1000],
    ['stfdu 7,2(4)', 0b00_1_1011],
    ['lmw 7,2(4)', 0b00_0_0111],
    ['stmw 7,2(4)', 0b00_1_0111],
    ['lwarx 7,4,5', 0b00_0_0000],
    ['stwcx. 7,4,5', 0b10_0_0010],
    ['eciwx 7,4,5', 0b10_1_0100],
    ['ecowx 7,4,5', 0b10_1_0110],
    ['lfsx 7,4,5', 0b11_0_1000],
    ['lfdux 7,4,5', 0b11_1_1001],
    ['stfdx 7,4,5', 0b11_0_1011],
    ['stfiwx 7,4,5', 0b11_0_1111],
  ])('is taken by a misaligned %s, before translation and EAR', async (source, code) => {
    const program = await run(source, { MSR: FP | DR, r4: DATA, r5: 2, r7: 9 });
    expect(program.exceptions).toEqual([{ kind: 'alignment', vector: 0x600, srr0: START, srr1: FP | DR }]);
    const address = DATA + (source.includes('mw') ? 6 : 2);
    expect(program.read('DSISR', 'DAR', 'r4', 'r7')).toEqual([(code << 10) | (7 << 5) | 4, address, DATA, 9]);
    expect(program.traffic).toEqual([]);
  });

  it.each([
    ['lmw 7,0(4)', 0b00_0_0111, 4],
    ['stmw 7,0(4)', 0b00_1_0111, 4],
    ['lswx 7,4,0', 0b01_0_1000, 0],
    ['lswi 7,4,4', 0b01_0_1001, 0],
    ['stswx 7,4,0', 0b01_0_1010, 0],
    ['stswi 7,4,4', 0b01_0_1011, 0],
  ])('is taken by %s in both little-endian modes', async (source, code, offset) => {
    for (const [endian, HID2] of [
      ['modified', 0],
      ['true', LET],
    ] as const) {
      const program = await run(source, { MSR: LE, HID2, r4: DATA, XER: 4 }, { endian });
      expect(program.read('PC', 'DSISR', 'DAR')).toEqual([0x600, (code << 10) | (7 << 5) | 4, DATA + offset]);
    }
  });

  it.each([0x40, 0x20])('is taken by dcbz with the WIMG bit %i', async (bit) => {
    const program = await run('dcbz 4,5', { MSR: DR, DBAT0U: 3, DBAT0L: 2 | bit, HID0: CACHES_ON, r4: DATA, r5: 9 });
    expect(program.read('PC', 'DSISR', 'DAR')).toEqual([0x600, (0b10_1_1111 << 10) | 4, DATA + 9]);
  });

  it('is taken by a dcbz that misses a locked cache, and not with the cache off', async () => {
    expect((await run('dcbz 0,4', { HID0: CACHES_ON | 0x1000, r4: DATA })).read('PC', 'DAR')).toEqual([0x600, DATA]);
    expect((await run('dcbz 0,4', { r4: DATA })).vectors).toEqual([]);
  });

  it.each(['lfd 1,4(4)', 'lwz 3,1(4)', 'sth 3,7(4)', 'lswi 5,4,7', 'lwz 3,-2(4)'])(
    'is not taken by %s',
    async (source) => {
      expect((await run(source, { MSR: FP | DR, ...LOW_BATS, r4: DATA })).vectors).toEqual([]);
    },
  );

  it.each([
    ['lwz 3,-2(4)', DR, [0x600]],
    ['stfd 3,-4(4)', DR, [0x600]],
    ['lwz 3,2(4)', DR, []],
    ['lwz 3,-2(4)', 0, []],
    ['lmw 30,-4(4)', DR, []],
  ])('with pageCrossingTraps, %s with MSR %i leads to %j', async (source, msr, vectors) => {
    const program = await run(source, { MSR: FP | msr, ...LOW_BATS, r4: DATA }, { core: { pageCrossingTraps: true } });
    expect(program.vectors).toEqual(vectors);
  });
});

describe('eciwx and ecowx', () => {
  it.each([
    ['eciwx 3,0,4', 0],
    ['ecowx 3,0,4', 0x02000000],
  ])('%s is a DSI without EAR[E], before a TLB miss, and with W = 1', async (source, store) => {
    const disabled = await run(source, { MSR: DR, r4: DATA });
    expect(disabled.read('PC', 'DSISR', 'DAR')).toEqual([0x300, 0x00100000 | store, DATA]);
    const through = await run(source, { MSR: DR, r4: DATA, EAR: 0x80000000, DBAT0U: 3, DBAT0L: 0x42 });
    expect(through.read('PC', 'DSISR', 'DAR')).toEqual([0x300, 0x04000000 | store, DATA]);
  });
});

describe('trace', () => {
  const code = { 3328: 'rfi', 3072: 'rfi', 1792: 'mfspr 9,26; addi 9,9,4; mtspr 26,9; rfi' };
  /** Which instruction is next at each trace exception, counted from the first. */
  const traced = async (source: string, MSR: number, more = {}) => {
    const { exceptions } = await run(`${source}; isync; mtmsr 0; isync; isync`, { MSR, r4: DATA, ...more }, { code });
    const places = exceptions.filter(({ kind }) => kind === 'trace').map(({ srr0 }) => (srr0 - START) / 4);
    return places.filter((place) => place <= source.split(';').length);
  };

  it('follows each instruction but isync, sc and one that faults', async () => {
    expect(await traced('nop; isync; lwz 3,0(4); sc; stmw 29,0(4); trap; b on; nop; on: sync', SE)).toEqual([
      1, 3, 5, 8, 9,
    ]);
  });

  it.each([
    ['rfi', 'SRR'],
    ['rfci', 'CSRR'],
  ])('does not follow %s', async (source, saved) => {
    expect(await traced(`${source}; nop`, SE, { [`${saved}0`]: START + 4, [`${saved}1`]: SE })).toEqual([2]);
  });

  it('with BE follows each branch, taken or not', async () => {
    expect(await traced('nop; beq on; b on; nop; on: nop', BE)).toEqual([2, 4]);
  });

  it('saves the MSR alone, after the instruction has had its effect', async () => {
    const program = await run('lwz 3,0(4); nop', { MSR: SE | RI, r4: DATA });
    expect(program.read('PC', 'SRR0', 'SRR1', 'MSR', 'r3')).toEqual([0xd00, START + 4, SE | RI, 0, wordAt(DATA)]);
  });
});
