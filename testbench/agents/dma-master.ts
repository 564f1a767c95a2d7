import { checkSwitch, withDefaults } from '../../model/arguments.js';
import { BusDrivers } from '../../model/bus/bus-drivers.js';
import { BusInterface } from '../../model/bus/bus-interface.js';
import type { MemoryObserver } from '../../model/bus/memory-observer.js';
import {
  type RawDone,
  RawQueue,
  type TransactionRequest,
  type TransactionResult,
  transact,
} from '../../model/bus/raw-queue.js';
import type { BusTransaction } from '../../model/bus/transaction.js';
import { HardResetError } from '../../model/errors.js';
import { checkRange } from '../../model/protocol/address-space.js';
import { LINE_BYTES } from '../../model/protocol/line.js';
import type { BusMode } from '../../model/protocol/mode.js';
import type { Scheduler } from '../../model/scheduler.js';
import { HRESET, type SharedWires } from '../../model/signals/bus-signals.js';
import { CoreWires } from '../../model/signals/core-signals.js';
import { checkBytes } from './option-checks.js';

interface DmaOptions {
  /** GBL, so that the cores snoop. Default true. */
  readonly global?: boolean | undefined;
}

function isGlobal(what: string, options: DmaOptions): boolean {
  return checkSwitch('global', withDefaults(what, { global: true }, options).global);
}

/** A 60x master with no cache. It issues any transfer type, and moves 1 to 8 bytes inside a double word, or a line. */
export class DmaMaster {
  readonly name: string = 'dma';
  /** @internal */
  readonly wires: CoreWires;
  /** @internal */
  completed = 0;

  readonly #mode: BusMode;
  readonly #slots: number;
  readonly #scheduler: Scheduler;
  readonly #queue: RawQueue;
  readonly #drivers: BusDrivers;
  #bus: BusInterface;
  #inReset = false;
  /** It was idle at the last edge and has been given nothing since, so it only follows the others' tenures. */
  #staysIdle = true;

  /** @internal */
  constructor(bus: SharedWires, mode: BusMode, slots: number, scheduler: Scheduler, observer: MemoryObserver) {
    this.wires = CoreWires.on(bus);
    this.#drivers = new BusDrivers(this.wires);
    this.#mode = mode;
    this.#slots = slots;
    this.#scheduler = scheduler;
    this.#queue = new RawQueue(false, observer);
    this.#bus = new BusInterface(this.wires, mode, slots);
    this.#drivers.driveIdle();
  }

  /** One transaction, exactly as given. */
  transact(request: TransactionRequest): Promise<TransactionResult> {
    return transact(this, this.#scheduler, request);
  }

  /** Reads any range, in bursts where whole lines allow. */
  async read(address: number, length: number, options: DmaOptions = {}): Promise<Uint8Array> {
    const global = isGlobal('A DMA read', options);
    checkRange('a DMA read', address, length);
    const bytes = new Uint8Array(length);
    const reads = this.#split(address, length).map(async ([offset, size]) => {
      bytes.set((await this.transact({ type: 'read', address: address + offset, size, global })).data, offset);
    });
    await Promise.all(reads);
    return bytes;
  }

  /** Writes any range: write-with-kill for whole lines, and write-with-flush for the rest. */
  async write(address: number, data: ArrayLike<number>, options: DmaOptions = {}): Promise<void> {
    const global = isGlobal('A DMA write', options);
    const bytes = checkBytes('A DMA write', data);
    checkRange('a DMA write', address, bytes.length);
    const writes = this.#split(address, bytes.length).map(([offset, size]) => {
      const type = size === LINE_BYTES ? 'write-with-kill' : 'write-with-flush';
      return this.transact({ type, address: address + offset, data: bytes.slice(offset, offset + size), global });
    });
    await Promise.all(writes);
  }

  /** @internal */
  enqueue(request: TransactionRequest, done: RawDone): BusTransaction {
    this.#staysIdle = false;
    return this.#queue.add(request, this.#mode, (transaction, error) => {
      this.completed++;
      done(transaction, error);
    });
  }

  /** @internal */
  get idle(): boolean {
    return this.#queue.length === 0 && this.#bus.idle;
  }

  /** @internal */
  waitingFor(): string | undefined {
    return this.#bus.waitingFor(this.#queue.next);
  }

  /** @internal */
  tick(): void {
    const control = this.wires.inputs.control.low;
    const wasInReset = this.#inReset;
    const bus = this.#bus;
    this.#inReset = (control & HRESET) !== 0;
    if (this.#inReset === true) {
      if (!wasInReset) this.#reset();
    } else if (this.#staysIdle === true) {
      bus.address.follow(control);
    } else {
      bus.sample();
      bus.launch(this.#queue.next);
      this.#drivers.drive(bus);
      this.#staysIdle = this.idle;
    }
  }

  #reset(): void {
    this.#bus = new BusInterface(this.wires, this.#mode, this.#slots);
    this.#drivers.driveIdle();
    this.#queue.rejectAll((what) => new HardResetError(`Hard reset came before the DMA master's ${what} completed`));
  }

  #split(address: number, length: number): [offset: number, size: number][] {
    const beat = this.#mode.bus === 64 ? 8 : 4;
    const pieces: [number, number][] = [];
    for (let offset = 0; offset < length; offset += pieces.at(-1)![1]) {
      const at = address + offset;
      const wholeLine = at % LINE_BYTES === 0 && length - offset >= LINE_BYTES;
      pieces.push([offset, wholeLine ? LINE_BYTES : Math.min(length - offset, beat - (at % beat))]);
    }
    return pieces;
  }
}
