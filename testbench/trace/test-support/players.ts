import { BUS_SIGNALS } from '../../../model/signals/bus-signals.js';
import { bitsOf, NAMES, type Row } from './traffic.js';

// Designs that play rows from registers, so that every pin changes at the time of a clock edge. Each has an inner
// module whose ports repeat the bus, and a real beside it.

const widthOf = (name: string): number => BUS_SIGNALS.get(name)!.width;

export function verilogPlayer(rows: readonly Row[]): string {
  const typed = NAMES.map((name) => `${widthOf(name) > 1 ? `[${widthOf(name) - 1}:0] ` : ''}${name}`);
  const all = (row: Row) =>
    `'b${NAMES.map((name) => bitsOf(name)(row)).join('')}`.replace(/^'b(.*)/, (text, bits) => bits.length + text);
  return `
module watcher(input clk, ${typed.map((port) => `input ${port}`).join(', ')});
endmodule
module player(input clk);
  ${typed.map((name) => `reg ${name};`).join(' ')}
  integer cycle = 0;
  real heat = 0.5;
  watcher inner(clk, ${NAMES.join(', ')});
  initial {${NAMES.join(', ')}} = ${all(rows[0]!)};
  always @(posedge clk) begin
    cycle <= cycle + 1;
    heat <= heat + 0.25;
    case (cycle + 1)
      ${rows.map((row, n) => `${n}: {${NAMES.join(', ')}} <= ${all(row)};`).join('\n      ')}
    endcase
  end
endmodule
`;
}

export function icarusTop(cycles: number): string {
  return `
module tb;
  reg clk = 0;
  always #5 clk = !clk;
  player bus(clk);
  initial begin $dumpfile("dump.vcd"); $dumpvars; #${10 * cycles} $finish; end
endmodule
`;
}

export function verilatorMain(cycles: number): string {
  return `
#include "Vplayer.h"
#include "verilated_vcd_c.h"
int main() {
  Verilated::traceEverOn(true);
  Vplayer top;
  VerilatedVcdC dump;
  top.trace(&dump, 9);
  dump.open("dump.vcd");
  for (int half = 0; half < ${2 * cycles}; half++) { top.clk = half & 1; top.eval(); dump.dump(5 * half); }
  dump.close();
}
`;
}

/** A negated pin is pulled up, not driven; at a microsecond a cycle, the femtoseconds pass 2^32. */
export function vhdlPlayer(rows: readonly Row[]): string {
  const typed = (mode: string) =>
    NAMES.map((name) => `${name} : ${mode} std_logic${widthOf(name) > 1 ? `_vector(0 to ${widthOf(name) - 1})` : ''}`);
  const drive = (row: Row) =>
    NAMES.map(
      (name) => `${name} <= ${widthOf(name) > 1 ? `"${bitsOf(name)(row)}"` : `'${row[name] ? 'H' : 0}'`};`,
    ).join(' ');
  const library = 'library ieee; use ieee.std_logic_1164.all;';
  return `
${library}
entity watcher is port (clk : in std_logic; ${typed('in').join('; ')}); end;
architecture empty of watcher is begin end;
${library}
entity tb is end;
architecture play of tb is
  signal clk : std_logic := '0';
  signal heat : real := 0.5;
  ${typed('')
    .map((name) => `signal ${name};`)
    .join(' ')}
begin
  inner : entity work.watcher port map (clk, ${NAMES.join(', ')});
  process begin
    for half in 1 to ${2 * rows.length} loop wait for 500 ns; clk <= not clk; heat <= heat + 0.25; end loop;
    wait;
  end process;
  process begin
    ${rows.map((row) => `${drive(row)} wait until rising_edge(clk);`).join('\n    ')}
    wait;
  end process;
end;
`;
}
