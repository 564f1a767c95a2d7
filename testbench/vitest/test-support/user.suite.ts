// A user's test file, which the tests of the fixture give to a real vitest. Some of its tests are meant to fail.
import { Bench } from 'g2bus';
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
  test('clean traffic', async ({ g2 }) => {
    await g2.core.store(0x1000, 4, 0xdeadbeef);
    expect(await g2.core.load(0x1000, 4)).toBe(0xdeadbeef);
    expect(g2).toHaveNoViolations();
    expect(await g2.finish()).not.toViolate('ta-outside-tenure');
  });

  noMemory('an expected violation', async ({ g2 }) => {
    const cycle = await strayTa(g2);
    expect(g2).toViolate('ta-outside-tenure', { cycle, side: 'slave' });
    expect(g2).not.toViolate('ta-outside-tenure', { cycle: cycle + 1 });
    expect(g2).not.toHaveNoViolations();
    expect(g2).toHaveNoViolations('warning');
    await expect(g2.end()).resolves.toViolate('ta-outside-tenure');
  });

  test('a diagram', async ({ g2 }) => {
    await g2.core.transact({ type: 'rwitm', address: 0x1000, size: 32 });
    await g2.end();
    expect(g2).toMatchDiagram({ signal: [{ name: 'ta_n', wave: '10...1' }] });
    expect(g2).not.toMatchDiagram({ signal: [{ name: 'ta_n', wave: '10..1' }] });
    expect(g2).not.toMatchDiagram({ signal: [{ name: 'ta_n', wave: '10...1' }] }, { at: 0 });
    expect(g2).toMatchDiagram('address.json5');
  });

  testWith(async () => ({ bus: 32 }))('options of a test', ({ g2, newBench }) => {
    expect([g2.mode.bus, newBench({ drtry: false }).mode]).toEqual([32, { bus: 32, drtry: false }]);
  });

  describe('options of a suite', () => {
    test.override({ benchOptions: { cores: 2, vcd: 'kept.vcd' } });
    test('apply', ({ g2 }) => expect(g2.cores).toHaveLength(2));
  });

  test('a wrong subject or rule', ({ g2 }) => {
    // @ts-expect-error A number has no violations.
    expect(() => expect(5).not.toViolate('ta-outside-tenure')).toThrow(/takes a Bench or a Report/);
    expect(() => expect(g2).not.toViolate('ta-outsde-tenure')).toThrow(/mean "ta-outside-tenure"/);
  });

  test('a pending wait and an unused response', ({ g2 }) => {
    g2.core.once('exception');
    g2.memory.next({ artry: true });
  });

  noMemory.fails('a test that is meant to fail', ({ g2 }) => strayTa(g2));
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
  noMemory('an unnoticed violation', ({ g2 }) => strayTa(g2));

  noMemory('a violation in a second bench', async ({ g2, newBench }) => {
    await g2.cycles(1);
    await strayTa(newBench());
  });

  noMemory('another rule than the expected one', async ({ g2 }) => {
    await strayTa(g2);
    expect(g2).toViolate('ta-outside-tenure');
    g2.drive.aack_n.assert();
    await g2.cycles(1);
    g2.drive.aack_n.release();
  });

  noMemory('work that never ends', ({ g2 }) => {
    g2.core.load(0x1000, 4).catch(() => {});
  });

  test('a wrong value', async ({ g2 }) => {
    await g2.core.store(0x1000, 4, 1);
    expect(await g2.core.load(0x1000, 4)).toBe(2);
  });

  test('a bench of its own that is never finished', () => strayTa(new Bench()));

  test('a swallowed assertion', async ({ g2 }) => {
    g2.on('transaction', ({ address }) => expect(address).toBe(99));
    await Promise.allSettled([g2.core.load(0, 4), g2.cycles(20)]);
    expect(g2.close().ok).toBe(true);
  });

  test('a rule that held', ({ g2 }) => expect(g2).toViolate('ta-outside-tenure'));

  test('a wrong diagram', async ({ g2 }) => {
    await g2.core.load(0x1000, 4);
    expect(g2).toMatchDiagram({ signal: [{ name: 'tea_n', wave: '101' }] });
  });
});
