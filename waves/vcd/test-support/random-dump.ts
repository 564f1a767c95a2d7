import fc from 'fast-check';
import { VcdWriter } from '../writer.js';
import type { ReadVariable } from './read-back.js';

/** Writes random four-state changes to variables of every width, and returns them by path. */
export function writeRandomDump(path: string, seed: number, count: number, changes: number): Map<string, ReadVariable> {
  const numbers = fc.sample(fc.noBias(fc.integer()), { seed, numRuns: 4 * (count + changes) });
  const next = () => numbers.pop()! >>> 0;
  const variables = Array.from({ length: count }, (_, n) => ({
    name: `v${n}`,
    width: n % 2 ? 1 + ((n >> 1) % 32) : 1,
  }));
  const written: ReadVariable[] = variables.map(({ width }) => ({ width, changes: [] }));
  const writer = new VcdWriter(path, { timescale: '1ns', scopes: [{ name: 'top', variables }] });
  let time = 0;
  for (let n = 0; n < count + changes; n++) {
    if (n >= count && next() % 4 === 0) time += 1 + (n % 7);
    const index = n < count ? n : next() % count;
    const level = next();
    const unknown = n % 3 === 0 ? next() : 0;
    writer.at(time);
    writer.change(writer.variables[index]!, level, unknown);
    const { width, changes: list } = written[index]!;
    const bit = (at: number) => '01zx'[((level >>> at) & 1) + 2 * ((unknown >>> at) & 1)];
    list.push([time, Array.from({ length: width }, (_, k) => bit(width - 1 - k)).join('')]);
  }
  writer.close();
  return new Map(written.map((variable, n) => [`top.v${n}`, variable]));
}
