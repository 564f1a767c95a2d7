import { type Access, isStore } from '../access.js';
import { BreakpointError, type OperationError } from '../errors.js';
import type { Fifo } from '../fifo.js';
import type { FetchUnit } from '../memory/fetch-unit.js';
import type { LoadStoreUnit } from '../memory/load-store-unit.js';
import type { RegisterName, Registers } from '../registers.js';
import { returnFromException } from '../sideband/exception-entry.js';
import type { Exceptions } from '../sideband/exceptions.js';
import type { Watchpoints } from '../sideband/watchpoints.js';
import type { Operation } from './operation.js';

const DSISR_BREAKPOINT = 0x00400000;

export interface DispatchTargets {
  readonly registers: Registers;
  readonly loadStore: LoadStoreUnit;
  readonly fetch: FetchUnit;
  readonly exceptions: Exceptions;
  readonly watchpoints: Watchpoints;
  readRegister(name: RegisterName): number;
  writeRegister(name: RegisterName, value: number): void;
}

/** Hands operations to their units in program order, one an edge. A fetch and a data operation may overlap. */
export class Dispatcher {
  readonly #program: Fifo<Operation>;
  readonly #to: DispatchTargets;
  readonly #breakpointExceptions: boolean;
  /** Operations that units hold; completed ones are overwritten. */
  readonly #open: Operation[] = [];

  constructor(program: Fifo<Operation>, to: DispatchTargets, breakpointExceptions: boolean) {
    this.#program = program;
    this.#to = to;
    this.#breakpointExceptions = breakpointExceptions;
  }

  clock(tlbisync: boolean): void {
    const operation = this.#program.at(0)!;
    const { loadStore, fetch, registers } = this.#to;
    switch (operation.kind) {
      case 'fetch':
        if (!fetch.free) return;
        registers.nextAddress = operation.address | 0;
        if (!this.#admit(operation)) return;
        registers.nextAddress = (operation.address + 4) | 0;
        fetch.start(operation as Access);
        return;
      case 'eieio':
      case 'tlbie':
        this.#program.shift()!.release();
        return;
      case 'sync':
      case 'isync':
      case 'tlbsync':
      case 'icbi':
      case 'mtspr':
      case 'mfspr':
      case 'rfi':
      case 'rfci':
        if (!loadStore.drained || !fetch.drained || (operation.kind === 'tlbsync' && tlbisync)) return;
        this.#executeAlone(operation);
        this.#program.shift()!.release();
        return;
      default:
        if (loadStore.free && this.#admit(operation)) loadStore.start(operation as Access);
    }
  }

  /** Fails every operation that has not completed. */
  rejectAll(error: (what: string) => OperationError): void {
    for (const operation of [...this.#open.splice(0), ...this.#program.drain()])
      operation.abandon(error(`${operation}`));
  }

  /** Takes the operation off the queue, and returns whether it may run. */
  #admit(operation: Operation): boolean {
    const { watchpoints, exceptions, registers } = this.#to;
    this.#program.shift();
    if (watchpoints.armed && this.#hitsBreakpoint(operation) && this.#breakpointExceptions) {
      const data = operation.kind !== 'fetch';
      if (data) registers.DAR = operation.address | 0;
      if (data) registers.DSISR = DSISR_BREAKPOINT;
      exceptions.breakpoint(data ? 'data-breakpoint' : 'instruction-breakpoint');
      operation.release(new BreakpointError(`The ${operation} matched a breakpoint`));
      return false;
    }
    let slot = 0;
    while (slot < this.#open.length && !this.#open[slot]!.complete) slot++;
    this.#open[slot] = operation;
    return true;
  }

  #hitsBreakpoint({ kind, address, size }: Operation): boolean {
    const { watchpoints } = this.#to;
    if (kind === 'fetch') return watchpoints.checkInstruction(address);
    return size > 0 && watchpoints.checkData(address, size, isStore(kind));
  }

  #executeAlone(operation: Operation): void {
    const { kind, register } = operation;
    const to = this.#to;
    if (kind === 'icbi') to.fetch.invalidateSet(operation.address);
    else if (kind === 'mtspr') to.writeRegister(register, operation.low);
    else if (kind === 'mfspr') operation.low = to.readRegister(register);
    else if (kind === 'rfi' || kind === 'rfci') returnFromException(to.registers, kind === 'rfci');
  }
}
