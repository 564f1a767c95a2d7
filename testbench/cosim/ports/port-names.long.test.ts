import { describe, expect, it } from 'vitest';
import { compliance } from '../../index.js';
import { EXAMPLE, NO_ICARUS, patched } from '../test-support/designs.js';

describe.skipIf(NO_ICARUS)('enables in a simulation', () => {
  /** The example's SRAM, with other ports in place of d_oe, and more Verilog. */
  async function run(declared, verilog, patches = []) {
    const files = patched(
      EXAMPLE.files.filter((file) => file.endsWith('g2_sram.v')),
      [
        ['output reg         d_oe,', `${declared},`],
        ['  wire narrow =', `  reg d_oe;\n  ${verilog}\n  wire narrow =`],
        ...patches,
      ],
    );
    const { ok, tests } = await compliance({ files, top: 'g2_sram', ram: EXAMPLE.ram, tests: ['contention'] });
    return ok || JSON.stringify(tests);
  }

  it.each([
    ['output d_oe_o', 'assign d_oe_o = d_oe;', 'assign d_oe_o = 1;'],
    ['output [0:7] d_t', 'assign d_t = {8{!d_oe}};', "assign d_t = {8{!d_oe}} & 8'hfb;"],
  ])('%s passes, and clashes if it is stuck', async (port, right, stuck) => {
    expect(await run(port, right)).toBe(true);
    expect(await run(port, stuck)).toMatch(/contention.*at once/);
  });

  it('ts_oe_i follows every master, and is negated between tenures', async () => {
    const verilog = `assign d_oe_o = d_oe; wire ts_n = ts_oe_i ? ts_ni : 1'b1;
      always @(posedge clk) if (ts_oe_i !== 1'b0 && a === 32'bz) $fatal(1, "enabled on an idle bus");`;
    expect(await run('output d_oe_o, input ts_oe_i', verilog, [['input  wire        ts_n,', 'input ts_ni,']])).toBe(
      true,
    );
  });
});
