import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { ALL_MODES } from '../../../model/protocol/mode.js';
import { InputError } from '../../../waves/files/input-error.js';
import { scratchFolder } from '../../../waves/test-support/environment.js';
import { RULES } from '../../check/rules/catalogue.js';
import { g2bus } from '../../cli/test-support/command.js';
import { Bench } from '../bench.js';
import { FAULTS } from './catalogue.js';
import { optionsFor, stopsTheBus } from './test-support/inject.js';

const fired = ({ violations }) => violations.map(({ rule, cycle }) => ({ rule, cycle }));
const due = ({ rule, cycle }) => ({ rule, cycle });

describe('Bench.inject', () => {
  const selfMade = FAULTS.filter(({ rule, awaits }) => !awaits && !stopsTheBus(rule)).map(({ rule }) => rule);

  it.each(selfMade)('brings %s about on an idle bus, and the bench works afterwards', async (rule) => {
    const { modes } = RULES.find(({ id }) => id === rule);
    const bench = new Bench({ ...ALL_MODES.find((mode) => modes?.(mode) ?? true), ...optionsFor(rule) });
    const injection = bench.inject(rule);
    expect(injection.cycle).toBeUndefined();
    await bench.idle();
    await bench.core.store(0x1000, 4, 0xdeadbeef);
    expect(await bench.core.load(0x1000, 4)).toBe(0xdeadbeef);
    expect(fired(await bench.end())).toEqual([due(injection)]);
    expect(bench.env.faultDriver).toBeUndefined();
  });

  it('puts the fault on the wires, in the cycle that it names', async () => {
    const bench = new Bench();
    const injection = bench.inject('ta-outside-tenure');
    await bench.until(() => bench.bus.ta_n.asserted);
    expect(injection).toEqual({ rule: 'ta-outside-tenure', part: 'memory', cycle: bench.cycle });
    await expect(bench.finish()).rejects.toThrow(/ta-outside-tenure/);
  });

  it('knows the cycle without the checker', async () => {
    const [watched, waived] = [{}, { 'dbb-held': 'off' }].map((grades) => new Bench({ grades }));
    const injections = [watched, waived].map((bench) => bench.inject('dbb-held'));
    expect(fired(await watched.end())).toEqual([due(injections[0])]);
    expect(await waived.finish()).toMatchObject({ violations: [], waived: 1 });
    expect(injections[1]).toEqual(injections[0]);
  });

  it('strikes with several faults in turn', async () => {
    const bench = new Bench();
    const injections = ['burst-size', 'aack-too-long', 'memory-data', 'burst-size'].map((rule) => bench.inject(rule));
    expect(fired(await bench.end())).toEqual(injections.map(due));
  });

  it("leaves the spare line's contents and the memory's script alone", async () => {
    const bench = new Bench({ memory: { regions: [{ base: 0x1000, size: 0x1000 }], fill: (at) => at & 0xff } });
    const before = bench.memory.read(0x1000, 0x1000);
    bench.memory.next({ artry: true });
    for (const rule of ['write-data-unknown', 'write-data-changed', 'burst-write-start']) bench.inject(rule);
    await bench.idle();
    expect(bench.memory.read(0x1000, 0x1000)).toEqual(before);
    expect((await bench.dma.transact({ type: 'read', address: 0x1000, size: 4 })).retries).toBe(1);
    expect(bench.violations.map(({ rule }) => rule)).toContain('burst-write-start');
  });

  it.each([0, 1, 2, 3, 4, 5, 6, 7, 8])('tries again when hard reset comes %i cycles after arming', async (cycles) => {
    const bench = new Bench();
    const injection = bench.inject('data-parity');
    await bench.cycles(cycles);
    await bench.hardReset({ cycles: 8, boot: false });
    expect(fired(await bench.end())).toEqual([due(injection)]);
  });

  it('fails a run in which the fault never struck', async () => {
    const bench = new Bench();
    const injection = bench.inject('push-not-granted');
    await expect(bench.finish()).rejects.toThrow(/before\s+push-not-granted\s+could\s+be\s+injected/);
    expect(injection.cycle).toBeUndefined();
  });

  it.each([
    ['ta-outside-tenur', {}, /no rule "ta-outside-tenur". Did you mean "ta-outside-tenure"/],
    ['zzz', {}, /g2bus rules --injectable/],
    ['g2-abb-held', {}, /cannot break g2-abb-held: it holds only a G2/],
    ['drtry-without-ta', { drtry: false }, /in this mode \(64-bit bus, no-DRTRY\)/],
    ['aack-too-early-for-ratio', {}, /without a clock ratio below 2:1/],
    ['ta-before-aack', {}, /without a grade/],
    ['data-parity', { absent: ['dp'] }, /has no DP pins/],
    ['burst-size', { dma: false }, /needs the reference arbiter, the DMA master/],
    ['burst-size', { memory: false }, /needs the reference arbiter, the DMA master/],
  ])('refuses %s in a bench with %j', (rule, options, message) => {
    const inject = () => new Bench(options).inject(rule);
    expect(inject).toThrow(InputError);
    expect(inject).toThrow(message);
  });
});

describe('g2bus run', () => {
  it('injects among random operations, and says where', () => {
    const { status, stdout } = g2bus(['run', '--random', '300', '--inject', 'dbb-held', '--json']);
    const report = JSON.parse(stdout);
    expect(status).toBe(1);
    expect(report.injected).toEqual([{ rule: 'dbb-held', part: 'dma', cycle: expect.any(Number) }]);
    expect(fired(report)).toEqual(report.injected.map(due));
  });

  it('injects by a step, and places a wrong rule in the file', () => {
    const cwd = scratchFolder();
    writeFileSync(join(cwd, 'good.json5'), "{ steps: [{ op: 'inject', rule: 'ts-too-long' }] }");
    writeFileSync(join(cwd, 'bad.json5'), "{ steps: [\n{ op: 'inject', rule: 'ts-to-long' }] }");
    expect(g2bus(['run', 'good.json5'], { cwd })).toMatchObject({
      status: 1,
      stdout: expect.stringMatching(/Injected: the DMA master breaks ts-too-long in cycle \d+/),
    });
    expect(g2bus(['run', 'bad.json5'], { cwd })).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/bad.json5:2:1.*Did you mean "ts-too-long"/s),
    });
  });

  it('refuses --inject without --random', () => {
    expect(g2bus(['run', '--inject', 'dbb-held'])).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('--random'),
    });
  });
});
