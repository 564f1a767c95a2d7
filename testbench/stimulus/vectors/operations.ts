import type { G2Core } from '../../../model/core.js';
import {
  AlignmentError,
  BreakpointError,
  CheckstopError,
  HardResetError,
  MachineCheckError,
  TransferError,
} from '../../../model/errors.js';
import { hex, hexBytes } from '../../../model/protocol/hex.js';
import { LINE_BYTES } from '../../../model/protocol/line.js';
import { TT, transferType } from '../../../model/protocol/transfer-type.js';
import { bitsOf } from '../../../vectors/bits.js';
import type { Ending, GivenBytes, VectorOperation } from '../../../vectors/schema.js';
import type { Vector } from '../../../vectors/vector.js';
import { WaveError } from '../../../waves/diagram/wave.js';
import type { Path } from '../../../waves/files/json5-source.js';

/** What an operation gave, under the keys with which a vector expects it. */
interface Results {
  readonly returns?: Uint8Array;
  readonly retries?: number;
  readonly stores?: boolean;
}

const ERRORS: readonly (readonly [Ending, new () => Error])[] = [
  ['tea', TransferError],
  ['hard-reset', HardResetError],
  ['checkstop', CheckstopError],
  ['machine-check', MachineCheckError],
  ['alignment', AlignmentError],
  ['breakpoint', BreakpointError],
];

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

export const toBigInt = (bytes: Uint8Array): bigint => BigInt(`0x${hexBytes(bytes)}`);

function sizeOf(operation: VectorOperation): number | undefined {
  if ('size' in operation && operation.size !== undefined) return operation.size;
  if (operation.op !== 'transact') return 4;
  const { g2Form } = transferType(TT[operation.type]);
  return g2Form === 'burst' ? LINE_BYTES : g2Form === 'word' ? 4 : g2Form === 'none' ? 0 : undefined;
}

async function perform(core: G2Core, operation: VectorOperation, size: number, data?: Uint8Array): Promise<Results> {
  const returned = (value: number | bigint): Results => ({
    returns: Buffer.from(value.toString(16).padStart(2 * size, '0'), 'hex'),
  });
  const none = (): Results => ({});
  const options = { wimg: 'wimg' in operation ? operation.wimg : undefined };
  switch (operation.op) {
    case 'transact': {
      const { type, address, global, cacheInhibited, writeThrough, tc, cse, resourceId } = operation;
      const attributes = { global, cacheInhibited, writeThrough, tc, cse, resourceId };
      const result = await core.transact({ type, address, size: operation.size, data, ...attributes });
      return { returns: result.data, retries: result.retries };
    }
    case 'load':
      return returned(await core.load(operation.address, size, options));
    case 'store':
      return core.store(operation.address, size, toBigInt(data!), options).then(none);
    case 'fetch':
    case 'lwarx':
    case 'eciwx':
      return returned(await core[operation.op](operation.address, options));
    case 'stwcx':
      return { stores: await core.stwcx(operation.address, Number(toBigInt(data!)), options) };
    case 'ecowx':
      return core.ecowx(operation.address, Number(toBigInt(data!))).then(none);
    case 'mtmsr':
      return core.mtmsr(operation.bits).then(none);
    default:
      return ('address' in operation ? core[operation.op](operation.address, options) : core[operation.op]()).then(
        none,
      );
  }
}

/** One operation of a vector, from its start to the verdict on how it ended. */
export class PlayedOperation {
  readonly #vector: Vector;
  readonly #operation: VectorOperation;
  readonly #path: Path;
  #outcome: { results: Results } | { error: unknown } | undefined;

  constructor(vector: Vector, index: number) {
    this.#vector = vector;
    this.#operation = vector.core!.operations[index]!;
    this.#path = ['g2bus', 'core', 'operations', index];
    const { ends } = this.#operation;
    const moot = ['returns', 'retries', 'stores'].find((key) => key in this.#operation && ends !== 'ok');
    if (moot)
      throw vector.refuse([...this.#path, moot], `an operation that ends as "${ends}" has no result; remove it`);
  }

  /** Issues the operation if this is its cycle. */
  issueIn(cycle: number, core: G2Core): void {
    if (cycle !== this.#operation.cycle) return;
    perform(core, this.#operation, sizeOf(this.#operation) ?? 0, this.#bytes('data')).then(
      (results) => {
        this.#outcome = { results };
      },
      (error: unknown) => {
        this.#outcome = { error };
      },
    );
  }

  /** How it differs from what the vector expects. */
  failures(): string[] {
    const operation = this.#operation;
    const returns = this.#bytes('returns');
    const results = this.#outcome && 'results' in this.#outcome ? this.#outcome.results : undefined;
    const text = (bytes: Uint8Array | undefined): string | undefined => bytes && `0x${hexBytes(bytes)}`;
    const pairs = results
      ? [
          ['returns', text(returns), text(results.returns)],
          ['retries', 'retries' in operation ? operation.retries : undefined, results.retries],
          ['stores', 'stores' in operation ? operation.stores : undefined, results.stores],
        ]
      : [];
    const kind = operation.op === 'transact' ? operation.type : operation.op;
    const subject = `the ${kind}${'address' in operation ? ` at ${hex(operation.address)}` : ''} of cycle ${operation.cycle}`;
    return [['ends', operation.ends, this.#ending()], ...pairs]
      .filter(([, due, seen]) => due !== undefined && due !== seen)
      .map(([key, due, seen]) => `${subject} ${key}: ${seen}, where ${due} is expected`);
  }

  #ending(): Ending {
    const outcome = this.#outcome;
    if (!outcome) return 'pending';
    if ('results' in outcome) return 'ok';
    const ending = ERRORS.find(([, kind]) => outcome.error instanceof kind);
    if (ending) return ending[0];
    throw outcome.error instanceof RangeError ? this.#vector.refuse(this.#path, outcome.error.message) : outcome.error;
  }

  #bytes(key: 'data' | 'returns'): Uint8Array | undefined {
    const given = (this.#operation as { readonly [Key in typeof key]?: GivenBytes })[key];
    if (given === undefined) return undefined;
    const size = sizeOf(this.#operation);
    if (size === undefined) throw this.#vector.refuse([...this.#path, 'size'], 'is missing; give the number of bytes');
    return readBytes(this.#vector, given, size, [...this.#path, key]);
  }
}
