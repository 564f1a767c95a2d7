import { bitsOf, NAMES, type Row } from './traffic.js';

/** A variable takes a value at a time. */
export type Change = readonly [time: number, name: string, bits: string];

export const PERIOD = 100;

/** The pins of row n change `delay` after edge n, which is at time 100n, and so are sampled by edge n + 1. */
export function pinChanges(
  rows: readonly Row[],
  delay: (name: string, cycle: number) => number = () => 0,
  names: readonly string[] = NAMES,
): Change[] {
  return rows.flatMap((row, cycle) =>
    names
      .filter((name) => row[name] !== rows[cycle - 1]?.[name])
      .map((name): Change => [cycle === 0 ? 0 : PERIOD * cycle + delay(name, cycle), name, bitsOf(name)(row)]),
  );
}

/** A clock that rises at `phase` and every `period` after it, for so many bus cycles. */
export function clockChanges(name: string, cycles: number, period: number = PERIOD, phase = 0): Change[] {
  const changes: Change[] = [[0, name, phase === 0 ? '1' : '0']];
  for (let time = phase; time <= PERIOD * cycles; time += period) {
    changes.push([Math.round(time), name, '1'], [Math.round(time + period / 2), name, '0']);
  }
  return changes;
}

/** A VCD of the scope `tb`. Of two changes to a variable at one time, the later in the list holds. */
export function timedVcd(changes: readonly Change[], writer = 'Icarus Verilog'): string {
  const widths = new Map(changes.map(([, name, bits]) => [name, bits.length]));
  const head = [...widths].map(([name, width]) => `$var wire ${width} ${name} ${name} $end\n`).join('');
  const body = changes.toSorted(([a], [b]) => a - b).map(([time, name, bits]) => `#${time}\nb${bits} ${name}\n`);
  return `$version ${writer} $end\n$timescale 1ns $end\n$scope module tb $end\n${head}$upscope $end\n$enddefinitions $end\n${body.join('')}`;
}
