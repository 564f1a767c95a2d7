import type { Emitter } from '../emitter.js';
import type { FetchUnit } from '../memory/fetch-unit.js';
import type { LoadStoreUnit } from '../memory/load-store-unit.js';
import { Mmu } from '../mmu/mmu.js';
import type { CoreSettings } from '../options.js';
import type { RegisterName, Registers } from '../registers.js';
import type { CoreEvents, ExceptionKind } from '../sideband/events.js';
import type { Exceptions } from '../sideband/exceptions.js';
import type { Power } from '../sideband/power.js';
import type { Watchpoints } from '../sideband/watchpoints.js';
import type { Trap } from './trap.js';

/** The rest of the core, as the processor uses it. */
export interface Units {
  readonly settings: CoreSettings;
  readonly events: Emitter<CoreEvents>;
  readonly registers: Registers;
  readonly loadStore: LoadStoreUnit;
  readonly fetch: FetchUnit;
  readonly exceptions: Exceptions;
  readonly watchpoints: Watchpoints;
  readonly power: Power;
  /** `core_tlbisync` is asserted. */
  readonly tlbisync: boolean;
  readRegister(name: RegisterName): number;
  writeRegister(name: RegisterName, value: number): void;
}

/** The instruction being executed, and how it has fared: it completes, or waits and is run again, or traps. */
export class Execution {
  readonly units: Units;
  readonly registers: Registers;
  readonly mmu: Mmu;
  /** Effective addresses, as signed words: of this instruction, and of the one that is to follow it. */
  pc = 0;
  next = 0;
  word = 0;
  waiting = false;
  trap: Trap | undefined = undefined;

  readonly #warned = new Set<string>();

  constructor(units: Units) {
    this.units = units;
    this.registers = units.registers;
    this.mmu = new Mmu(units.registers, (what) => this.warn(what));
  }

  raise(kind: ExceptionKind, causes = 0, address = this.pc): void {
    this.trap = { kind, address, causes };
  }

  /** Tells of a software error, once for each kind. */
  warn(what: string): void {
    if (this.#warned.has(what)) return;
    this.#warned.add(what);
    this.units.events.emit('misuse', { what, pc: this.pc >>> 0 });
  }
}
