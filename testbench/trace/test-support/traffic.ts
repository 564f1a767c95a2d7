import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { type TransferName, TT } from '../../../model/protocol/transfer-type.js';
import { BUS_SIGNALS } from '../../../model/signals/bus-signals.js';
import { scratchFolder } from '../../../waves/test-support/environment.js';
import { type TraceOptions, withTrace } from '../trace.js';

/** The level of each bus signal in one cycle. */
export type Row = Record<string, number>;

export const TRANSFERS: readonly { type: TransferName; address: number; size: number }[] = [
  { type: 'write-with-kill', address: 0x1020, size: 32 },
  { type: 'rwitm', address: 0x1020, size: 32 },
  { type: 'write-with-flush', address: 0x2000, size: 4 },
  { type: 'rwitm', address: 0x3040, size: 32 },
  { type: 'read', address: 0x2000, size: 4 },
  { type: 'rwitm', address: 0x1020, size: 32 },
];

// biome-ignore format: a table
const IDLE: Row = { hreset_n: 1, br0_n: 1, bg0_n: 1, dbg0_n: 1, ts_n: 1, abb_n: 1, a: 0, tt: 0, tsiz: 0, tbst_n: 1, gbl_n: 1,
  aack_n: 1, artry_n: 1, dbb_n: 1, dh: 0, dl: 0, ta_n: 1, drtry_n: 1, tea_n: 1 };
export const NAMES: readonly string[] = Object.keys(IDLE);

export function wordAt(address: number): number {
  return 0xc0de0000 + address;
}

/** `TRANSFERS`, legally and one at a time, after a reset. */
export function traffic(beatBytes: 4 | 8 = 8): Row[] {
  const transfers = TRANSFERS.flatMap(({ type, address, size }): Row[] => {
    const tenure = { abb_n: 0, a: address, tt: TT[type], tsiz: size === 32 ? 2 : size, tbst_n: size === 32 ? 0 : 1 };
    const beats = Array.from({ length: Math.ceil(size / beatBytes) }, (_, n) => {
      const at = address + n * beatBytes;
      return { dbb_n: 0, ta_n: 0, dh: wordAt(at), dl: beatBytes === 8 ? wordAt(at + 4) : 0 };
    });
    return [
      { br0_n: 0 },
      { br0_n: 0, bg0_n: 0 },
      { ...tenure, ts_n: 0 },
      { ...tenure, aack_n: 0 },
      {},
      { dbg0_n: 0 },
      ...beats,
      {},
      {},
    ];
  });
  const start: Row[] = [{ hreset_n: 0 }, { hreset_n: 0 }, {}, {}];
  return [...start, ...transfers].map((row) => ({ ...IDLE, ...row }));
}

/** A variable of a dump: its path, as in `tb.a [31:0]`, and its bits in each cycle. */
export type Column = readonly [path: string, bits: (row: Row, cycle: number) => string];

export function bitsOf(name: string): (row: Row) => string {
  return (row) => row[name]!.toString(2).padStart(BUS_SIGNALS.get(name)!.width, '0');
}

export function inverted(name: string): (row: Row) => string {
  return (row) => `${1 - row[name]!}`;
}

/** A column for each signal to which `rename` gives a path. */
export function columns(rename: (name: string) => string | undefined = (name) => `tb.${name}`): Column[] {
  return NAMES.flatMap((name): Column[] => {
    const path = rename(name);
    return path === undefined ? [] : [[path, bitsOf(name)]];
  });
}

export function columnsWithout(...names: string[]): Column[] {
  return columns((name) => (names.includes(name) ? undefined : `tb.${name}`));
}

/** A VCD whose cycle n ends at time 10n + 5. A clock's number is its period in cycles; 0 stops it. */
export function vcdText(
  all: readonly Column[],
  rows = traffic(),
  clocks: Record<string, number> = { 'tb.clk': 1 },
): string {
  const declare = (path: string, width: number, code: string) => {
    const scopes = path.split('.');
    const name = scopes.pop();
    const opened = scopes.map((scope) => `$scope module ${scope} $end\n`).join('');
    return `${opened}$var wire ${width} ${code} ${name} $end\n${'$upscope $end\n'.repeat(scopes.length)}`;
  };
  const periods = Object.values(clocks);
  const head = [
    ...Object.keys(clocks).map((path, n) => declare(path, 1, `c${n}`)),
    ...all.map(([path, bits], n) => declare(path, bits(rows[0]!, 0).length, `v${n}`)),
  ];
  const body = rows.map((row, cycle) => {
    const values = all.map(([, bits], n) => `b${bits(row, cycle)} v${n}\n`).join('');
    const rises = periods.map((period, n) => (cycle % period === 0 ? `1c${n}\n` : '')).join('');
    return `#${10 * cycle}\n${periods.map((_, n) => `0c${n}\n`).join('')}${values}#${10 * cycle + 5}\n${rises}`;
  });
  return `$timescale 1ns $end\n${head.join('')}$enddefinitions $end\n${body.join('')}`;
}

export function saved(text: string | Uint8Array, name = 'trace.vcd'): string {
  const path = join(scratchFolder(), name);
  writeFileSync(path, text);
  return path;
}

/** What a trace gives: its map and notes, and a row for each sample. An x or z bit makes a value NaN. */
export function readRows(path: string, options: TraceOptions = {}, names = NAMES) {
  return withTrace(path, options, async (trace) => {
    const rows: Row[] = [];
    await trace.play({
      onSample: ({ bus }) =>
        rows.push(Object.fromEntries(names.map((name) => [name, Number(`0b${bus.bits(BUS_SIGNALS.get(name)!)}`)]))) > 0,
    });
    return { ...trace, rows };
  });
}

/** The traffic so many times over, after its reset. */
export const longRows = (times) => Array(times).fill(traffic().slice(2)).flat();
