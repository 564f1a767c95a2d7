import { describe, expect, it } from 'vitest';
import { DATA, DR, FP, LOW_BATS, ME, Program, run, START } from '../test-support/program.js';
import { CACHES_ON } from '../test-support/rig.js';

const PASSES = 40;

/** The core clocks of one pass of a loop that runs from the caches, from the difference between two counts. */
async function clocksOf(body, registers = {}, pllCfg = 4, ratio = 2) {
  const cycles = [];
  for (const CTR of [PASSES, 3 * PASSES]) {
    const all = { HID0: CACHES_ON, MSR: ME | FP, CTR, r4: DATA, ...registers };
    const program = new Program(`again: ${body}; bdnz again`, all, { core: { pllCfg } });
    await program.bench.until(() => program.over, { timeout: 100_000 });
    cycles.push(program.bench.cycle);
    await program.run();
  }
  return Math.round((ratio * (cycles[1] - cycles[0])) / (2 * PASSES));
}

const times = (count, text) => Array(count).fill(text).join('; ');
const word = (opcode, d, a, b, code) =>
  `.long ${((opcode << 26) | (d << 21) | (a << 16) | (b << 11) | (code << 1)) >>> 0}`;
const mullw = word(31, 5, 5, 6, 235);

/** What one more copy of some code adds to a pass. */
async function costOf(text, registers) {
  return ((await clocksOf(times(8, text), registers)) - (await clocksOf(times(4, text), registers))) / 4;
}

// The expected clocks are those of the 603e's latency tables, and of the G2 manual's chapter 7.
describe('instruction timing', () => {
  it.each([
    ['an add that needs the last one', 'add 5,5,6', 1],
    ['two independent adds, of which the SRU takes one', 'add 5,6,6; add 7,6,6', 1],
    ['two independent rotates, which both need the IU', 'rlwinm 5,6,1,0,31; rlwinm 7,6,1,0,31', 2],
    ['an independent load', 'lwz 5,0(4)', 1],
    ['a store', 'stw 5,0(4)', 1],
    ['a divide', word(31, 5, 6, 7, 491), 20],
    ['a floating-point add that needs the last one', 'fadd 1,1,2', 3],
    ['a double multiply, by its repeat rate', word(63, 1, 2, 0, 25), 2],
    ['a double divide', 'fdiv 1,2,3', 33],
    ['a single divide', word(59, 1, 2, 3, 18), 18],
  ])('gives %s its clocks', async (_, text, clocks) => {
    expect(await costOf(text)).toBe(clocks);
  });

  it('makes the user of a load wait two clocks', async () => {
    expect(await costOf('stw 4,0(4); lwz 4,0(4); addi 4,4,0')).toBe(1 + 2 + 1);
  });

  it.each([
    [1, 2],
    [-128, 2],
    [0x80, 3],
    [0x12345, 4],
    [0x7fffffff, 5],
  ])('multiplies by %i in %i clocks', async (r6, clocks) => {
    expect(await costOf(mullw, { r6 })).toBe(clocks);
  });

  it('folds a branch that is not taken', async () => {
    const adds = times(12, 'add 5,5,6');
    expect(await clocksOf(`${adds}; beq end; ${adds}`)).toBe(await clocksOf(`${adds}; ${adds}`));
  });

  it('charges for a wrong prediction, and not for a right one', async () => {
    const forward = (r5) => clocksOf(`${times(4, 'add 7,7,6')}; cmpw 5,6; beq next; nop; next: add 7,7,6`, { r5 });
    expect(await forward(0)).toBeGreaterThan(await forward(1));
  });

  it.each([
    [0x01, 1],
    [0x06, 2.5],
    [0x1c, 8],
  ])('keeps the core clocks of a program with PLL code %i', async (pllCfg, ratio) => {
    expect(await clocksOf(word(31, 5, 6, 7, 491), {}, pllCfg, ratio)).toBe(20);
  });
});

describe('prefetching', () => {
  const divides = times(3, word(31, 5, 6, 7, 491));
  const fetched = ({ fetches }) => fetches.map(({ address }) => address);

  it('fills six entries behind an instruction that waits, and then stops', async () => {
    const program = new Program(`tlbsync; ${times(20, 'nop')}`);
    program.bench.core.pins.core_tlbisync.assert();
    await program.bench.cycles(100);
    expect([program.cpu.pc, fetched(program)]).toEqual([START, [START, START + 8, START + 16]]);
    program.bench.core.pins.core_tlbisync.negate();
    await program.run();
  });

  it('fills a line on a wrong path, and executes nothing of it', async () => {
    const source = `${divides}; cmpw 5,5; beq 0x4100; ${times(12, 'addi 9,9,1')}`;
    const program = await run(source, { HID0: CACHES_ON }, { code: { 16640: `b ${START + 4 * 17}` } });
    expect([fetched(program).slice(0, 3), program.read('r9')]).toEqual([[START, START + 32, 0x4100], [0]]);
  });

  it('takes a machine check for a read past the end of memory', async () => {
    const regions = [{ base: 0, size: START + 16 }];
    const program = await run(`${divides}; sc`, {}, { memory: { regions } });
    expect(program.vectors).toEqual([0x200]);
  });
});

describe('a load', () => {
  const code = (between) => `stw 3,0(4); ${between}; lwz 5,0x100(4)`;
  const slow = { arbiter: { grantDelay: 6 } };
  const order = async (source, registers) => {
    const { accesses } = await run(source, { HID0: 0x8000, r4: DATA, ...registers }, slow);
    return accesses.toSorted((a, b) => a.id - b.id).map(({ type }) => type.data);
  };

  it('passes a store to another line of a cacheable page, even with the cache off', async () => {
    expect(await order(code('nop'))).toEqual(['read', 'write']);
  });

  it.each([
    ['eieio', code('eieio'), {}],
    ['sync', code('sync'), {}],
    ['the same line', 'stw 3,0(4); lwz 5,8(4)', {}],
    ['a caching-inhibited page', code('nop'), { ...LOW_BATS, DBAT0L: 0x22, MSR: ME | DR }],
  ])('is kept behind it by %s', async (_, source, registers) => {
    expect(await order(source, registers)).toEqual(['write', 'read']);
  });

  it('gets the data of a store that is still queued, while the program runs on behind stores', async () => {
    const source = 'stw 3,0x200(4); stw 3,0x400(4); stw 3,0(4); li 9,1; lwz 5,0(4)';
    const program = new Program(source, { HID0: CACHES_ON, r3: 77, r4: DATA }, { memory: { waitStates: 3 } });
    await program.bench.until(() => program.read('r9')[0] === 1);
    expect(program.accesses).toEqual([]);
    expect((await program.run()).read('r5')).toEqual([77]);
  });
});
