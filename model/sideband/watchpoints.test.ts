import { describe, expect, it } from 'vitest';
import type { BenchCoreOptions } from '../../testbench/env/options.js';
import { type BenchCore, BreakpointError, MSR } from '../../testbench/index.js';
import { benchWith, briefsOf, finish, LINE, putLine, UNCACHED, watch, wordAt } from '../test-support/rig.js';
import { eventsOf, HIGH } from '../test-support/sideband.js';

const PINS = ['iabr', 'iabr2', 'dabr', 'dabr2'] as const;
const [ENABLE, READ, WRITE, TRANSLATED] = [2, 1, 2, 4];
/** Fields of IBCR and DBCR. */
const [BELOW, AT_OR_ABOVE, BELOW_2, AND, QUIET] = [0x800000, 0xc00000, 0x200000, 0x20000, 0x10000];

type Action = (core: BenchCore) => Promise<unknown>;
const fetch =
  (address: number): Action =>
  (core) =>
    core.fetch(address);
const load =
  (address: number): Action =>
  (core) =>
    core.load(address, 4);
const store =
  (address: number): Action =>
  (core) =>
    core.store(address, 4, 0);

/** The watchpoint pins that an action asserts, once for each cycle. */
async function pulses(options: BenchCoreOptions, action: Action): Promise<string[]> {
  const bench = benchWith({ breakpointExceptions: false, ...options });
  const asserted = () => PINS.filter((name) => bench.core.pins[`core_${name}`].asserted);
  const seen = await watch(bench, asserted, () => action(bench.core).then(() => bench.cycles(8)));
  await finish(bench);
  return seen.flat();
}

describe('the watchpoint pins', () => {
  // biome-ignore format: a table
  it.each<[string, BenchCoreOptions['registers'], Action, string[]]>([
    ['IABR matches its word', { IABR: LINE | ENABLE }, fetch(LINE), ['iabr']],
    ['IABR ignores its last bit', { IABR: LINE | ENABLE | 1 }, fetch(LINE), ['iabr']],
    ['IABR misses the next word', { IABR: LINE | ENABLE }, fetch(LINE + 4), []],
    ['IABR needs its enable', { IABR: LINE }, fetch(LINE), []],
    ['IABR ignores loads', { IABR: LINE | ENABLE }, load(LINE), []],
    ['IABR2 has its own pin', { IABR2: LINE | ENABLE }, fetch(LINE), ['iabr2']],
    ['both match in OR mode', { IABR: LINE | ENABLE, IABR2: LINE | ENABLE }, fetch(LINE), ['iabr', 'iabr2']],
    ['IABR matches below', { IABR: LINE | ENABLE, IBCR: BELOW }, fetch(LINE - 4), ['iabr']],
    ['below leaves out the address itself', { IABR: LINE | ENABLE, IBCR: BELOW }, fetch(LINE), []],
    ['addresses compare unsigned', { IABR: LINE | ENABLE, IBCR: AT_OR_ABOVE }, fetch(HIGH), ['iabr']],
    ['AND mode reports a range on the second pin', { IABR: LINE | ENABLE, IABR2: 0x2000 | ENABLE, IBCR: AT_OR_ABOVE | BELOW_2 | AND }, fetch(LINE), ['iabr2']],
    ['AND mode needs both', { IABR: LINE | ENABLE, IABR2: 0x2000 | ENABLE, IBCR: AT_OR_ABOVE | BELOW_2 | AND }, fetch(0x2000), []],
    ['DNS keeps the pins quiet', { IABR: LINE | ENABLE, IBCR: QUIET }, fetch(LINE), []],
    ['DABR matches a load in its double word', { DABR: LINE | READ }, load(LINE + 4), ['dabr']],
    ['DABR matches the second part of a misaligned load', { DABR: LINE | READ }, load(LINE - 2), ['dabr']],
    ['DABR misses the next double word', { DABR: LINE | READ }, load(LINE + 8), []],
    ['DABR for reads ignores a store', { DABR: LINE | READ }, store(LINE), []],
    ['DABR for writes ignores a load', { DABR: LINE | WRITE }, load(LINE), []],
    ['DABR for reads matches lwarx', { DABR: LINE | READ }, (core) => core.lwarx(LINE), ['dabr']],
    ['DABR2 has its own pin', { DABR2: LINE | WRITE }, store(LINE), ['dabr2']],
    ['BT needs MSR[DR]', { DABR: LINE | READ | TRANSLATED }, load(LINE), []],
    ['MSR[DR] needs BT', { DABR: LINE | READ, MSR: MSR.DR }, load(LINE), []],
    ['BT and MSR[DR] match', { DABR: LINE | READ | TRANSLATED, MSR: MSR.DR }, load(LINE), ['dabr']],
    ['DBCR alone does nothing', { DBCR: AT_OR_ABOVE }, load(LINE), []],
    ['AND mode reports a range of data', { DABR: LINE | WRITE, DABR2: 0x2000 | WRITE, DBCR: AT_OR_ABOVE | BELOW_2 | AND }, store(0x1800), ['dabr2']],
  ])('%s', async (_, registers, action, due) => {
    expect(await pulses({ registers }, action)).toEqual(due);
  });

  it('pulse for as long as latency.watchpoint says', async () => {
    expect(await pulses({ registers: { DABR: LINE | READ }, latency: { watchpoint: 5 } }, load(LINE))).toHaveLength(5);
  });

  it('stay negated on the plain G2', async () => {
    expect(await pulses({ variant: 'G2', registers: { IABR: LINE | ENABLE } }, fetch(LINE))).toEqual([]);
  });
});

describe('a breakpoint', () => {
  it.each(['G2', 'G2_LE'] as const)(
    'on an instruction takes 0x01300 with its address in SRR0, on the %s',
    async (variant) => {
      const bench = benchWith({ variant, registers: { IABR: LINE | ENABLE } });
      const events = eventsOf(bench, 'exception');
      await expect(bench.core.fetch(LINE)).rejects.toThrow(BreakpointError);
      await finish(bench);
      expect(events).toMatchObject([{ kind: 'instruction-breakpoint', vector: HIGH + 0x1300, srr0: LINE }]);
    },
  );

  it('on data takes a DSI with DAR and DSISR[9], and the store is not done', async () => {
    const bench = benchWith({ registers: { DABR: LINE | WRITE } });
    const { core } = bench;
    const [events, matches] = [eventsOf(bench, 'exception'), eventsOf(bench, 'watchpoint')];
    const stored = () => expect(core.store(LINE + 5, 1, 0, UNCACHED)).rejects.toThrow(BreakpointError);
    expect(await briefsOf(bench, stored)).toEqual(['rwitm fff00300/32']);
    expect([events[0].kind, matches]).toEqual(['data-breakpoint', [{ pin: 'core_dabr', address: LINE + 5 }]]);
    expect([core.register('DAR'), core.register('DSISR') & 0x400000]).toEqual([LINE + 5, 0x400000]);
    await finish(bench);
  });

  it('matches a cache hit, and with breakpointExceptions false lets it run', async () => {
    const bench = benchWith({ breakpointExceptions: false });
    const [events, matches] = [eventsOf(bench, 'exception'), eventsOf(bench, 'watchpoint')];
    await putLine(bench, 'E');
    await bench.core.mtspr('DABR', LINE | READ);
    expect(await bench.core.load(LINE, 4)).toBe(wordAt(LINE));
    await finish(bench);
    expect([events.length, matches.length]).toEqual([0, 1]);
  });
});
