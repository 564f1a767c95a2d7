import { z } from 'zod';

/** One lane of a WaveJSON diagram. One with no wave is a spacer. */
export interface WaveRow {
  name?: string | undefined;
  wave?: string | undefined;
  /** A label for each `=` or digit from 2 to 9 in the wave: a list, or words with spaces between. */
  data?: string | (string | number)[] | undefined;
  /** Cycles for each character of the wave. */
  period?: number | undefined;
  phase?: number | undefined;
  node?: string | undefined;
}

/** Lanes under a bracket; a leading string is its label. */
export type WaveGroup = (string | WaveRow | WaveGroup)[];

export interface Caption {
  text?: string | undefined;
  /** The number of the first edge. */
  tick?: number | undefined;
  /** The number of the first cycle. */
  tock?: number | undefined;
  every?: number | undefined;
}

/** The part of WaveDrom's format that describes timing diagrams. */
export interface WaveJson {
  signal: WaveGroup;
  head?: Caption | undefined;
  foot?: Caption | undefined;
  edge?: string[] | undefined;
  config?: { hscale?: number | undefined; skin?: string | undefined; marks?: boolean | undefined } | undefined;
}

const row = z.strictObject({
  name: z.string().optional(),
  wave: z.string().optional(),
  data: z.union([z.string(), z.array(z.union([z.string(), z.number()]))]).optional(),
  period: z.number().positive().max(1000).optional(),
  phase: z.number().min(-1000).max(1000).optional(),
  node: z.string().optional(),
});

const group: z.ZodType<WaveGroup> = z.array(z.union([z.string(), row, z.lazy(() => group)]));

const caption = z.strictObject({
  text: z.string().optional(),
  tick: z.int().optional(),
  tock: z.int().optional(),
  every: z.int().positive().optional(),
});

export const waveJsonSchema = z.strictObject({
  signal: group,
  head: caption.optional(),
  foot: caption.optional(),
  edge: z.array(z.string()).optional(),
  config: z
    .strictObject({ hscale: z.number().optional(), skin: z.string().optional(), marks: z.boolean().optional() })
    .optional(),
}) satisfies z.ZodType<WaveJson>;

/** Every lane, out of its groups, with the indexes that lead to it. */
export function rowsOf(lanes: WaveGroup, path: readonly number[] = []): { row: WaveRow; path: number[] }[] {
  return lanes.flatMap((lane, index) => {
    if (typeof lane === 'string') return [];
    return Array.isArray(lane) ? rowsOf(lane, [...path, index]) : [{ row: lane, path: [...path, index] }];
  });
}
