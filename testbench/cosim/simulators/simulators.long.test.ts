import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { scratchFolder } from '../../../waves/test-support/environment.js';
import { cosim, InputError } from '../../index.js';
import { EXAMPLE, patched, SIMULATORS, slaveWith, TROUBLED } from '../test-support/designs.js';

describe.each(SIMULATORS)('the bridge to $sim', ({ sim, missing }) => {
  const test = it.skipIf(missing);

  test('takes includes, defines and parameters from paths with spaces, and sees an include change', async () => {
    const folder = join(scratchFolder(), 'my désign');
    mkdirSync(join(folder, 'the headers'), { recursive: true });
    const extra =
      '`include "word.vh"\nparameter NAME = ""; initial $display("%0s %0d %0d %h", NAME, `WORD, `GIVEN, BASE);';
    const options = {
      includes: [join(folder, 'the headers')],
      defines: { GIVEN: 7 },
      ...slaveWith(extra, folder),
      sim,
    };
    // Only a module with no parameter list can declare parameters in its body.
    options.files = patched(
      options.files,
      [
        ['#(parameter [31:0] BASE = 0) ', ''],
        ['  input CLK,', 'parameter [31:0] BASE = 0; input CLK,'],
      ],
      folder,
    );
    for (const word of [1, 2]) {
      let output = '';
      writeFileSync(join(folder, 'the headers', 'word.vh'), `\`define WORD ${word}\n`);
      const parameters = { BASE: '0xfff0_0000', NAME: 'a b' };
      await (await cosim({ ...options, parameters, onOutput: (text) => (output += text) })).finish();
      expect(output).toBe(`a b ${word} 7 fff00000\n`);
    }
  });

  test("takes Verilog that uses SystemVerilog's keywords as names", async () => {
    await expect(cosim({ ...slaveWith('reg byte, logic;'), sim, tie: { absent: 0 } })).rejects.toThrow(
      /has no port "absent"/,
    );
  });

  test('names the place of a compile error, a missing top and a missing parameter', async () => {
    await expect(cosim({ ...slaveWith('assign = ;'), sim })).rejects.toThrow(
      /cannot compile[\s\S]*packaged_slave\.v:\d+/,
    );
    await expect(cosim({ ...EXAMPLE, sim, top: 'g2_sistem' })).rejects.toThrow(/g2_sistem/);
    await expect(cosim({ ...EXAMPLE, sim, parameters: { WAIT_STATE: 1 } })).rejects.toThrow(/WAIT_STATE/);
  });

  const troubled = { ...TROUBLED, sim, hangSeconds: 2 };

  test.each([
    ['$finish', 0x100, /ended the simulation with \$finish/],
    ['$error', 0x200, /stopped on an error.*troubled\.v:\d+/],
    ['an endless loop', 0x300, /hangs.*over 2 s/],
    ...(sim === 'verilator' ? [['a crash', 0x500, /crashed.*Abort/] as const] : []),
  ])('reports %s', async (_, address, message) => {
    const bench = await cosim({ ...troubled, onOutput: () => {} });
    const run = bench.core.load(address, 4).then(() => bench.finish());
    await expect(run).rejects.toThrow(InputError);
    await expect(run).rejects.toThrow(message);
    bench.close();
  });

  test('passes on any amount of $display output, and is not disturbed by it', async () => {
    let output = '';
    const bench = await cosim({ ...troubled, onOutput: (text) => (output += text) });
    await bench.core.store(0x400, 4, 0x12345678);
    expect(await bench.core.load(0x400, 4)).toBe(0x12345678);
    await bench.finish();
    expect(output.split('\n')).toHaveLength(6001);
  });
});
