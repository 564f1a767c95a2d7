import { z } from 'zod';
import { formatVersion } from '../../../waves/files/schema-problems.js';

/** What one port carries. */
export interface PortTarget {
  /** A pin in its usual spelling (`ts_n`, `a`, `d`, `d_oe`, `br1_n`), or `clk`, or `hreset_n`. */
  readonly pin: string;
  /** The bits of the pin that the port carries, as the manual numbers them: `'16:31'`. */
  readonly bits?: string | undefined;
  /** The port has the opposite level. */
  readonly invert?: boolean | undefined;
  /** The port's leftmost bit is the least significant. */
  readonly reverse?: boolean | undefined;
}

/** Says what the ports are whose names do not. */
export interface PortMap {
  /** By port; null says that it is no bus pin. Ports left out are matched by name. */
  readonly ports?: Readonly<Record<string, string | PortTarget | null>> | undefined;
  /** Values for inputs that are not bus pins. */
  readonly tie?: Readonly<Record<string, number | string>> | undefined;
  /** False if the design has no parity, though it may have ports for it. */
  readonly parity?: boolean | undefined;
}

const bits = z.string().regex(/^\d+(:\d+)?$/, 'must be bits as the manual numbers them, such as "16:31"');

const target = z.strictObject({
  pin: z.string().describe('A pin in its usual spelling (ts_n, a, d, d_oe, br1_n), or clk, or hreset_n'),
  bits: bits.optional().describe('The bits of the pin that the port carries'),
  invert: z.boolean().optional().describe('The port has the opposite level'),
  reverse: z.boolean().optional().describe("The port's leftmost bit is the least significant"),
});

/** The schema of a port map. */
export const portMapSchema = z.strictObject({
  $schema: z.string().optional(),
  format: formatVersion,
  ports: z
    .record(z.string(), z.union([z.string(), target, z.null()]))
    .optional()
    .describe('What each port is; null says that it is no bus pin. Ports left out are matched by name.'),
  tie: z
    .record(z.string(), z.union([z.int().nonnegative(), z.string()]))
    .optional()
    .describe('Values for inputs that are not bus pins'),
  parity: z.boolean().optional().describe('false if the design has no parity, though it may have ports for it'),
}) satisfies z.ZodType<PortMap>;
