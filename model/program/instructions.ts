import { checkOptionNames } from '../arguments.js';
import type { Wimg } from '../protocol/wimg.js';
import { checkRegister, checkRegisterWrite, type RegisterName, type Variant } from '../registers.js';
import { Operation, type OperationKind } from './operation.js';

/** What the MMU would say about an access. */
export interface AccessOptions {
  /** The page's storage attributes, as `0b0110` or `'IM'`. Default `'M'`: write-back and coherent. */
  readonly wimg?: Wimg | undefined;
}

/** A misspelt option would otherwise make the access cacheable without a word. */
function wimgOf(options: AccessOptions | undefined): Wimg | undefined {
  if (options === undefined) return undefined;
  if (typeof options !== 'object')
    throw new RangeError(`An access takes options such as { wimg: 'IM' }, not ${options}`);
  checkOptionNames('An access', options, ['wimg']);
  return options.wimg;
}

/** Builds rfci, which is illegal on the plain G2. */
export function criticalReturn(variant: Variant): Operation {
  if (variant === 'G2') throw new RangeError('Only the G2_LE has rfci');
  return new Operation('rfci');
}

/** Builds mtspr, or mfspr when no value is given. */
export function registerOperation(variant: Variant, register: RegisterName, value?: number): Operation {
  const operation = new Operation(value === undefined ? 'mfspr' : 'mtspr');
  checkRegister(register, variant);
  operation.register = register;
  if (value !== undefined) operation.low = checkRegisterWrite(register, value, variant);
  return operation;
}

/**
 * What a program can do, with physical addresses. Operations run in the order of the calls. Each promise settles when
 * its operation has ended on the bus as well, and rejects with an `OperationError` if it cannot, or with a RangeError
 * for arguments that no instruction has.
 */
export abstract class Instructions {
  abstract readonly variant: Variant;

  /** @internal */
  protected abstract perform<Result>(build: () => Operation, result: (done: Operation) => Result): Promise<Result>;

  /** Fetches the instruction at a word-aligned address. The model does not execute it. */
  fetch(address: number, options?: AccessOptions): Promise<number> {
    return this.#readWord('fetch', address, options);
  }

  /** Any alignment is allowed, except that 8 bytes must be word-aligned. 8 bytes come back as a bigint. */
  load(address: number, size: 1 | 2 | 3 | 4, options?: AccessOptions): Promise<number>;
  load(address: number, size: 8, options?: AccessOptions): Promise<bigint>;
  load(address: number, size: number, options?: AccessOptions): Promise<number | bigint>;
  load(address: number, size: number, options?: AccessOptions): Promise<number | bigint> {
    return this.perform(
      () => new Operation('load', address, size, wimgOf(options)),
      (done) => done.value,
    );
  }

  store(address: number, size: number, value: number | bigint, options?: AccessOptions): Promise<void> {
    return this.perform(() => new Operation('store', address, size, wimgOf(options)).withValue(value), nothing);
  }

  /** Loads a word and reserves its line. */
  lwarx(address: number, options?: AccessOptions): Promise<number> {
    return this.#readWord('lwarx', address, options);
  }

  /** Stores a word if a reservation is held, and says whether it did. */
  stwcx(address: number, value: number, options?: AccessOptions): Promise<boolean> {
    return this.perform(
      () => new Operation('stwcx', address, 4, wimgOf(options)).withValue(value),
      (done) => done.low === 1,
    );
  }

  /** External control word read. The resource ID is the low four bits of the EAR register. */
  eciwx(address: number): Promise<number> {
    return this.#readWord('eciwx', address);
  }

  /** External control word write. */
  ecowx(address: number, value: number): Promise<void> {
    return this.perform(() => new Operation('ecowx', address, 4).withValue(value), nothing);
  }

  /** Zeroes a line in the cache without reading it. */
  dcbz(address: number, options?: AccessOptions): Promise<void> {
    return this.#run('dcbz', address, options);
  }

  /** Writes a line back if it is modified, and invalidates it. */
  dcbf(address: number, options?: AccessOptions): Promise<void> {
    return this.#run('dcbf', address, options);
  }

  /** Writes a line back if it is modified, and keeps it. */
  dcbst(address: number, options?: AccessOptions): Promise<void> {
    return this.#run('dcbst', address, options);
  }

  /** Invalidates a line; modified data is lost. */
  dcbi(address: number, options?: AccessOptions): Promise<void> {
    return this.#run('dcbi', address, options);
  }

  /** Reads a line into the touch buffer. */
  dcbt(address: number, options?: AccessOptions): Promise<void> {
    return this.#run('dcbt', address, options);
  }

  /** The same as `dcbt` on this core. */
  dcbtst(address: number, options?: AccessOptions): Promise<void> {
    return this.#run('dcbtst', address, options);
  }

  /** Invalidates all four ways of a set of the instruction cache. */
  icbi(address: number): Promise<void> {
    return this.#run('icbi', address);
  }

  /** Waits for earlier operations to end on the bus. It is not broadcast. */
  sync(): Promise<void> {
    return this.#run('sync');
  }

  /** Waits for earlier operations, as `sync` does. */
  isync(): Promise<void> {
    return this.#run('isync');
  }

  /** Does nothing on this core, which keeps uncached accesses in order anyway. */
  eieio(): Promise<void> {
    return this.#run('eieio');
  }

  /** Has no effect on the pins. */
  tlbie(): Promise<void> {
    return this.#run('tlbie');
  }

  /** Waits while `core_tlbisync` is asserted. */
  tlbsync(): Promise<void> {
    return this.#run('tlbsync');
  }

  /** Restores MSR from SRR1. */
  rfi(): Promise<void> {
    return this.#run('rfi');
  }

  /** Restores MSR from CSRR1. Only the G2_LE has it. */
  rfci(): Promise<void> {
    return this.perform(() => criticalReturn(this.variant), nothing);
  }

  /** Writes a register, MSR included, after earlier operations have ended. */
  mtspr(register: RegisterName, value: number): Promise<void> {
    return this.perform(() => registerOperation(this.variant, register, value ?? Number.NaN), nothing);
  }

  /** Reads a register, MSR included, after earlier operations have ended. */
  mfspr(register: RegisterName): Promise<number> {
    return this.perform(() => registerOperation(this.variant, register), word);
  }

  /** The same as `mtspr('MSR', value)`. */
  mtmsr(value: number): Promise<void> {
    return this.mtspr('MSR', value);
  }

  #readWord(kind: OperationKind, address: number, options?: AccessOptions): Promise<number> {
    return this.perform(() => new Operation(kind, address, 4, wimgOf(options)), word);
  }

  #run(kind: OperationKind, address = 0, options?: AccessOptions): Promise<void> {
    return this.perform(() => new Operation(kind, address, 0, wimgOf(options)), nothing);
  }
}

function nothing(): void {}

function word(done: Operation): number {
  return done.low >>> 0;
}
