import { z } from 'zod';
import { BUS_WIDTHS } from '../../../model/protocol/mode.js';
import { BUS_SIGNALS, MAX_MASTERS } from '../../../model/signals/bus-signals.js';
import { PINS } from '../../../model/signals/pin-table.js';
import { validateSource } from '../../../waves/files/json5-file.js';
import { Json5Source } from '../../../waves/files/json5-source.js';
import { formatVersion } from '../../../waves/files/schema-problems.js';
import { readTextFile } from '../../../waves/files/text-file.js';
import type { Blame, PinMap } from './pin-map.js';

const values = [z.string(), z.int().min(0), z.array(z.string())] as const;
const driver = z.strictObject({ value: z.union(values), when: z.string().optional() });
const source = z.union([...values, z.strictObject({ drivers: z.array(driver).min(1) })]).optional();

function sourcesOf(names: Iterable<string>) {
  return z.strictObject(Object.fromEntries([...names].map((name) => [name, source])));
}

const master = z.strictObject({
  name: z.string().min(1).optional(),
  profile: z.enum(['60x', 'g2']).optional(),
  scope: z.string().optional(),
  pins: sourcesOf(PINS.map(({ name }) => name)).optional(),
});

export const mapSchema: z.ZodType<PinMap> = z.strictObject({
  $schema: z.string().optional(),
  format: formatVersion,
  scope: z.string().optional(),
  clock: z.string().nullable().optional(),
  bus: z.literal(BUS_WIDTHS).optional(),
  drtry: z.boolean().optional(),
  hiddenMasters: z.boolean().optional(),
  signals: sourcesOf(BUS_SIGNALS.keys()),
  masters: z.array(master).max(MAX_MASTERS).optional(),
});

/** Reads a map file, or checks a map that a program made. */
export function loadMap(given: string | PinMap): { map: PinMap; blame: Blame } {
  const file =
    typeof given === 'string'
      ? new Json5Source(readTextFile(given), given)
      : new Json5Source(JSON.stringify(given, undefined, 2), 'the map');
  return { map: validateSource(file, mapSchema), blame: (path, problem) => file.error([...path], problem) };
}
