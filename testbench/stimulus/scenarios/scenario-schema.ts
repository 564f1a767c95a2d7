import { z } from 'zod';
import { ADDRESS_SPACE } from '../../../model/protocol/address-space.js';
import { BUS_WIDTHS } from '../../../model/protocol/mode.js';
import { REGISTER_NAMES } from '../../../model/registers.js';
import { formatVersion } from '../../../waves/files/schema-problems.js';
import { MAX_CORES } from '../../env/options.js';
import { count, registerValueSchema, stepSchema, word } from '../step-schema.js';

const flag = z.boolean().optional();
const chance = z.number().min(0).max(1).optional();
const maxDelay = z.int().min(1).optional();
const region = z.strictObject({
  base: word,
  size: z.int().min(1).max(ADDRESS_SPACE),
  waitStates: count.optional(),
  readOnly: flag,
});

const core = z.strictObject({
  variant: z.enum(['G2', 'G2_LE']).optional(),
  msrip: flag,
  tle: flag,
  pllCfg: z.int().min(0).max(31).optional(),
  svr: word.optional(),
  registers: z.partialRecord(z.enum(REGISTER_NAMES), registerValueSchema).optional(),
  handlers: z.enum(['manual', 'return']).optional(),
  machineChecks: flag,
  breakpointExceptions: flag,
  tbenStopsDecrementer: flag,
  rwitmCancelsReservation: flag,
  ciWhenDisabled: flag,
});

const memory = z.strictObject({
  regions: z.array(region).min(1).optional(),
  fill: z.union([z.int().min(0).max(0xff), z.literal('pattern')]).optional(),
  aackDelay: count.optional(),
  waitStates: count.optional(),
  chances: z
    .strictObject({
      aackDelay: chance,
      waitStates: chance,
      artry: chance,
      drtry: chance,
      tea: chance,
      dbdis: chance,
      maxDelay,
    })
    .optional(),
});

const arbiter = z.strictObject({
  park: z.union([z.enum(['none', 'last']), z.int().min(0)]).optional(),
  grantDelay: count.optional(),
  dataGrantDelay: count.optional(),
  parkData: flag,
  dbwo: flag,
  pipelineDepth: z.int().min(1).optional(),
  chances: z
    .strictObject({ grantDelay: chance, dataGrantDelay: chance, park: chance, envelop: chance, maxDelay })
    .optional(),
});

const initialRegisters = z
  .record(z.string(), z.union([word, z.string()]))
  .describe("Values by the register's name; a text is a symbol");

const firmware = z.strictObject({
  images: z
    .array(z.union([z.string(), z.strictObject({ file: z.string(), address: word })]))
    .optional()
    .describe(
      "ELF, S-record or Intel HEX files, and raw files with their addresses; paths count from the scenario's folder",
    ),
  uart: word.optional().describe('The address of a 16550'),
  until: z.string().min(1).optional().describe('After the steps, run until the UART has sent this'),
  exit: word.optional().describe('The address at which the program stores its exit code'),
  registers: z.union([initialRegisters, z.array(initialRegisters)]).optional(),
  maxCycles: z.int().min(1).optional(),
});

/** A scenario file: a system, and the steps to run on it. */
export const scenarioSchema = z.strictObject({
  $schema: z.string().optional(),
  format: formatVersion,
  title: z.string().optional(),
  bus: z.literal(BUS_WIDTHS).optional(),
  drtry: flag.describe('False is no-DRTRY mode'),
  seed: word.optional(),
  cores: z.int().min(1).max(MAX_CORES).optional(),
  boot: flag.describe('Whether the cores fetch their boot vector first'),
  timeout: z.int().min(1).optional().describe('Cycles that a step may go without progress'),
  core: core.optional(),
  memory: memory.optional(),
  arbiter: arbiter.optional(),
  firmware: firmware.optional(),
  steps: z.array(stepSchema).min(1).optional(),
});

export type ScenarioData = z.infer<typeof scenarioSchema>;
