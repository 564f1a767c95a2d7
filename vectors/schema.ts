import { z } from 'zod';
import { BUS_WIDTHS } from '../model/protocol/mode.js';
import { TRANSFER_NAMES } from '../model/protocol/transfer-type.js';
import { HID0, HID2, MSR, REGISTER_NAMES } from '../model/registers.js';
import { waveJsonSchema } from '../waves/diagram/wave-json.js';
import { formatVersion } from '../waves/files/schema-problems.js';

const word = z.int().min(0).max(0xffffffff);
/** A number, or as text one of any width (`'0x1122334455667788'`) or the name of one. */
const value = z.union([z.int().min(0), z.string()]);
/** Bytes, lowest address first: one value, or a list of values of equal size. */
const bytes = z.union([z.int().min(0), z.string(), z.array(value).min(1)]);

/** A register's value, or the names of the bits that are set. */
function flags(bits: Readonly<Record<string, number>>) {
  return z
    .union([word, z.array(z.enum(Object.keys(bits)))])
    .transform((given) => (Array.isArray(given) ? given.reduce((all, name) => (all | bits[name]!) >>> 0, 0) : given));
}

const registers = z
  .strictObject({
    ...Object.fromEntries(REGISTER_NAMES.map((name) => [name, word])),
    MSR: flags(MSR),
    HID0: flags(HID0),
    HID2: flags(HID2),
  })
  .partial();

const ENDINGS = [
  'ok',
  'pending',
  'tea',
  'hard-reset',
  'checkstop',
  'machine-check',
  'alignment',
  'breakpoint',
] as const;

const timing = { cycle: z.int(), ends: z.enum(ENDINGS).default('ok') };
const access = { ...timing, address: word, wimg: z.string().optional() };

const operation = z.discriminatedUnion('op', [
  z.strictObject({
    op: z.literal('transact'),
    ...timing,
    type: z.enum(TRANSFER_NAMES),
    address: word,
    size: z.int().min(1).max(32).optional(),
    data: bytes.optional(),
    global: z.boolean().optional(),
    cacheInhibited: z.boolean().optional(),
    writeThrough: z.boolean().optional(),
    tc: z.int().optional(),
    cse: z.int().optional(),
    resourceId: z.int().optional(),
    returns: bytes.optional(),
    retries: z.int().min(0).optional(),
  }),
  z.strictObject({ op: z.literal('load'), ...access, size: z.int().min(1).max(8), returns: value.optional() }),
  z.strictObject({ op: z.literal('store'), ...access, size: z.int().min(1).max(8), data: value }),
  z.strictObject({ op: z.literal(['fetch', 'lwarx']), ...access, returns: value.optional() }),
  z.strictObject({ op: z.literal('stwcx'), ...access, data: value, stores: z.boolean().optional() }),
  z.strictObject({ op: z.literal('eciwx'), ...timing, address: word, returns: value.optional() }),
  z.strictObject({ op: z.literal('ecowx'), ...timing, address: word, data: value }),
  z.strictObject({ op: z.literal(['dcbz', 'dcbf', 'dcbst', 'dcbi', 'dcbt', 'dcbtst']), ...access }),
  z.strictObject({ op: z.literal(['sync', 'isync', 'eieio', 'tlbsync', 'rfi', 'rfci']), ...timing }),
  z.strictObject({ op: z.literal('mtmsr'), ...timing, bits: flags(MSR) }),
]);

const cacheLine = z.strictObject({
  address: word,
  state: z.enum(['M', 'E', 'I']),
  data: bytes.optional(),
  becomes: z.enum(['M', 'E', 'I']).optional(),
});

const core = z.strictObject({
  variant: z.enum(['G2', 'G2_LE']).optional(),
  pllCfg: z.int().min(0).max(31).optional(),
  msrip: z.boolean().optional(),
  tle: z.boolean().optional(),
  machineChecks: z.boolean().optional(),
  registers: registers.optional(),
  lines: z.array(cacheLine).default([]),
  operations: z.array(operation).default([]),
});

const finding = z.strictObject({ rule: z.string(), cycle: z.int() });

const metadata = z.strictObject({
  format: formatVersion,
  title: z.string().min(1),
  basis: z.enum(['g2', 'family', 'assumed']).optional(),
  section: z.string().optional(),
  figure: z.string().optional(),
  bus: z.literal(BUS_WIDTHS).default(64),
  drtry: z.boolean().default(true),
  profile: z.enum(['60x', 'g2']).optional(),
  partial: z.boolean().default(false),
  memory: z.array(z.strictObject({ base: word, size: z.int().min(1) })).optional(),
  limits: z.record(z.string(), z.int().min(1)).optional(),
  grades: z.record(z.string(), z.enum(['error', 'warning'])).optional(),
  values: z.record(z.string(), value).default({}),
  core: core.optional(),
  outcomes: z.array(z.enum(['ok', 'retried', 'error', 'reset', 'open'])).optional(),
  violation: finding.optional(),
  warnings: z.array(finding).default([]),
});

/** A WaveJSON diagram with one more key, which WaveDrom ignores. */
export const vectorSchema = waveJsonSchema.extend({ $schema: z.string().optional(), g2bus: metadata });

export type VectorFile = z.output<typeof vectorSchema>;
export type CoreSetup = z.output<typeof core>;
export type VectorOperation = z.output<typeof operation>;
export type Ending = (typeof ENDINGS)[number];
export type GivenBytes = z.output<typeof bytes>;
