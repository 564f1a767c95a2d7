// A user's test file, which the tests of the fixture give to a real vitest. Some of its tests are meant to fail.
import type { Bench } from 'g2bus';
import { expect, test, testWith } from 'g2bus/vitest';
import { describe } from 'vitest';

async function strayTa(bench: Bench): Promise<number> {
  bench.drive.ta_n.assert();
  await bench.cycles(1);
  const { cycle } = bench;
  bench.drive.ta_n.release();
  await bench.cycles(2);
  return cycle;
}

const noMemory = testWith({ memory: false, timeout: 100 });

describe('passing', () => {
  test('clean traffic', async ({ bench }) => {
    await bench.core.store(0x1000, 4, 0xdeadbeef);
    expect(await bench.core.load(0x1000, 4)).toBe(0xdeadbeef);
    expect(bench).toHaveNoViolations();
    expect(await bench.finish()).not.toViolate('ta-outside-tenure');
  });

  noMemory('an expected violation', async ({ bench }) => {
    const cycle = await strayTa(bench);
    expect(bench).toViolate('ta-outside-tenure', { cycle, side: 'slave' });
    expect(bench).not.toViolate('ta-outside-tenure', { cycle: cycle + 1 });
    expect(bench).not.toHaveNoViolations();
    expect(bench).toHaveNoViolations('warning');
    await expect(bench.end()).resolves.toViolate('ta-outside-tenure');
  });

  test('a diagram', async ({ bench }) => {
    await bench.core.transact({ type: 'rwitm', address: 0x1000, size: 32 });
    await bench.end();
    expect(bench).toMatchDiagram({ signal: [{ name: 'ta_n', wave: '10...1' }] });
    expect(bench).not.toMatchDiagram({ signal: [{ name: 'ta_n', wave: '10..1' }] });
    expect(bench).not.toMatchDiagram({ signal: [{ name: 'ta_n', wave: '10...1' }] }, { at: 0 });
    expect(bench).toMatchDiagram('address.json5');
  });

  testWith(async () => ({ bus: 32 }))('options of a test', ({ bench, newBench }) => {
    expect([bench.mode.bus, newBench({ drtry: false }).mode]).toEqual([32, { bus: 32, drtry: false }]);
  });

  describe('options of a suite', () => {
    test.override({ benchOptions: { cores: 2, vcd: 'kept.vcd' } });
    test('apply', ({ bench }) => expect(bench.cores).toHaveLength(2));
  });

  test('a wrong subject or rule', ({ bench }) => {
    // @ts-expect-error A number has no violations.
    expect(() => expect(5).not.toViolate('ta-outside-tenure')).toThrow(/takes a Bench or a Report/);
    expect(() => expect(bench).not.toViolate('ta-outsde-tenure')).toThrow(/mean "ta-outside-tenure"/);
  });

  noMemory.fails('a test that is meant to fail', ({ bench }) => strayTa(bench));
});

describe('with RTL', () => {
  test('a word comes back', async ({ newCosim }) => {
    const files = ['arbiter', 'sram', 'system'].map((name) => `node_modules/g2bus/testbench/examples/g2_${name}.v`);
    const bench = await newCosim({ files, top: 'g2_system', sim: 'icarus', vcd: undefined });
    await bench.core.store(0x100, 4, 0xcafef00d);
    expect(await bench.core.load(0x100, 4)).toBe(0xcafef00d);
    expect(bench).toMatchDiagram({ signal: [{ name: 'ts_n', wave: '101' }] });
  });
});

describe('failing', () => {
  noMemory('an unnoticed violation', ({ bench }) => strayTa(bench));

  noMemory('a violation in a second bench', async ({ bench, newBench }) => {
    await bench.cycles(1);
    await strayTa(newBench());
  });

  noMemory('another rule than the expected one', async ({ bench }) => {
    await strayTa(bench);
    expect(bench).toViolate('ta-outside-tenure');
    bench.drive.aack_n.assert();
    await bench.cycles(1);
    bench.drive.aack_n.release();
  });

  noMemory('work that never ends', ({ bench }) => {
    bench.core.load(0x1000, 4).catch(() => {});
  });

  test('a wrong value', async ({ bench }) => {
    await bench.core.store(0x1000, 4, 1);
    expect(await bench.core.load(0x1000, 4)).toBe(2);
  });

  test('a rule that held', ({ bench }) => expect(bench).toViolate('ta-outside-tenure'));

  test('a wrong diagram', async ({ bench }) => {
    await bench.core.load(0x1000, 4);
    expect(bench).toMatchDiagram({ signal: [{ name: 'tea_n', wave: '101' }] });
  });
});
