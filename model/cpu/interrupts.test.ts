import { describe, expect, it } from 'vitest';
import { CE, DATA, EE, IP, ME, POW, Program, RI, request, run, START } from '../test-support/program.js';
import { CACHES_ON, wordAt } from '../test-support/rig.js';
import { eventsOf, pulse, type Request, snoopWithBadParity } from '../test-support/sideband.js';

const [EMCP, EBD, DOZE, NAP, SLEEP, ICE] = [0x80000000, 0x10000000, 0x800000, 0x400000, 0x200000, 0x8000];
const EBA = 0x20000000;
const COUNT = 'again: addi 3,3,1; bdnz again';
const PINS: [Request, number][] = [
  ['core_mcp', 0x200],
  ['core_sreset', 0x100],
  ['core_cint', 0xa00],
  ['core_smi', 0x1400],
  ['core_int', 0x500],
];

describe('an interrupt', () => {
  it.each(PINS)('from %s comes between two instructions', async (pin, offset) => {
    const MSR = EE | CE | ME | RI | IP;
    const program = new Program('addi 3,3,1;'.repeat(64), { MSR, HID0: EMCP | CACHES_ON });
    await program.bench.cycles(20);
    await request(program, pin);
    await program.run();
    const next = START + 4 * program.cpu.read('r3');
    const saved = [next, pin === 'core_mcp' ? MSR | 0x80000 : MSR];
    const kept = { core_mcp: IP, core_sreset: IP | ME, core_cint: IP | ME }[pin] ?? IP | ME | CE;
    expect(program.read('PC', 'MSR', 'HID0')).toEqual([
      0xfff00000 + offset,
      kept,
      EMCP + CACHES_ON - (offset === 0x100 ? ICE : 0),
    ]);
    expect(program.read('SRR0', 'SRR1', 'CSRR0', 'CSRR1')).toEqual(
      pin === 'core_cint' ? [0, 0, ...saved] : [...saved, 0, 0],
    );
  });

  it.each([
    ['core_int', CE],
    ['core_smi', CE],
    ['core_cint', EE],
    ['core_mcp', EE | CE],
  ] as const)('from %s is masked, and forgotten', async (pin, MSR) => {
    const program = new Program(`${COUNT}; mtspr 1008,5; mtmsr 4; nop; nop`, {
      MSR,
      CTR: 20,
      r4: EE | CE | ME,
      r5: EMCP,
    });
    await pulse(program.bench, pin);
    expect((await program.run()).vectors).toEqual([]);
  });

  it('is taken by priority, as soon as mtmsr enables it', async () => {
    const code = { 2560: 'rfci', 5120: 'rfi', 1280: 'rfi', 2304: 'rfi' };
    const program = new Program(`mtspr 22,0; ${COUNT}; mtmsr 4; next: nop`, { CTR: 9, r4: EE | CE }, { code });
    const { core } = program.bench;
    for (const [pin, offset] of PINS.slice(2)) {
      core.pins[pin].assert();
      core.on('exception', ({ vector }) => vector === offset && core.pins[pin].negate());
    }
    await program.run();
    const { next } = program.labels;
    expect(program.exceptions.map(({ vector, srr0 }) => [vector, srr0])).toEqual(
      [0xa00, 0x1400, 0x500, 0x900].map((vector) => [vector, next]),
    );
  });

  it('waits for earlier stores to end', async () => {
    const program = new Program('stw 3,0(4); mtmsr 5; nop', { r4: DATA, r5: EE });
    program.bench.memory.next({ address: DATA, waitStates: 30 });
    await request(program, 'core_int');
    const taken = program.bench.cycle;
    expect((await program.run()).accesses[0].end).toBeLessThan(taken);
  });
});

describe('the timers', () => {
  it.each([0x04, 0x06, 0x1c])('count every fourth bus clock with pllCfg %i', async (pllCfg) => {
    const program = new Program('b .', { MSR: EE, HID0: ICE, DEC: 9, TBL: 0xfffffffe }, { core: { pllCfg } });
    await program.bench.cycles(36);
    expect([program.read('DEC', 'TBU', 'TBL'), program.vectors]).toEqual([[0, 1, 7], []]);
    await program.bench.cycles(4);
    expect((await program.run()).exceptions).toEqual([{ kind: 'decrementer', vector: 0x900, srr0: START, srr1: EE }]);
  });

  it('latch and merge requests, also from a write', async () => {
    const source = 'mtspr 22,5; mtspr 22,6; mtspr 22,5; mtspr 22,6; mtspr 22,5; mtmsr 4; nop; nop';
    expect((await run(source, { r4: EE, r5: 1000, r6: -1000 }, { code: { 2304: 'rfi' } })).vectors).toEqual([0x900]);
  });

  it('hold while core_tben is negated', async () => {
    const program = new Program(`${COUNT}; mftb 4,268; mfspr 5,22`, { CTR: 9 });
    program.bench.core.pins.core_tben.negate();
    expect((await program.run()).read('r4', 'r5')).toEqual([0, 0xffffffff]);
  });
});

describe('a machine check', () => {
  const TEA = 0x40000;
  const failing = (source: string, registers = {}, response: object = { tea: true }, more = {}) => {
    const program = new Program(source, { MSR: ME | RI, r3: 7, r4: DATA, CTR: 20, ...registers }, more);
    program.bench.memory.next({ address: DATA, ...response });
    return program;
  };

  it.each([0, CACHES_ON])('from TEA on a load names it and leaves its registers, with HID0 = %i', async (HID0) => {
    const program = await failing('sync; lwzu 3,4(4); sync', { HID0 }).run();
    expect(program.exceptions).toEqual([
      { kind: 'machine-check', vector: 0x200, srr0: START + 4, srr1: TEA | ME | RI },
    ]);
    expect(program.read('r3', 'r4', 'MSR')).toEqual([7, DATA, 0]);
  });

  it.each([0, CACHES_ON])('from TEA on a store comes by the next sync, with HID0 = %i', async (HID0) => {
    const program = await failing('stw 3,0(4); sync; li 3,1', { HID0 }).run();
    expect([program.read('PC', 'SRR0', 'r3'), program.cpu.read('SRR1') >>> 16]).toEqual([[0x200, START + 4, 7], 4]);
  });

  it.each([0, CACHES_ON])('from TEA on a fetch names its address, with HID0 = %i', async (HID0) => {
    const program = await failing(`b ${DATA}`, { HID0 }).run();
    expect([program.read('PC', 'SRR0', 'SRR1'), program.cpu.halted]).toEqual([[0x200, DATA, TEA | ME | RI], undefined]);
  });

  it.each(['stw 3,0x40(4)', 'lwz 3,0x10(4)'])('discards a queued store, and the %s behind it', async (source) => {
    const program = new Program(`stw 3,0(4); ${source}; sync`, { MSR: ME | RI, HID0: EMCP | ICE, r4: DATA });
    program.bench.memory.next({ address: DATA, artry: true, times: 1000 });
    await program.bench.cycles(40);
    const pin = program.bench.core.pins.core_mcp;
    pin.assert();
    await program.bench.until(() => program.over);
    await program.bench.cycles(30);
    pin.negate();
    expect([program.read('SRR1'), program.traffic.filter((each) => !each.endsWith('retried'))]).toEqual([
      [0x80000 | ME],
      [],
    ]);
    program.bench.close();
  });

  it('never calls itself recoverable if that would repeat a stwcx. that has stored', async () => {
    for (let delay = 0; delay < 45; delay++) {
      const source = 'again: lwarx 3,0,4; addi 3,3,1; stwcx. 3,0,4; bne again';
      const program = new Program(source, { MSR: ME | RI, HID0: EMCP | ICE, r4: DATA }, { code: { 512: 'rfi' } });
      await program.bench.cycles(delay);
      await request(program, 'core_mcp');
      await program.run();
      if (program.exceptions[0].srr1 & RI)
        expect(program.bench.memory.peek(DATA, 4), `in cycle ${delay}`).toBe(wordAt(DATA) + 1);
    }
  });

  it.each([
    [EBD, [0x20000]],
    [0, []],
  ])('from bad parity needs HID0 = EBD, here %i', async (HID0, causes) => {
    const program = await failing(`lwz 5,0(4); ${COUNT}`, { HID0 }, { badParityBeat: 0 }).run('data-parity');
    expect(program.exceptions.map(({ srr1 }) => srr1 & 0xffff0000)).toEqual(causes);
  });

  it('from bad parity on a snooped address comes between two instructions', async () => {
    const program = new Program('b .', { MSR: EE | ME | RI, HID0: EBA | ICE });
    await program.bench.cycles(40);
    await snoopWithBadParity(program.bench);
    await program.run('ts-without-grant');
    expect(program.read('PC', 'SRR0', 'SRR1')).toEqual([0x200, START, 0x10000 | EE | ME | RI]);
  });

  it.each(['lwz 3,0(4)', 'stw 3,0(4); sync', `b ${DATA}`])('is a checkstop without MSR[ME], for %s', async (source) => {
    const program = failing(`${source}; li 3,1`, { MSR: 0 });
    const checkstops = eventsOf(program.bench, 'checkstop');
    await program.run();
    expect([checkstops, program.vectors, program.read('r3')]).toEqual([[{ cause: 'tea' }], [], [7]]);
  });
});

describe('checkstop and hard reset', () => {
  it('core_ckstp_in stops the program and its timers, until hard reset starts it again', async () => {
    const program = new Program(COUNT, { CTR: 50 });
    const { bench } = program;
    await bench.cycles(30);
    bench.core.pins.core_ckstp_in.assert();
    await bench.cycles(5);
    const state = program.read('r3', 'PC', 'TBL');
    await bench.cycles(30);
    expect([bench.core.state, program.read('r3', 'PC', 'TBL')]).toEqual(['checkstop', state]);
    const reset = bench.hardReset();
    await bench.cycles(5);
    bench.core.pins.core_ckstp_in.negate();
    await reset;
    expect((await program.run()).read('r3')).toEqual([50]);
  });

  it('hard reset at any cycle boots from the vector, with the registers of reset', async () => {
    const boot =
      'mfspr 3,272; mfspr 4,1008; mfmsr 5; mfspr 6,26; mfcr 7; mfspr 8,976; stmw 29,0x100(0); li 9,-1; mtspr 272,9; mtspr 26,9; mtcrf 0xff,9; ori 9,4,0xc000; mtspr 1008,9; stw 9,0x200(0); b .';
    const program = new Program('nop', {}, { grades: { 'hreset-short': 'off' }, code: { 4293918976: boot } });
    const { bench, cpu } = program;
    cpu.start();
    for (let delay = 0; delay < 90; delay++) {
      await bench.cycles(delay);
      await bench.hardReset({ cycles: 8 });
      await bench.until(() => cpu.halted !== undefined);
      expect(program.read('r3', 'r4', 'r5', 'r6', 'r7', 'r8')).toEqual([0, 0, IP, 0, 0, 0]);
      await bench.hardReset({ cycles: 8 });
    }
    await program.run();
  });
});

describe.each([
  ['doze', DOZE],
  ['nap', NAP],
  ['sleep', SLEEP],
] as const)('%s', (mode, bit) => {
  async function asleep(registers = {}): Promise<Program> {
    const code = { 256: 'rfi', 512: 'rfi', 1280: 'rfi', 2304: 'rfi', 2560: 'rfci', 5120: 'rfi' };
    const program = new Program(
      'stw 4,0(5); mtmsr 4; next: li 3,1',
      { HID0: bit + EMCP, r4: POW | EE | CE | ME, r5: DATA, ...registers },
      { code },
    );
    const { bench } = program;
    await bench.cycles(40);
    expect([bench.core.pins.core_qreq.asserted, program.traffic.length]).toEqual([mode !== 'doze', 1]);
    bench.core.pins.core_qack.assert(mode !== 'doze');
    await bench.cycles(8);
    bench.core.pins.core_qack.negate();
    const fetches = program.fetches.length;
    await bench.cycles(20);
    expect([bench.core.powerMode, program.read('r3'), program.fetches.length]).toEqual([mode, [0], fetches]);
    return program;
  }

  it.each(PINS)('ends on %s, and the program goes on', async (pin, vector) => {
    const program = await asleep();
    await request(program, pin);
    await program.run();
    expect(program.exceptions).toMatchObject([{ vector, srr0: program.labels.next }]);
    expect([program.bench.core.powerMode, program.read('r3', 'MSR')]).toEqual(['full', [1, EE | CE | ME]]);
  });

  it('ends on the decrementer, but for sleep', async () => {
    const program = await asleep({ DEC: 25 });
    await program.bench.cycles(100);
    expect(program.vectors).toEqual(mode === 'sleep' ? [] : [0x900]);
    await request(program, 'core_int');
    await program.run();
  });

  it('is a halt with interrupts off, which MCP still ends', async () => {
    const program = await asleep({ r4: POW | ME });
    await pulse(program.bench, 'core_int');
    expect([program.cpu.halted, program.vectors]).toEqual(['endless-sleep', []]);
    await request(program, 'core_mcp');
    expect((await program.run()).read('r3')).toEqual([1]);
  });
});

it('TLBISYNC holds the program at tlbsync, and only there', async () => {
  const program = new Program('li 3,1; tlbie 3; tlbsync; li 3,2');
  const pin = program.bench.core.pins.core_tlbisync;
  pin.assert();
  await program.bench.cycles(60);
  expect(program.read('r3', 'PC')).toEqual([1, START + 8]);
  pin.negate();
  expect((await program.run()).read('r3')).toEqual([2]);
});
