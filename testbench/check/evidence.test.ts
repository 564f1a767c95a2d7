import { describe, expect, it } from 'vitest';
import { HID0, MSR } from '../../model/registers.js';
import { Bench } from '../env/bench.js';
import { junitReport } from '../report/junit.js';
import { mergeReports } from '../report/merge.js';
import { PLAIN, terminalReport } from '../report/terminal.js';
import { runSteps, stepsOf } from '../stimulus/step-runner.js';

const ram = [
  { base: 0, size: 0x1000 },
  { base: 0x8000, size: 0x1000 },
];
const design = { name: 'sram', sides: ['slave'] };

async function storeAndLoad(address) {
  const bench = new Bench({ ram, design });
  await bench.core.store(address, 4, 1);
  await bench.core.load(address, 2);
  await bench.core.load(address, 8);
  await bench.core.load(0x8800, 4);
  await bench.end();
  return bench.findings('run');
}

describe('the evidence of a verdict', () => {
  it('counts completed transactions, and the cycles of reset', async () => {
    const bench = new Bench({ resetCycles: 7 });
    bench.memory.next({ artry: true });
    await bench.core.store(0, 4, 1);
    await bench.core.load(0, 4);
    const { evidence, transactions } = await bench.finish();
    expect(transactions.total).toBe(3);
    expect(evidence).toMatchObject({ completed: 2, cyclesLeftOut: { reset: 7, unknown: 0, gaps: 0 } });
  });

  it('counts only bytes whose value was known, and shows no untested range as checked', async () => {
    const findings = await storeAndLoad(0x100);
    expect(findings.report.evidence.memory.map(({ bytesCompared }) => bytesCompared)).toEqual([6, 0]);
    const text = terminalReport(findings, PLAIN);
    expect(text).toContain('Memory 0x00000000 to 0x00000fff: 6 bytes compared');
    expect(text).toContain('Memory 0x00008000 to 0x00008fff: NOT TESTED');
    expect(text).toMatch(/PASS: .*1 memory range not tested/);
    expect(junitReport(findings)).toMatch(/name="memory-data" time="0"><skipped message="[^"]*0x00008000/);
  });

  it('takes a range as tested if any of the merged runs tested it', async () => {
    const report = mergeReports((await storeAndLoad(0x100)).report, (await storeAndLoad(0x8100)).report);
    expect(report.evidence.memory.map(({ bytesCompared }) => bytesCompared)).toEqual([6, 6]);
    expect(report.skipped).toEqual([]);
  });
});

describe('wrong data', () => {
  /** The memory changes a byte with no word to the scoreboards. */
  async function corrupted(options, steps) {
    const bench = new Bench(options);
    await bench.dma.write(0x1000, [0xde, 0xad, 0xbe, 0xef]);
    await bench.idle();
    bench.memory.onBackdoorWrite = () => {};
    bench.memory.write(0x1001, [0]);
    await runSteps(bench, stepsOf(steps));
    return (await bench.end()).violations;
  }
  const load = { op: 'load', address: 0x1000, size: 4, expect: 0xdeadbeef };

  it.each([
    ['uncached', {}],
    ['cached', { core: { registers: { HID0: HID0.DCE } } }],
    ['on a 32-bit bus without DRTRY', { bus: 32, drtry: false, core: { registers: { HID0: HID0.DCE } } }],
  ])('is one finding, though three checks see it (%s)', async (_, options) => {
    const violations = await corrupted(options, [load]);
    expect(violations).toHaveLength(1);
    expect(violations[0].message).toContain('The byte at 0x00001001 differs.');
  });

  it('is still found by the coherent scoreboard when the rule on the pins is waived', async () => {
    const violations = await corrupted({ grades: { 'memory-data': 'off' } }, [load]);
    expect(violations).toMatchObject([
      { rule: 'coherent-load', data: { address: 0x1000, seen: 'de00beef', due: 'deadbeef' } },
    ]);
  });

  it('is not hidden by an earlier expectation that was wrong', async () => {
    const violations = await corrupted({}, [{ op: 'load', address: 0x1000, size: 1, expect: 0 }, load]);
    expect(violations.map(({ rule }) => rule)).toEqual(['expected-value', 'memory-data']);
  });

  it('names the address of the byte in a little-endian load too', async () => {
    const bench = new Bench({ core: { registers: { MSR: MSR.ME | MSR.LE } } });
    await runSteps(
      bench,
      stepsOf([
        { op: 'store', address: 0x40, size: 4, value: 1 },
        { ...load, address: 0x40, expect: 2 },
      ]),
    );
    expect((await bench.end()).violations[0].message).toContain('The byte at 0x00000040 differs.');
  });
});
