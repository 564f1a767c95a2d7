import { Access, type AccessKind, type BlockAccess, isStore } from '../access.js';
import { AlignmentError } from '../errors.js';
import type { LoadStoreUnit } from '../memory/load-store-unit.js';
import { endianOf, modifiedAddress } from '../memory/piece.js';
import { Fault, Intent, PAGE_BYTES } from '../mmu/mmu.js';
import { LINE_BYTES, lineBase } from '../protocol/line.js';
import { firstPieceSize } from '../protocol/size.js';
import { WIMG } from '../protocol/wimg.js';
import { HID0, MSR } from '../registers.js';
import type { DebugHooks } from './debug-hooks.js';
import type { Execution } from './execution.js';
import { LocalAccess, type LocalDevice } from './local-device.js';
import { alignmentStatus, DSI } from './trap.js';

const EAR_ENABLE = 1 << 31;

/** A physical word at which a store is to be reported, whether or not it reaches the bus. */
export interface StoreWatch {
  readonly address: number;
  stored(value: number): void;
}

/**
 * An instruction's loads and stores: alignment, translation and breakpoints, in the priority of their exceptions, and
 * then the load-store unit. A method returns false if the instruction has trapped or must wait.
 */
export class DataAccess {
  /** The operand that was loaded; for stwcx., 1 if it stored. */
  high = 0;
  low = 0;
  /** What a multiple or a string has moved so far. */
  readonly words = new Int32Array(32);
  wordsDone = 0;
  watches: readonly StoreWatch[] = [];
  control: { readonly debug: DebugHooks | undefined } = { debug: undefined };
  localDevices: readonly LocalDevice[] = [];

  readonly #execution: Execution;
  readonly #unit: LoadStoreUnit;
  /** The access whose result the instruction waits for. */
  #awaited: Access | undefined = undefined;
  /** What the first page gave, of an operand that lies in two. */
  #firstPart: number | undefined = undefined;

  constructor(execution: Execution) {
    this.#execution = execution;
    this.#unit = execution.units.loadStore;
  }

  /** The instruction has done some of its accesses, so an interrupt would repeat them. */
  get underWay(): boolean {
    return this.#awaited !== undefined || this.#firstPart !== undefined || this.wordsDone > 0;
  }

  /** A stwcx. has stored, so that not even a machine check may come before it completes. */
  get hasStored(): boolean {
    const access = this.#awaited;
    return access?.kind === 'stwcx' && access.complete && access.error === undefined;
  }

  /** The instruction is over. */
  reset(): void {
    this.#awaited = this.#firstPart = undefined;
    this.wordsDone = 0;
  }

  load(address: number, size: number): boolean {
    if ((address & (PAGE_BYTES - 1)) + size > PAGE_BYTES) return this.#acrossPages('load', address, size, 0, 0);
    return this.#access('load', address, size, 0, 0);
  }

  /** It is done once the load-store unit has the data. The bus may come later. */
  store(address: number, size: number, low: number, high: number): boolean {
    if ((address & (PAGE_BYTES - 1)) + size > PAGE_BYTES) return this.#acrossPages('store', address, size, low, high);
    return this.#access('store', address, size, low, high);
  }

  special(kind: 'lwarx' | 'stwcx' | 'eciwx' | 'ecowx', address: number, value: number): boolean {
    if (address & 3) return this.misaligned(address);
    const awaited = this.#awaited;
    if (!this.#access(kind, address, 4, value, 0)) return false;
    if (kind === 'stwcx' && this.low === 1) this.#report(awaited!.address, 4, value);
    return true;
  }

  block(kind: BlockAccess, address: number): void {
    const { mmu } = this.#execution;
    const touch = kind === 'dcbt' || kind === 'dcbtst';
    // A touch never faults, and the architecture makes each of these do nothing in a direct-store segment.
    if (touch ? mmu.translate(address, Intent.Load) !== Fault.None : mmu.isDirectStore(address)) return;
    this.#access(kind, address, 0, 0, 0);
  }

  isFitForFloat(address: number, size: number): boolean {
    const { mmu } = this.#execution;
    const unfit = address & 3 || mmu.isDirectStore(address) || mmu.isDirectStore((address + size - 1) | 0);
    return unfit ? this.misaligned(address) : true;
  }

  /**
   * Whether so many bytes, moved in pieces of `unit`, cross a boundary that makes them an alignment exception: one
   * between segments with different T bits, or with `pageCrossingTraps` one between pages that cuts a piece.
   */
  crossesBadly(address: number, bytes: number, unit: number): boolean {
    const first = PAGE_BYTES - (address & (PAGE_BYTES - 1));
    if (bytes <= first) return false;
    const { mmu, registers, units } = this.#execution;
    if (units.settings.pageCrossingTraps && registers.MSR & MSR.DR && first % unit !== 0) return true;
    return mmu.isDirectStore(address) !== mmu.isDirectStore((address + first) | 0);
  }

  /** Raises the alignment exception. */
  misaligned(address: number): false {
    const { registers, word } = this.#execution;
    registers.DAR = address | 0;
    registers.DSISR = alignmentStatus(word);
    this.#execution.raise('alignment');
    return false;
  }

  /** Each page is translated in its turn, so a fault on the second comes after the first has been accessed. */
  #acrossPages(kind: 'load' | 'store', address: number, size: number, low: number, high: number): boolean {
    if (this.crossesBadly(address, size, size)) return this.misaligned(address);
    const first = PAGE_BYTES - (address & (PAGE_BYTES - 1));
    const second = (address + first) | 0;
    const little = (this.#execution.registers.MSR & MSR.LE) !== 0;
    const lowerBits = 8 * (little ? first : size - first);
    const upper = size === 8 ? high : low >>> lowerBits;
    if (this.#firstPart === undefined) {
      if (!this.#access(kind, address, first, little ? low : upper, 0)) return false;
      this.#firstPart = this.low;
    }
    if (!this.#access(kind, second, size - first, little ? upper : low, 0)) return false;
    const [upperPart, lowerPart] = little ? [this.low, this.#firstPart] : [this.#firstPart, this.low];
    this.#firstPart = undefined;
    this.high = upperPart;
    this.low = size === 8 ? lowerPart : (upperPart << lowerBits) | lowerPart;
    return true;
  }

  #access(kind: AccessKind, address: number, size: number, low: number, high: number): boolean {
    if (this.#awaited !== undefined) return this.#collect(this.#awaited, address);
    const unit = this.#unit;
    const { free } = unit;
    // A load that has to wait after all is translated again, which must not signal a breakpoint twice.
    const goesOn = kind === 'store' ? unit.takesStore : kind === 'load' && !this.#execution.units.watchpoints.armed;
    if (!free && !goesOn) return this.#wait();
    if (!this.#translate(kind, address, size)) return false;
    if (this.control.debug !== undefined && this.#heldByDebugger(kind, address, size)) return this.#wait();
    const { physical, wimg } = this.#execution.mmu;
    if (this.localDevices.length > 0 && (kind === 'load' || kind === 'store')) {
      const local = LocalAccess.find(this.localDevices, physical, size, endianOf(this.#execution.registers));
      if (local) return this.#accessLocally(local, kind, size, low);
    }
    if (kind === 'load' && (free || unit.mayPass(physical)) && unit.loadHit(physical, size, wimg, this)) return true;
    if (kind === 'load' && !free) return this.#wait();
    if (kind === 'store' && this.watches.length > 0) this.#report(physical, size, low);
    if (kind === 'store' && free && unit.storeHit(physical, size, wimg, low, high)) return true;
    const access = new Access(kind, physical, size, wimg);
    access.pc = this.#execution.pc;
    access.word = this.#execution.word;
    if (isStore(kind)) {
      access.low = low | 0;
      access.high = high;
    }
    access.passesStores = kind === 'load' && (wimg & WIMG.I) === 0;
    if (kind === 'store') unit.queueStore(access);
    else unit.start(access);
    if (kind !== 'load' && kind !== 'lwarx' && kind !== 'eciwx' && kind !== 'stwcx' && kind !== 'dcbz') return true;
    this.#awaited = access;
    return this.#wait();
  }

  /** It keeps its place behind the accesses that are still on the bus. */
  #accessLocally(local: LocalAccess, kind: 'load' | 'store', size: number, value: number): boolean {
    const { mmu, registers } = this.#execution;
    if (!this.#unit.drained) return this.#wait();
    this.#execution.units.events.beforeListeners?.();
    if (registers.HID0 & HID0.DCE && (mmu.wimg & WIMG.I) === 0 && !local.mayBeCached)
      this.#execution.warn(
        'a device is mapped as cacheable, so on a real bus its accesses would stay in the data cache',
      );
    if (kind === 'load') {
      this.low = local.load();
    } else {
      this.#report(mmu.physical, size, value);
      local.store(value);
    }
    return true;
  }

  #collect(access: Access, address: number): boolean {
    if (!(access.kind === 'stwcx' ? access.complete : access.ready)) return this.#wait();
    this.#awaited = undefined;
    this.high = access.high;
    this.low = access.low;
    // TEA is no trap of the instruction's: it comes as a machine check.
    return access.error instanceof AlignmentError ? this.misaligned(address) : true;
  }

  #heldByDebugger(kind: AccessKind, address: number, size: number): boolean {
    if (kind === 'dcbz') return this.control.debug!.accessing(lineBase(address), LINE_BYTES, true);
    return size > 0 && this.control.debug!.accessing(address >>> 0, size, isStore(kind));
  }

  #wait(): false {
    this.#execution.waiting = true;
    return false;
  }

  #report(physical: number, size: number, value: number): void {
    for (const watch of this.watches) {
      if (watch.address !== physical || size !== 4) continue;
      this.#execution.units.events.beforeListeners?.();
      watch.stored(value >>> 0);
    }
  }

  #translate(kind: AccessKind, address: number, size: number): boolean {
    const { mmu, units } = this.#execution;
    const stores = isStore(kind) || kind === 'dcbz' || kind === 'dcbi';
    const fault = mmu.translate(address, stores ? Intent.Store : Intent.Load);
    if (fault === Fault.None && (kind === 'load' || kind === 'store') && !units.watchpoints.armed) return true;
    return this.#passes(fault, kind, address, size, stores);
  }

  /** Raises the exception of highest priority, if any is due. */
  #passes(fault: Fault, kind: AccessKind, address: number, size: number, stores: boolean): boolean {
    const { mmu, registers, units } = this.#execution;
    const external = kind === 'eciwx' || kind === 'ecowx';
    const dsi = (cause: number): false => {
      registers.DAR = address;
      registers.DSISR = cause | (stores ? DSI.store : 0);
      this.#execution.raise(cause === DSI.breakpoint ? 'data-breakpoint' : 'dsi');
      return false;
    };
    if (fault === Fault.BlockProtection) return dsi(DSI.protection);
    if (fault === Fault.DirectStore) return dsi(DSI.directStore);
    if (external && (registers.EAR & EAR_ENABLE) === 0) return dsi(DSI.externalControl);
    if (fault === Fault.Miss) return this.#miss(address, size, stores);
    if (kind === 'dcbz' && mmu.wimg & (WIMG.W | WIMG.I)) return this.misaligned(address);
    if (fault === Fault.PageProtection) return dsi(DSI.protection);
    if (external && mmu.wimg & WIMG.W) return dsi(DSI.directStore);
    const matches = size > 0 && units.watchpoints.armed && units.watchpoints.checkData(address >>> 0, size, stores);
    if (matches && units.settings.breakpointExceptions) return dsi(DSI.breakpoint);
    return fault === Fault.Unchanged ? this.#miss(address, size, stores) : true;
  }

  #miss(address: number, size: number, stores: boolean): false {
    const execution = this.#execution;
    const seen = modifiedAddress(address, firstPieceSize(address, size), endianOf(execution.registers));
    execution.raise(
      stores ? 'store-tlb-miss' : 'load-tlb-miss',
      execution.mmu.recordMiss(seen, stores ? Intent.Store : Intent.Load),
    );
    return false;
  }
}
