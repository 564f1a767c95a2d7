import { MSR } from '../registers.js';
import type { ExceptionEvent, ExceptionKind, HaltCause } from '../sideband/events.js';
import { Context } from './context.js';
import type { DebugHooks } from './debug-hooks.js';
import type { Units } from './execution.js';
import { History } from './history.js';
import { Supply } from './instruction-stream.js';
import { BO } from './instructions/branch.js';
import { Needs } from './instructions/definition.js';
import { decode, type Instruction } from './instructions/table.js';
import { PROGRAM, type Trap } from './trap.js';

/** Time is counted in half core clocks, since the clock ratio may be 2.5. */
const CLOCK = 2;

/** Where the processor is to pause. It outlives hard reset. */
export class RunControl {
  paused = false;
  /** Instructions completed, over all resets. */
  instructions = 0;
  /** It pauses when `instructions` reaches this. */
  limit: number = Number.POSITIVE_INFINITY;
  /** Effective addresses before whose instructions it pauses. */
  readonly breakpoints = new Set<number>();
  /** Told of each instruction that `instructions` counts. */
  onInstruction: ((address: number, word: number) => void) | undefined = undefined;
  debug: DebugHooks | undefined = undefined;
  /** Turns machine checks on, in a core that was built without them. */
  machineChecks = false;
}

/** Fetches and executes instructions in order, one after another, and takes exceptions between them. */
export class Cpu {
  readonly context: Context;
  readonly history = new History();
  /** Why the program can get no further, if so. Any exception ends a loop or a sleep, but only a reset the others. */
  halted: HaltCause | undefined = undefined;
  /** The latest exception. */
  exception: ExceptionEvent | undefined = undefined;

  readonly #units: Units;
  readonly #control: RunControl;
  #time = 0;
  /** No instruction has completed since `exception` was taken. */
  #atVector = false;
  /** The instruction at the PC has passed the breakpoints, though it may have had to wait since. */
  #admitted = false;
  #stoppedAt: number | undefined = undefined;
  #frozen = false;

  constructor(units: Units, control: RunControl) {
    this.#units = units;
    this.#control = control;
    this.context = new Context(units);
    this.context.data.control = control;
  }

  /** Starts from the reset vector after so many core clocks. */
  boot(delay: number): void {
    this.#entered(this.#units.exceptions.enter('hard-reset', 0));
    this.#time = -CLOCK * delay;
  }

  /** Goes on from another address, as a debugger would have it. */
  jump(address: number): void {
    this.context.pc = address & ~3;
    this.#atVector = this.#frozen = false;
    this.halted = this.#stoppedAt = undefined;
    this.#abandonInstruction();
  }

  /** A register has been written from outside, which may end a loop or a sleep. */
  registerWritten(): void {
    if (!this.#frozen) this.halted = undefined;
    this.context.msrChanged();
  }

  /** One bus clock, which is `ratio` core clocks. */
  clock(ratio: number): void {
    const control = this.#control;
    if (control.paused || (this.#frozen && !this.#units.exceptions.softResetPending)) return;
    this.#time += CLOCK * ratio;
    while (this.#time >= CLOCK) {
      // A listener may pause it between two instructions of one bus clock.
      const clocks = control.paused ? 0 : this.#advance();
      this.#time = clocks === 0 ? 0 : this.#time - CLOCK * clocks;
    }
  }

  /** Returns the core clocks spent, or 0 if nothing more can happen before the next bus clock. */
  #advance(): number {
    const c = this.context;
    const control = this.#control;
    const { exceptions, watchpoints } = this.#units;
    const { due } = exceptions;
    if (due !== undefined && !(due === 'machine-check' ? c.data.hasStored : c.data.underWay))
      return this.#interrupt(due);
    const msr = c.registers.MSR;
    if (msr & MSR.POW && this.#units.power.selected !== 'full') return this.#idle('endless-sleep');
    if (control.instructions >= control.limit || (control.breakpoints.size > 0 && this.#meetsBreakpoint())) {
      control.paused = true;
      return 0;
    }
    const supply = c.instructions.fetch();
    if (supply !== Supply.Ready) return this.#cannotFetch(supply);
    if (control.debug !== undefined && !this.#admitted && control.debug.starting()) return 0;
    const instruction = decode(c.word);
    c.next = (c.pc + 4) | 0;
    c.waiting = c.branched = c.untraced = false;
    c.extraCycles = 0;
    if (!this.#admitted && watchpoints.armed && watchpoints.checkInstruction(c.pc >>> 0)) {
      if (this.#units.settings.breakpointExceptions)
        return this.#trap({ kind: 'instruction-breakpoint', address: c.pc, causes: 0 });
    }
    if (instruction.needs === Needs.Nothing || this.#permits(instruction.needs)) instruction.run(c, instruction);
    if (c.trap !== undefined) return this.#trap(c.trap);
    this.#admitted = c.waiting;
    return c.waiting ? 0 : this.#complete(instruction, msr);
  }

  #meetsBreakpoint(): boolean {
    const address = this.context.pc >>> 0;
    if (address === this.#stoppedAt || !this.#control.breakpoints.has(address)) return false;
    this.#stoppedAt = address;
    return true;
  }

  #permits(needs: number): boolean {
    const c = this.context;
    if (needs & Needs.G2LE && c.registers.variant !== 'G2_LE') c.raise('program', PROGRAM.illegal);
    else if (needs & Needs.Supervisor && c.inUserMode) c.raise('program', PROGRAM.privileged);
    else if (needs & Needs.Fpu && (c.registers.MSR & MSR.FP) === 0) c.raise('fp-unavailable');
    return c.trap === undefined;
  }

  /** `msr` is what MSR was as the instruction began. */
  #complete(instruction: Instruction, msr: number): number {
    const c = this.context;
    const { pc, next } = c;
    this.#control.instructions++;
    this.history.add(pc, instruction.word);
    this.#control.onInstruction?.(pc, instruction.word);
    this.#atVector = false;
    this.#stoppedAt = undefined;
    c.data.wordsDone = 0;
    c.pc = next;
    if (c.branched && next !== ((pc + 4) | 0)) c.instructions.branchTaken();
    if (msr & (c.branched ? MSR.SE | MSR.BE : MSR.SE) && !c.untraced) this.#enter('trace', 0, next);
    else if (next === pc && c.branched && repeatsForEver(instruction)) this.#idle('endless-loop');
    this.#control.debug?.completed();
    return instruction.cycles + c.extraCycles;
  }

  /** The program waits for an interrupt. If none is enabled, it has halted, as soon as its stores are done. */
  #idle(cause: HaltCause): 0 {
    const { registers, loadStore } = this.#units;
    if ((registers.MSR & (MSR.EE | MSR.CE)) === 0 && loadStore.drained) this.#halt(cause);
    return 0;
  }

  #halt(cause: HaltCause): void {
    if (this.halted === cause) return;
    this.halted = cause;
    this.#units.events.emit('halt', { cause, pc: this.context.pc >>> 0 });
  }

  /** There is no instruction to execute, so there is no telling what the chip would do. */
  #freeze(cause: HaltCause): 0 {
    this.#frozen = true;
    this.#halt(this.#atVector ? 'no-handler' : cause);
    return 0;
  }

  #cannotFetch(supply: Supply): number {
    if (supply === Supply.Waiting) return 0;
    if (supply === Supply.Trapped) return this.#trap(this.context.trap!);
    return this.#freeze(supply === Supply.Unknown ? 'unknown-instruction' : 'fetch-error');
  }

  #interrupt(kind: ExceptionKind): number {
    const { exceptions, loadStore, power, registers } = this.#units;
    if (kind !== 'machine-check' && (!loadStore.drained || exceptions.softResetHeld)) return 0;
    registers.nextAddress = this.context.pc;
    const event = exceptions.take(kind);
    if (!event) return 0;
    if (kind === 'machine-check') loadStore.discardWaiting();
    this.#entered(event);
    // A core that has been woken must negate QREQ before it asks for the bus.
    return power.running ? 1 : 0;
  }

  #trap({ kind, causes, address }: Trap): number {
    const c = this.context;
    c.trap = undefined;
    // Empty memory holds an illegal instruction, and erased flash a floating-point one.
    if (this.#atVector && (kind === 'fp-unavailable' || (kind === 'program' && causes === PROGRAM.illegal))) {
      return this.#freeze('no-handler');
    }
    if (address !== c.pc) {
      this.#control.instructions++;
      this.history.add(c.pc, c.word);
      this.#control.onInstruction?.(c.pc, c.word);
    }
    this.#enter(kind, kind.endsWith('tlb-miss') ? causes | (c.cr & 0xf0000000) : causes, address);
    return 1;
  }

  #enter(kind: ExceptionKind, causes: number, address: number): void {
    this.#units.registers.nextAddress = address;
    this.#entered(this.#units.exceptions.enter(kind, causes));
  }

  #entered(event: ExceptionEvent): void {
    this.jump(event.vector);
    this.exception = event;
    this.#atVector = true;
  }

  #abandonInstruction(): void {
    this.#admitted = false;
    this.context.data.reset();
    this.context.msrChanged();
  }
}

/** Of a branch to itself: whether it leaves CTR and LR such that it will be taken again. */
function repeatsForEver({ word, d: options, rc }: Instruction): boolean {
  const opcode = word >>> 26;
  return opcode === 18 || ((options & BO.keepsCount) !== 0 && !(rc && opcode === 19));
}
