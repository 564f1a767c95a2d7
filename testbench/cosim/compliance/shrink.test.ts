import { describe, expect, it } from 'vitest';
import { compileRtl } from '../rtl.js';
import { design, NO_ICARUS, patched } from '../test-support/designs.js';
import { shrink } from './shrink.js';
import type { Shrunk } from './shrink-failure.js';
import { runSuite } from './suite.js';

const numbers = Array.from({ length: 1000 }, (_, n) => n);

describe('shrinking', () => {
  it('keeps just the items that the failure needs, in order', async () => {
    const fails = async (items: readonly number[]) => [17, 400, 401, 999].every((n) => items.includes(n));
    expect(await shrink(numbers, fails)).toEqual([17, 400, 401, 999]);
  });

  it('gives the best so far when the attempts run out', async () => {
    let attempts = 0;
    const fails = async (items: readonly number[]) => (attempts++ < 1 ? items.includes(999) : undefined);
    expect(await shrink(numbers, fails)).toEqual(numbers.slice(500));
  });
});

describe.skipIf(NO_ICARUS)('failing random traffic', () => {
  const SLOW = { timeout: 240_000 };

  /** The slave gives wrong data while `condition` holds of a counter that `step` advances. */
  async function shrunkFor(step: string, condition: string) {
    const counter = `reg [8:0] count; always @(posedge CLK) count <= RST ? 0 : count + ${step};\n  integer n;`;
    const { files, top } = design('packaged_slave.v');
    const broken = patched(files, [
      ['integer n;', counter],
      ['{ram[row], ', `{ram[row] ^ {8{${condition}}}, `],
    ]);
    let shrunk: Shrunk | undefined;
    const rtl = await compileRtl({ files: broken, top }, {});
    const failed = (failure) => {
      shrunk = failure.shrunk;
      return {};
    };
    await runSuite(rtl, { ram: [{ base: 0, size: 4096 }], tests: ['random'], random: 3000 }, { failed });
    return shrunk!;
  }

  it('shrinks though the fault needs one phase of a counter that runs free', SLOW, async () => {
    const shrunk = await shrunkFor('1', 'count == 400');
    expect(shrunk.headline).toMatch(/^Shrunk to [2-6] steps$/);
    expect(shrunk.text).toContain("op: 'cycles'");
  });

  it('says so when the fault needs a long run', SLOW, async () => {
    const shrunk = await shrunkFor('!TS_', 'count > 60');
    expect(shrunk.headline).toMatch(/^It would not shrink/);
  });
});
