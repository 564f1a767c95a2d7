import { basename } from 'node:path';
import { MASTERS } from '../model/signals/bus-signals.js';
import { sharedSignalOf } from '../model/signals/core-signals.js';
import { PINS, type PinInfo } from '../model/signals/pin-table.js';
import { rowsOf, type WaveJson } from '../waves/diagram/wave-json.js';
import { validateSource } from '../waves/files/json5-file.js';
import { Json5Source } from '../waves/files/json5-source.js';
import { readTextFile } from '../waves/files/text-file.js';
import { cycleCount, type Refuse, type Rows, readRows } from './rows.js';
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

/** The name of the bus wire that a pin of master 0 connects to, if any. */
export function wireOf({ name }: PinInfo): string | undefined {
  return (sharedSignalOf(name) ?? Object.values(MASTERS[0]!).find(({ pin }) => pin === name))?.name;
}

function checkRows({ rows, core, bus, diagram, refuse }: Vector): void {
  for (const { field, path, firstHalves } of rows.values()) {
    const pin = PINS.find(({ name }) => name === field.name);
    if (firstHalves && !(core && pin?.direction === 'out')) {
      throw refuse(path, 'half cycles are compared only on the outputs of a played core; remove the period');
    }
    const wire = pin && !pin.name.endsWith('_out') ? wireOf(pin) : undefined;
    if (wire && rows.has(wire)) throw refuse(path, `${field.name} and ${wire} are one wire; remove one row`);
  }
  const wide = rowsOf(diagram.signal).find(({ row }) => /^(d|core_d_in|core_d_out)$/.test(row.name ?? ''));
  if (wide && bus !== 64) throw refuse(['signal', ...wide.path], 'this row is 64 bits wide and the bus is not; use DH');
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
  const { g2bus, ...diagram } = validateSource(source, vectorSchema);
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
