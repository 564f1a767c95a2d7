import type { OperationKind } from '../../model/program/operation.js';
import { HID0, HID2, MSR, type RegisterName } from '../../model/registers.js';
import type { Step, StepOf } from './step-schema.js';

export type StepValue = number | string | readonly [number, number];
export type InstructionStep = StepOf<OperationKind>;
/** Work for a core or the DMA master. */
export type MasterStep = InstructionStep | StepOf<'transact'>;
/** A step for the bench itself. */
export type BenchStep = Exclude<Step, MasterStep>;

export function wideValue(value: StepValue): bigint {
  if (typeof value === 'object') return (BigInt(value[0]) << 32n) | BigInt(value[1]);
  return BigInt(typeof value === 'string' ? value.replaceAll('_', '') : value);
}

export function stepBytes(bytes: string | readonly number[]): ArrayLike<number> {
  return typeof bytes === 'string' ? Buffer.from(bytes.replace(/^0x|[\s_]/gi, ''), 'hex') : bytes;
}

const NAMED_BITS: Partial<Record<RegisterName, Readonly<Record<string, number>>>> = { MSR, HID0, HID2 };

export function registerValue(register: RegisterName, value: number | readonly string[]): number {
  if (typeof value === 'number') return value;
  const bits = NAMED_BITS[register];
  if (!bits) throw new RangeError(`${register} has no named bits; give a number`);
  const unknownBit = value.find((name) => !Object.hasOwn(bits, name));
  if (unknownBit !== undefined)
    throw new RangeError(`${register} has no bit ${unknownBit}; it has ${Object.keys(bits).join(', ')}`);
  return value.reduce((sum, name) => sum | bits[name]!, 0) >>> 0;
}

const FIRMWARE_OPS = ['run', 'register', 'input'] as const;
// biome-ignore format: a list of names
const BENCH_OPS: ReadonlySet<string> = new Set<BenchStep['op']>([
  'respond', 'grant', 'inject', 'poke', 'peek', 'line', 'drive', 'probe', 'await', 'scan', 'cycles', 'drain', 'reset',
  ...FIRMWARE_OPS,
]);

export function isFirmwareStep({ op }: Step): boolean {
  return FIRMWARE_OPS.some((each) => each === op);
}

export function isBenchStep(step: Step): step is BenchStep {
  return BENCH_OPS.has(step.op);
}
