import { z } from 'zod';
import { BLOCK_OPERATIONS, PLAIN_OPERATIONS } from '../../model/program/operation.js';
import { TRANSFER_NAMES } from '../../model/protocol/transfer-type.js';
import { REGISTER_NAMES } from '../../model/registers.js';
import { EXCEPTION_KINDS, POWER_MODES, WATCHPOINT_PINS } from '../../model/sideband/events.js';
import { PINS } from '../../model/signals/pin-table.js';
import { isBusInput } from '../agents/master-socket.js';
import { TEA_PLACES } from '../agents/response.js';
import { MAX_CORES } from '../env/options.js';
import { ERROR_NAMES } from './step-errors.js';

export const word = z.int().min(0).max(0xffffffff);
export const count = word;
const byte = z.int().min(0).max(0xff);
const coreNumber = (): z.ZodInt =>
  z
    .int()
    .min(0)
    .max(MAX_CORES - 1);
const core = coreNumber().optional().describe('Which core; default 0');
const wimg = z
  .union([z.int().min(0).max(15), z.string().regex(/^[WIMG]*$/, 'Use some of the letters W, I, M and G')])
  .optional();
const size = z.literal([1, 2, 3, 4, 8]);
const value = z
  .union([
    z
      .number()
      .refine(
        (n) => Number.isSafeInteger(n) && n >= 0,
        "Give a whole number; above 53 bits, put it in quotes: '0x0123456789abcdef'",
      ),
    z.string().regex(/^0x[\da-f][\da-f_]*$/i, "Write a value in quotes as hex: '0x0123456789abcdef'"),
    z.tuple([word, word]),
  ])
  .describe('A number, hex in quotes, or [high word, low word]');
const bytes = z
  .union([
    z.string().regex(/^(0x)?([\s_]*[\da-f]{2})*[\s_]*$/i, "Write two hex digits a byte: 'dead beef'"),
    z.array(byte),
  ])
  .describe('Bytes, lowest address first');
export const registerValueSchema = z
  .union([word, z.array(z.string())])
  .describe("A number, or the names of the bits to set: ['DCE', 'ICE']");

/** What every step that a master runs may say. */
const completion = {
  wait: z.boolean().optional().describe('False lets the next step start before this one has ended'),
  error: z
    .enum([...ERROR_NAMES, 'maybe'])
    .optional()
    .describe('The error that the step must end in; maybe allows any'),
};
const instruction = { core, ...completion };
const access = { address: word, wimg, ...instruction };

const response = {
  address: word.optional(),
  times: count.optional(),
  aackDelay: count.optional(),
  artry: z.union([z.boolean(), z.literal('early')]).optional(),
  waitStates: z.union([count, z.array(count)]).optional(),
  drtry: count.optional(),
  drtryBeat: count.optional(),
  drtryHold: count.optional(),
  tea: z.union([z.boolean(), z.enum(TEA_PLACES)]).optional(),
  teaBeat: count.optional(),
  dbdis: count.optional(),
  badParityBeat: count.optional(),
};

const transact = z.strictObject({
  op: z.literal('transact'),
  master: z
    .union([coreNumber(), z.literal('dma')])
    .optional()
    .describe('A core, or dma; default core 0'),
  type: z.union([z.enum(TRANSFER_NAMES), z.int().min(0).max(31)]),
  address: word,
  size: count.optional(),
  data: bytes.optional(),
  global: z.boolean().optional(),
  cacheInhibited: z.boolean().optional(),
  writeThrough: z.boolean().optional(),
  tc: count.optional(),
  cse: count.optional(),
  resourceId: count.optional(),
  expect: bytes.optional(),
  ...completion,
});

const sidebandInputs = PINS.filter(({ name, direction }) => direction === 'in' && !isBusInput(name)).map(
  ({ name }) => name,
);
const level = z.union([z.boolean(), word]).describe('True or false for asserted or negated, or a number for the level');

export const stepSchema = z.discriminatedUnion('op', [
  z.strictObject({ op: z.literal('load'), size, expect: value.optional(), ...access }),
  z.strictObject({ op: z.literal('store'), size, value, ...access }),
  z.strictObject({ op: z.literal(['fetch', 'lwarx']), expect: value.optional(), ...access }),
  z.strictObject({ op: z.literal('stwcx'), value, expect: z.boolean().optional(), ...access }),
  z.strictObject({ op: z.literal('eciwx'), address: word, expect: value.optional(), ...instruction }),
  z.strictObject({ op: z.literal('ecowx'), address: word, value, ...instruction }),
  z.strictObject({ op: z.literal(BLOCK_OPERATIONS), ...access }),
  z.strictObject({ op: z.literal(PLAIN_OPERATIONS), ...instruction }),
  z.strictObject({
    op: z.literal('mtspr'),
    register: z.enum(REGISTER_NAMES),
    value: registerValueSchema,
    ...instruction,
  }),
  z.strictObject({
    op: z.literal('mfspr'),
    register: z.enum(REGISTER_NAMES),
    expect: registerValueSchema,
    ...instruction,
  }),
  transact,
  z.strictObject({ op: z.literal('respond'), ...response }),
  z.strictObject({ op: z.literal('grant'), delay: count.optional(), envelop: z.boolean().optional() }),
  z.strictObject({ op: z.literal('inject'), rule: z.string().describe('The rule for a reference part to break once') }),
  z.strictObject({ op: z.literal('poke'), address: word, data: bytes }),
  z.strictObject({ op: z.literal('peek'), address: word, expect: bytes }),
  z.strictObject({ op: z.literal('line'), core, address: word, expect: z.enum(['M', 'E', 'I']) }),
  z.strictObject({ op: z.literal('drive'), core, pin: z.enum(sidebandInputs), value: level }),
  z.strictObject({
    op: z.literal('probe'),
    core,
    pin: z.enum(PINS.map(({ name }) => name)),
    expect: level,
    within: count.optional(),
  }),
  z.strictObject({
    op: z.literal('await'),
    core,
    event: z.enum([...EXCEPTION_KINDS, ...POWER_MODES, ...WATCHPOINT_PINS, 'checkstop']),
  }),
  z.strictObject({
    op: z.literal('scan'),
    core,
    instruction: byte,
    bits: z.int().min(1).max(64),
    value: value.optional(),
    expect: value.optional(),
  }),
  z.strictObject({
    op: z.literal('run'),
    to: z.union([z.string(), word]).optional().describe('A symbol or an address that a core is to reach'),
    core: coreNumber().optional().describe('Which core is to reach it; default any'),
    until: z.string().min(1).optional().describe('Text that the UART is to send'),
    exit: word.optional().describe('The code that the program is to exit with'),
    maxCycles: z.int().min(1).optional(),
  }),
  z.strictObject({ op: z.literal('register'), core, name: z.string(), expect: value }),
  z.strictObject({ op: z.literal('input'), text: z.string().describe('What the UART is to receive') }),
  z.strictObject({ op: z.literal('cycles'), count }),
  z.strictObject({ op: z.literal('drain') }),
  z.strictObject({ op: z.literal('reset'), cycles: z.int().min(1).optional(), boot: z.boolean().optional() }),
]);

/** One step of a scenario, or of random stimulus. */
export type Step = z.infer<typeof stepSchema>;
export type StepOf<Op extends Step['op']> = Step extends infer Each
  ? Each extends { op: infer Ops }
    ? Op extends Ops
      ? Each
      : never
    : never
  : never;
