import { basename } from 'node:path';
import { type BusSignal, MASTERS } from '../model/signals/bus-signals.js';
import { sharedSignalOf } from '../model/signals/core-signals.js';
import { PINS, type PinInfo } from '../model/signals/pin-table.js';
import { rowsOf, type WaveJson } from '../waves/diagram/wave-json.js';
import { validateSource } from '../waves/files/json5-file.js';
import { Json5Source } from '../waves/files/json5-source.js';
import { readTextFile } from '../waves/files/text-file.js';
import { type Bits, bitsMatch } from './bits.js';
import { cycleCount, type Refuse, type Row, type Rows, readRows } from './rows.js';
import { type VectorFile, vectorSchema } from './schema.js';

/** A timing diagram, and what must come of playing it. */
export interface Vector extends Readonly<VectorFile['g2bus']> {
  /** The file's name without its folder and extension. */
  readonly name: string;
  readonly file: string;
  readonly diagram: WaveJson;
  readonly rows: Rows;
  /** The number of the first column, from `head.tock`. Every cycle in a vector is counted on that axis. */
  readonly firstCycle: number;
  readonly cycles: number;
  /** Makes an `InputError` that points into the file. */
  readonly refuse: Refuse;
}

/** The wire that master 0 has to itself for a pin, such as `bg0_n` or `ts0_n`. */
export function ownSignalOf({ name }: PinInfo): BusSignal | undefined {
  return Object.values(MASTERS[0]!).find(({ pin }) => pin === name);
}

/** The name of the bus wire that a pin of master 0 connects to, if any. */
export function wireOf(pin: PinInfo): string | undefined {
  return (sharedSignalOf(pin.name) ?? ownSignalOf(pin))?.name;
}

/** Why a row of a core's pin would not be compared, or contradicts the bus. */
function pinProblem({ rows, core, violation }: Vector, pin: PinInfo, { values, path }: Row): string | undefined {
  const wire = rows.get(wireOf(pin) ?? '');
  if (wire && !pin.name.endsWith('_out')) return `${pin.name} and ${wire.field.name} are one wire; remove one row`;
  if (pin.direction === 'in' || violation) return undefined;
  if (!core) return `nothing compares ${pin.name}; add core: {} under g2bus to play the model, or draw bus wires`;
  const ofLane = [...rows.values()]
    .filter((row) => row.path === path)
    .flatMap((row) => [...row.values, ...(row.firstHalves ?? [])]);
  if (ofLane.every((bits) => /^x+$/.test(bits)))
    return 'this output is x throughout, so it is never compared; remove it';
  // What the core drives must show on the bus, except that another device may pull a control wire low.
  const driven = (bits: Bits): Bits => bits.replace(pin.active === 'low' ? /[1z]/g : /z/g, 'x');
  const conflict = values.findIndex((bits, column) => wire && !bitsMatch(driven(bits), wire.values[column]!));
  return conflict < 0
    ? undefined
    : `${pin.name} and ${wire?.field.name} differ in character ${conflict + 1}; make them agree`;
}

function checkRows(vector: Vector): void {
  const { rows, core, bus, diagram, refuse } = vector;
  for (const row of rows.values()) {
    const pin = PINS.find(({ name }) => name === row.field.name);
    if (row.firstHalves && !(core && pin?.direction === 'out')) {
      throw refuse(row.path, 'half cycles are compared only on the outputs of a played core; remove the period');
    }
    const problem = pin && pinProblem(vector, pin, row);
    if (problem) throw refuse(row.path, problem);
  }
  const wide = rowsOf(diagram.signal).find(({ row }) => /^(d|core_d_in|core_d_out)$/.test(row.name ?? ''));
  if (wide && bus !== 64) throw refuse(['signal', ...wide.path], 'this row has 64 bits and the bus 32; draw DH alone');
}

function checkCycles({ core, violation, warnings, firstCycle, cycles, refuse }: Vector): void {
  const last = firstCycle + cycles - 1;
  const check = (timed: { cycle: number } | undefined, ...path: PropertyKey[]): void => {
    if (!timed || (timed.cycle >= firstCycle && timed.cycle <= last)) return;
    throw refuse(['g2bus', ...path, 'cycle'], `the diagram has cycles ${firstCycle} to ${last}, not ${timed.cycle}`);
  };
  check(violation, 'violation');
  for (const [index, warning] of warnings.entries()) check(warning, 'warnings', index);
  for (const [index, operation] of (core?.operations ?? []).entries()) check(operation, 'core', 'operations', index);
}

/** Throws an `InputError` that names the place of whatever is wrong. */
export function parseVector(text: string, file: string): Vector {
  const source = new Json5Source(text, file);
  const { $schema: _, g2bus, ...diagram } = validateSource(source, vectorSchema);
  const refuse: Refuse = (path, problem) => source.error(path, problem);
  const rows = readRows(diagram, g2bus.values, refuse);
  const name = basename(file).replace(/(?<=.)\.[^.]*$/, '');
  const firstCycle = diagram.head?.tock ?? diagram.head?.tick ?? 0;
  const vector = { ...g2bus, name, file, diagram, rows, firstCycle, cycles: cycleCount(rows), refuse };
  checkRows(vector);
  checkCycles(vector);
  return vector;
}

export function readVector(file: string): Vector {
  return parseVector(readTextFile(file), file);
}
