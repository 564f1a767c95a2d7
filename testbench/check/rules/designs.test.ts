import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { scratchFolder } from '../../../waves/test-support/environment.js';
import { cosim } from '../../cosim/cosim.js';
import { EXAMPLE, NO_ICARUS, patched, SIMULATORS } from '../../cosim/test-support/designs.js';

const sram = (...patches) => ({ files: patched([EXAMPLE.files[1]], patches), top: 'g2_sram', ram: EXAMPLE.ram });

async function findings(options) {
  const bench = await cosim(options);
  await bench.core.transact({ type: 'write-with-kill', address: 0x100, data: new Uint8Array(32).fill(0x81) });
  for (let n = 0; n < 3; n++) await bench.core.transact({ type: 'rwitm', address: 0x100 });
  return [...new Set((await bench.end()).violations.map(({ rule, side }) => `${rule}: ${side}`))];
}

describe.each(SIMULATORS)('a slave on $sim', ({ sim, missing }) => {
  it.skipIf(missing)('is found to float DP after DRTRY, and to release its data late', async () => {
    const design = sram(
      ['assign dp_out[n] = ', "assign dp_out[n] = !drtry_n ? 1'bz : "],
      ['d_oe    <= offer && read;', 'd_oe    <= (offer || state == DONE) && read;'],
    );
    expect((await findings({ ...design, sim })).toSorted()).toEqual(['data-bus-driven: slave', 'data-parity: slave']);
  });
});

describe.skipIf(NO_ICARUS)('on Icarus', () => {
  it('a parity port that is never driven is no pass', async () => {
    const design = sram(['assign dp_out[n] = ', "assign dp_out[n] = 1 ? 1'bz : "]);
    expect(await findings({ ...design, sim: 'icarus' })).toEqual(['data-parity: slave']);
  });

  it('a master that looks at DBG only after its ARTRY window is told so first', async () => {
    const file = join(scratchFolder(), 'late.v');
    writeFileSync(
      file,
      `module late (input clk, hreset_n, bg_n, aack_n, artry_n, dbg_n, ta_n, output br_n, inout ts_n, abb_n, dbb_n,
          output [0:31] a, output [0:4] tt, output [0:2] tsiz, output tbst_n, output a_oe, input [0:63] d_in);
        reg [2:0] s;
        assign br_n = s != 1, a_oe = s == 2 || s == 3, a = 32'h00f00000, tt = 5'b01010, tsiz = 4, tbst_n = 1;
        assign ts_n = s == 2 ? 1'b0 : 1'bz, abb_n = a_oe ? 1'b0 : 1'bz, dbb_n = s == 6 ? 1'b0 : 1'bz;
        always @(posedge clk) if (!hreset_n) s <= 0; else case (s)
          0: s <= 1;
          1: if (!bg_n && abb_n && artry_n) s <= 2;
          2: s <= 3;
          3: if (!aack_n) s <= 4;
          4: s <= artry_n ? 5 : 0;
          5: if (!dbg_n && dbb_n) s <= 6;
          6: if (!ta_n) s <= 0;
        endcase
      endmodule`,
    );
    const bench = await cosim({ files: [file], top: 'late', sim: 'icarus' });
    await bench.cycles(20);
    expect((await bench.end()).violations).toMatchObject([
      { rule: 'dbg-not-taken', side: 'master', message: expect.stringContaining('late let a qualified DBG go by') },
    ]);
  });
});
