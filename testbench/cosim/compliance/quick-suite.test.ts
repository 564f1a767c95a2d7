import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { scratchFolder } from '../../../waves/test-support/environment.js';
import { compileRtl } from '../rtl.js';
import { EXAMPLE, NO_ICARUS, patched } from '../test-support/designs.js';
import { runSuiteQuickly } from './quick-suite.js';
import { runSuite } from './suite.js';

const OPTIONS = { ram: EXAMPLE.ram, tests: ['random'], random: 1500 };
const HOOKS = { failed: ({ shrunk }) => ({ detail: shrunk?.text }) };
const LANES = "  wire [0:7] sized_lanes = size >= 6'd8 ? 8'hff : ~(8'hff >> size)";

/** The example, with more Verilog in its memory, which drops a byte of each 3-byte write while `faulty` is high. */
async function exampleWith(verilog: string) {
  const lanes = LANES.replace('>> size)', '>> (faulty && size == 3 ? 2 : size))');
  const files = patched(EXAMPLE.files, [[LANES, `${verilog}\n${lanes}`]]);
  return compileRtl({ files, top: EXAMPLE.top, sim: 'icarus', onOutput: () => {} }, {});
}

async function quickly(rtl) {
  let printed = '';
  const findings = await runSuiteQuickly(rtl, OPTIONS, HOOKS, (text) => (printed += text));
  return { ...findings, printed };
}

describe.skipIf(NO_ICARUS)('runSuiteQuickly', { timeout: 240_000 }, () => {
  it.each([0, 1])('gives what runSuite gives, and prints once (fault: %i)', async (faulty) => {
    const rtl = await exampleWith(`wire faulty = ${faulty}; initial $display("Powered up");`);
    const { report, tests, notes } = await runSuite(rtl, OPTIONS, HOOKS);
    expect(report.ok).toBe(!faulty);
    expect(await quickly(rtl)).toMatchObject({ report, tests, notes, printed: 'Powered up\n' });
  });

  it('reports the error and no more, though the design prints and stops before the thread has found it', async () => {
    const rtl = await exampleWith('wire faulty = 1;');
    const { report } = await runSuite(rtl, OPTIONS, { investigate: false });
    const stopping = await exampleWith(
      `wire faulty = 1; integer clocks = 0; always @(posedge clk) if (clocks == ${report.cycles + 1000}) begin $display("Late"); $finish; end else clocks++;`,
    );
    expect(await quickly(stopping)).toMatchObject({ report, printed: '' });
  });

  it('passes on the stop of a design that has made no error', async () => {
    const rtl = await exampleWith(
      'wire faulty = 0; integer clocks = 0; always @(posedge clk) if (clocks == 2000) $finish; else clocks++;',
    );
    await expect(quickly(rtl)).rejects.toThrow(/\$finish/);
  });

  it('fails a design that errs only the first time', async () => {
    const marker = JSON.stringify(join(scratchFolder(), 'ran'));
    const rtl = await exampleWith(
      `reg faulty; initial begin faulty = $fopen(${marker}, "r") == 0; $fclose($fopen(${marker}, "w")); end`,
    );
    const { report, notes } = await quickly(rtl);
    expect(report.ok).toBe(false);
    expect(notes.join()).toContain('does not repeat itself');
  });
});
