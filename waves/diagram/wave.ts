import type { WaveRow } from './wave-json.js';

/** What a lane shows at one time: a level, or a box with a label. */
export type WaveValue = '0' | '1' | 'x' | 'z' | { readonly label: string };

/** A lane that does not describe one value for each cycle. */
export class WaveError extends Error {
  override readonly name: string = 'WaveError';
}

/** `u` and `d` are a pull-up and a pull-down. */
const LEVELS: Readonly<Record<string, WaveValue>> = {
  0: '0',
  l: '0',
  L: '0',
  d: '0',
  1: '1',
  h: '1',
  H: '1',
  u: '1',
  x: 'x',
  z: 'z',
};

export function isClock(row: WaveRow): boolean {
  return /^[pPnN][pPnN.|]*$/.test(row.wave ?? '');
}

export function labelsOf({ data = [] }: WaveRow): string[] {
  return typeof data === 'string' ? data.split(/\s+/).filter(Boolean) : data.map(String);
}

function valuesOf(row: WaveRow): WaveValue[] {
  const wave = [...(row.wave ?? '')];
  const labels = labelsOf(row);
  const isBox = (character: string): boolean => /[=2-9]/.test(character);
  const boxes = wave.filter(isBox).length;
  if (boxes !== labels.length) {
    throw new WaveError(`the wave has ${boxes} data boxes and "data" has ${labels.length} labels; give one for each`);
  }
  const values: WaveValue[] = [];
  for (const [index, character] of wave.entries()) {
    const value = isBox(character) ? { label: labels.shift()! } : character === '.' ? values.at(-1) : LEVELS[character];
    if (value === undefined) {
      const remedy = character === '.' ? 'start with a value' : 'use 0, 1, x, z, = or a dot';
      throw new WaveError(`character ${index + 1} of the wave, ${JSON.stringify(character)}, is no value; ${remedy}`);
    }
    values.push(value);
  }
  return values;
}

/** A lane's value in each half of each cycle. A `period` of 0.5 gives one character to each half. */
export function readWave(row: WaveRow): [first: WaveValue, second: WaveValue][] {
  const halvesEach = 2 * (row.period ?? 1);
  if (!Number.isInteger(halvesEach)) throw new WaveError('the period must be a multiple of 0.5');
  if (row.phase) throw new WaveError('a phase moves values off the clock; remove it, or use a period of 0.5');
  const halves = valuesOf(row).flatMap((value) => Array<WaveValue>(halvesEach).fill(value));
  if (halves.length % 2 !== 0) throw new WaveError('the wave ends in the middle of a cycle; add a character');
  return Array.from({ length: halves.length / 2 }, (_, cycle) => [halves[2 * cycle]!, halves[2 * cycle + 1]!]);
}

/** The lane that shows one value in each cycle. */
export function writeWave(name: string, values: readonly WaveValue[]): WaveRow {
  const data: string[] = [];
  const characters = values.map((value, cycle) => {
    const before = values[cycle - 1];
    if (typeof value === 'string') return value === before ? '.' : value;
    if (typeof before === 'object' && before.label === value.label) return '.';
    data.push(value.label);
    return '=';
  });
  return { name, wave: characters.join(''), ...(data.length > 0 && { data }) };
}

export function clockWave(name: string, cycles: number): WaveRow {
  return { name, wave: 'p'.padEnd(cycles, '.') };
}
