import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { rtlSettings } from '../options.js';
import { NO_VERILATOR, writeTree } from '../test-support/designs.js';
import { verilator } from './verilator.js';

const BUS = `
package types; typedef logic [0:4] tt_t; endpackage
interface bus #(parameter int WIDTH = 8, parameter [3:0] LANES = (1 + 1)) (input logic clk);
  import types::*;
  logic ts_n = 1, aack_n, ta_n, unused, started;
  logic [WIDTH-1:0] a;
  tt_t tt;
  assign started = !ts_n;
  modport slave(input ts_n, a, tt, output aack_n), monitor(input aack_n);
  task automatic answer(); ta_n = 0; endtask
  task automatic start(); a = 0; endtask
endinterface
module leaf (output o, input [4:0] i); assign o = ^i; endmodule
module inner (bus s); if (1) begin : g leaf l (.o(s.aack_n), .i(s.tt)); end endmodule
`;

async function portsOf(top: string, parameters = {}): Promise<string> {
  const files = [join(writeTree({ 'top.sv': BUS + top }), 'top.sv')];
  const { ports } = await verilator(rtlSettings({ files, top: 'top', parameters }).design);
  return ports.map(({ name, direction, width }) => `${direction} ${name}${width > 1 ? `:${width}` : ''}`).join(', ');
}

describe.skipIf(NO_VERILATOR)('interface ports', () => {
  it('follow their modports, with parameters for one or for all', async () => {
    const top = `module top import types::*; #(parameter N = 1) (
      input [N:0] x, (* keep *) bus.slave b, c, /* bus.slave d, */ bus.monitor m); endmodule`;
    const slave = (name: string, width: number) =>
      `input ${name}.ts_n, output ${name}.aack_n, input ${name}.a:${width}, input ${name}.tt:5`;
    expect(await portsOf(top, { N: 2, WIDTH: 20, 'c.WIDTH': 32 })).toBe(
      `input x:3, ${slave('b', 20)}, ${slave('c', 32)}, input m.aack_n`,
    );
  });

  it('with no modport, go by what the design reads and writes, and share a clock of the same name', async () => {
    const top = `module top (clk, b); input clk; bus b;
      inner i (.s(b));
      always @(posedge b.clk) if (b.started && b.a[0]) b.answer();
    endmodule`;
    expect(await portsOf(top)).toBe(
      'input clk, input b.ts_n, output b.aack_n, output b.ta_n, input b.a:8, input b.tt:5',
    );
  });

  it.each([
    ['module top (bus.slave b[2]); endmodule', {}, /port b is an array of interfaces/],
    ['module top (bus.slave b); endmodule', { 'b.WIDHT': 1 }, /parameter b\.WIDHT; did you mean "b\.WIDTH"/],
    [
      'interface other; endinterface module top (interface b); endmodule',
      {},
      /generic interface, and 2 interfaces fit/,
    ],
    ['module top (bus.slave b); assign b.aack_n = b.absent; endmodule', {}, /cannot compile[\s\S]*top\.sv:\d+.*absent/],
  ])('refuse %s', async (top, parameters, message) => {
    await expect(portsOf(top, parameters)).rejects.toThrow(message);
  });
});
