import { describe, expect, it } from 'vitest';
import { compileRtl } from '../rtl.js';
import { design, NO_ICARUS, patched } from '../test-support/designs.js';
import type { Shrunk } from './shrink-failure.js';
import { runSuite } from './suite.js';

describe.skipIf(NO_ICARUS)('failing random traffic', () => {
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

  it('shrinks though the fault needs one phase of a counter that runs free', async () => {
    const shrunk = await shrunkFor('1', 'count == 400');
    expect(shrunk.headline).toMatch(/^Shrunk to [2-6] steps$/);
    expect(shrunk.text).toContain("op: 'cycles'");
  });

  it('says so when the fault needs a long run', async () => {
    const shrunk = await shrunkFor('!TS_', 'count > 60');
    expect(shrunk.headline).toMatch(/^It would not shrink/);
  });
});
