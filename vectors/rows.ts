import { BUS_SIGNALS } from '../model/signals/bus-signals.js';
import { CORE } from '../model/signals/core-signals.js';
import type { Field } from '../model/signals/wires.js';
import { isClock, readWave, WaveError, type WaveValue } from '../waves/diagram/wave.js';
import { rowsOf, type WaveJson, type WaveRow } from '../waves/diagram/wave-json.js';
import type { Path } from '../waves/files/json5-source.js';
import { didYouMean } from '../waves/files/suggest.js';
import { type Bits, bitsOf, type NamedValues } from './bits.js';

/** One bus wire or core pin through a diagram. */
export interface Row {
  readonly field: Field;
  /** Where the diagram has it. */
  readonly path: Path;
  /** In each cycle, as its closing edge samples it. */
  readonly values: readonly Bits[];
  /** In the first half of each cycle, if the row is drawn in halves. */
  readonly firstHalves: readonly Bits[] | undefined;
}

/** By the name of the wire or pin. All have the same length. */
export type Rows = ReadonlyMap<string, Row>;

/** Makes the error for a place in the diagram. */
export type Refuse = (path: Path, problem: string) => Error;

const CLOCKS = ['sysclk', 'core_sysclk', 'clk'];

/** The fields that each row name stands for. `d` is DH and DL together. */
const FIELDS: ReadonlyMap<string, readonly Field[]> = new Map<string, readonly Field[]>([
  ...[...BUS_SIGNALS.values(), ...Object.values(CORE)].map((field) => [field.name, [field]] as const),
  ['d', [BUS_SIGNALS.get('dh')!, BUS_SIGNALS.get('dl')!]],
  ['core_d_in', [CORE.core_dh_in, CORE.core_dl_in]],
  ['core_d_out', [CORE.core_dh_out, CORE.core_dl_out]],
]);

/** A spacer, the clock, or a remark: a row whose name is in brackets. */
function isOnlyDrawn(lane: WaveRow): boolean {
  const { name = '', wave, data } = lane;
  if (/^\(.*\)$/.test(name)) return true;
  if (wave === undefined && data === undefined) return name.trim() === '';
  if (!CLOCKS.includes(name)) return false;
  if (isClock(lane) && (lane.period ?? 1) === 1) return true;
  throw new WaveError('the clock has one period in each cycle; write its wave as p and dots');
}

function splitRow(lane: WaveRow, path: Path, named: NamedValues): Row[] {
  const { name = '' } = lane;
  const fields = FIELDS.get(name);
  if (!fields) {
    const hint = didYouMean(name, [...FIELDS.keys(), ...CLOCKS]);
    const advice = hint || '; put the name in brackets if the row is only to be drawn';
    throw new WaveError(`"${name}" is no bus wire and no core pin${advice}`);
  }
  const cycles = readWave(lane);
  if (cycles.length === 0) throw new WaveError(`${name} has no wave; give it one or remove the row`);
  const width = fields.reduce((sum, field) => sum + field.width, 0);
  const read = (value: WaveValue): Bits => bitsOf(value, width, named, /^(core_)?tt/.test(name));
  const inHalves = !Number.isInteger(lane.period ?? 1);
  return fields.map((field, index) => {
    const half = (which: 0 | 1): Bits[] =>
      cycles.map((cycle) => read(cycle[which]).slice(index * field.width, (index + 1) * field.width));
    return { field, path, values: half(1), firstHalves: inHalves ? half(0) : undefined };
  });
}

/** The length that most rows have, so that the error names the row that differs. */
function usualLength(rows: readonly Row[]): number {
  const votes = (row: Row): number => rows.filter(({ values }) => values.length === row.values.length).length;
  return rows.reduce((best, row) => (votes(row) > votes(best) ? row : best)).values.length;
}

/** Turns a diagram's lanes into the bits of wires and pins, refusing whatever would otherwise go unchecked. */
export function readRows(diagram: WaveJson, named: NamedValues, refuse: Refuse): Rows {
  const rows = rowsOf(diagram.signal).flatMap(({ row, path }) => {
    try {
      return isOnlyDrawn(row) ? [] : splitRow(row, ['signal', ...path], named);
    } catch (error) {
      throw error instanceof WaveError ? refuse(['signal', ...path], error.message) : error;
    }
  });
  if (rows.length === 0) throw refuse(['signal'], 'no row is a bus wire or a core pin, so nothing would be checked');
  const cycles = usualLength(rows);
  const byName = new Map<string, Row>();
  for (const row of rows) {
    const { field, path, values } = row;
    if (byName.has(field.name)) throw refuse(path, `${field.name} is in two rows; remove one`);
    if (values.length !== cycles) {
      throw refuse(path, `${field.name} lasts ${values.length} cycles and other rows ${cycles}; make them equal`);
    }
    byName.set(field.name, row);
  }
  return byName;
}

export function cycleCount(rows: Rows): number {
  return [...rows.values()][0]!.values.length;
}
