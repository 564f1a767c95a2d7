import { describe, expect, it } from 'vitest';
import { lacksOutsideData, outsideData } from '../../waves/test-support/environment.js';
import { withTrace } from '../trace/trace.js';
import { Checker } from './checker.js';

function check(file, options = {}) {
  return withTrace(outsideData('traces', file), {}, async (trace) => {
    const all = [];
    const checker = new Checker(trace.setup, { ...options, onViolation: (violation) => all.push(violation) });
    const onSample = (sample) => {
      checker.check(sample);
      return true;
    };
    await trace.play({ onSample });
    const firstAt = (rule, text = '') => all.find((v) => v.rule === rule && v.message.includes(text))?.time;
    return { report: checker.finish(), firstAt };
  });
}

describe.skipIf(lacksOutsideData())("other people's traces", () => {
  it('finds nothing but a short reset in the legal one, memory included', async () => {
    const { report } = await check('sloppc_plain.vcd', { memory: [{ base: 0, size: 2 ** 32 }] });
    expect(report).toMatchObject({ ok: true, cycles: 2001 });
    expect(report.counts).toEqual({ ts: 144, aack: 144, artry: 0, ta: 323, drtry: 0, tea: 0 });
    expect(report.tallies).toEqual([{ rule: 'hreset-short', severity: 'warning', count: 1 }]);
    expect(report.skipped).toContainEqual({ rule: 'data-parity', why: 'no DP pins' });
    expect(report.skipped.map(({ rule }) => rule)).not.toContain('memory-data');
  });

  it('finds the known faults of the model with one CPU', async () => {
    const { report, firstAt } = await check('texas97_one_cpu.vcd');
    expect(report.counts).toEqual({ ts: 233, aack: 232, artry: 43, ta: 726, drtry: 686, tea: 0 });
    expect(firstAt('address-only-size-changed')).toBe(95);
    expect(firstAt('dbb-during-drtry')).toBe(295);
    expect(firstAt('ta-outside-tenure', 'under DRTRY')).toBe(1505);
    expect(report.skipped.map(({ rule }) => rule)).toEqual(expect.arrayContaining(['address-changed', 'tea-too-long']));
  });

  it('finds the known faults of the model with two', async () => {
    const { report, firstAt } = await check('texas97_two_cpu.vcd');
    expect(report.counts).toEqual({ ts: 360, aack: 359, artry: 226, ta: 885, drtry: 874, tea: 0 });
    expect(firstAt('address-only-size-changed')).toBe(65);
    expect(firstAt('ta-outside-tenure')).toBe(405);
    expect(firstAt('dbb-without-tenure')).toBe(1995);
    expect(firstAt('dbb-during-drtry')).toBe(4575);
    expect(firstAt('dbb-without-grant')).toBe(7035);
    // The traces' own description misses one that is as late: two cycles after a first TA that DRTRY voided.
    expect(firstAt('artry-after-data')).toBe(11005);
    expect(firstAt('artry-after-data', 'write')).toBe(16075);
  });
});
