import type { G2Core } from '../../../model/core.js';
import type { OperationError } from '../../../model/errors.js';
import { hex, hexBytes } from '../../../model/protocol/hex.js';
import { LINE_BYTES } from '../../../model/protocol/line.js';
import { TT, transferType } from '../../../model/protocol/transfer-type.js';
import { bitsOf } from '../../../vectors/bits.js';
import type { Ending, GivenBytes, VectorOperation } from '../../../vectors/schema.js';
import type { Vector } from '../../../vectors/vector.js';
import { WaveError } from '../../../waves/diagram/wave.js';
import type { Path } from '../../../waves/files/json5-source.js';
import { dataOf, type Executed, execute, hasStored } from '../executor.js';
import { errorName } from '../step-errors.js';
import type { MasterStep } from '../step-values.js';

/** What an operation gave, or must give, under the keys of a vector. */
interface Results {
  readonly ends: Ending;
  readonly returns?: string | undefined;
  readonly retries?: number | undefined;
  readonly stores?: boolean | undefined;
}

const RESULT_KEYS = ['returns', 'retries', 'stores'] as const;

/** The bytes that a vector gives at `path`: one value, or a list of values that share the size equally. */
export function readBytes(vector: Vector, given: GivenBytes, size: number, path: Path): Uint8Array {
  const parts = Array.isArray(given) ? given : [given];
  try {
    if (size === 0) throw new WaveError('no data moves in this transfer; remove it');
    if (size % parts.length !== 0) throw new WaveError(`${parts.length} values cannot share ${size} bytes equally`);
    const bits = parts
      .map((part) => bitsOf({ label: `${part}` }, (8 * size) / parts.length, vector.values, false))
      .join('');
    if (/[xz]/.test(bits)) throw new WaveError('every bit must be 0 or 1 here');
    return Uint8Array.from(bits.match(/.{8}/g)!, (byte) => Number.parseInt(byte, 2));
  } catch (error) {
    throw error instanceof WaveError ? vector.refuse(path, error.message) : error;
  }
}

function sizeOf(operation: VectorOperation): number | undefined {
  if ('size' in operation && operation.size !== undefined) return operation.size;
  if (operation.op !== 'transact') return 4;
  const { g2Form } = transferType(TT[operation.type]);
  return g2Form === 'burst' ? LINE_BYTES : g2Form === 'word' ? 4 : g2Form === 'none' ? 0 : undefined;
}

/** The operation as a scenario would write it. `data` is in hex. The executor checks the sizes. */
function stepOf(operation: VectorOperation, data: string | undefined): MasterStep {
  if (operation.op === 'mtmsr') return { op: 'mtspr', register: 'MSR', value: operation.bits };
  return { ...operation, [operation.op === 'transact' ? 'data' : 'value']: data } as MasterStep;
}

function resultsOf(executed: Executed, error: OperationError | undefined): Results {
  if (error) {
    const ends = errorName(error);
    if (!ends) throw error;
    return { ends };
  }
  const retries = 'retries' in executed ? executed.retries : undefined;
  return { ends: 'ok', returns: `0x${dataOf(executed)}`, retries, stores: hasStored(executed) };
}

/** One operation of a vector, from its start to the verdict on how it ended. */
export class PlayedOperation {
  readonly #vector: Vector;
  readonly #operation: VectorOperation;
  readonly #path: Path;
  /** An error if the core refused the operation. */
  #results: Results | RangeError = { ends: 'pending' };

  constructor(vector: Vector, index: number) {
    this.#vector = vector;
    this.#operation = vector.core!.operations[index]!;
    this.#path = ['g2bus', 'core', 'operations', index];
    const { ends } = this.#operation;
    const key = RESULT_KEYS.find((each) => each in this.#operation && ends !== 'ok');
    if (key) throw vector.refuse([...this.#path, key], `an operation that ends as "${ends}" has no result; remove it`);
  }

  /** Issues the operation if this is its cycle. */
  issueIn(cycle: number, core: G2Core): void {
    if (cycle !== this.#operation.cycle) return;
    const step = stepOf(this.#operation, this.#hex('data'));
    try {
      execute(core, step, (executed, error) => {
        this.#results = resultsOf(executed, error);
      });
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
      this.#results = error;
    }
  }

  /** How it differs from what the vector expects. */
  failures(): string[] {
    const operation = this.#operation;
    const expected: Results = { ...operation, returns: this.#hex('returns') };
    const actual = this.#results;
    if (actual instanceof RangeError) throw this.#vector.refuse(this.#path, actual.message);
    const kind = operation.op === 'transact' ? operation.type : operation.op;
    const subject = `the ${kind}${'address' in operation ? ` at ${hex(operation.address)}` : ''} of cycle ${operation.cycle}`;
    return (['ends', ...RESULT_KEYS] as const)
      .filter((key) => key in actual && expected[key] !== undefined && expected[key] !== actual[key])
      .map((key) => `${subject} ${key}: ${actual[key]}, where ${expected[key]} is expected`);
  }

  #hex(key: 'data' | 'returns'): string | undefined {
    const given = (this.#operation as { readonly [Key in typeof key]?: GivenBytes })[key];
    if (given === undefined) return undefined;
    const size = sizeOf(this.#operation);
    if (size === undefined) throw this.#vector.refuse([...this.#path, 'size'], 'is missing; give the number of bytes');
    return `0x${hexBytes(readBytes(this.#vector, given, size, [...this.#path, key]))}`;
  }
}
