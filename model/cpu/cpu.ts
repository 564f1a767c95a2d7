import { MSR } from '../registers.js';
import type { ExceptionEvent, ExceptionKind, HaltCause } from '../sideband/events.js';
import { Context } from './context.js';
import type { DebugHooks } from './debug-hooks.js';
import type { Units } from './execution.js';
import { History } from './history.js';
import { InstructionQueue } from './instruction-queue.js';
import { Supply } from './instruction-stream.js';
import { BO } from './instructions/branch.js';
import { Needs } from './instructions/definition.js';
import type { Instruction } from './instructions/table.js';
import { Unit } from './instructions/timing.js';
import { Pipeline, STALLED } from './pipeline.js';
import { PROGRAM, type Trap } from './trap.js';

/** Time is counted in half core clocks, since the clock ratio may be 2.5. */
const CLOCK = 2;
const DISPATCHED_IN_A_CLOCK = 2;
const ALL_SLOTS = DISPATCHED_IN_A_CLOCK;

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
  /** A signed effective address, or an odd number for none; and whether the instruction there has been counted. */
  watchedAddress = 1;
  passedWatched = false;
  /** Turns machine checks on, in a core that was built without them. */
  machineChecks = false;

  /** Somebody hears of every instruction, and may look at the bench then. */
  get watched(): boolean {
    return this.onInstruction !== undefined || this.debug !== undefined;
  }
}

/** Dispatches instructions in order, executing each as it goes, and takes exceptions between them. */
export class Cpu {
  readonly context: Context;
  readonly history = new History();
  /** Why the program can get no further, if so. Any exception ends a loop or a sleep, but only a reset the others. */
  halted: HaltCause | undefined = undefined;
  /** The latest exception. */
  exception: ExceptionEvent | undefined = undefined;

  private readonly units: Units;
  private readonly control: RunControl;
  private readonly pipeline = new Pipeline();
  private readonly queue: InstructionQueue;
  #time = 0;
  /** No instruction has completed since `exception` was taken. */
  #atVector = false;
  /** The instruction at the PC has passed the breakpoints, though it may have had to wait since. */
  #admitted = false;
  #stoppedAt: number | undefined = undefined;
  #frozen = false;

  constructor(units: Units, control: RunControl) {
    this.units = units;
    this.control = control;
    this.context = new Context(units);
    this.context.data.control = control;
    units.fetch.yieldsToStores = true;
    this.queue = new InstructionQueue(this.context, this.pipeline);
  }

  get paused(): boolean {
    return this.control.paused;
  }

  /** Starts from the reset vector after so many core clocks. */
  boot(delay: number): void {
    this.#entered(this.units.exceptions.enter('hard-reset', 0));
    this.queue.restart(delay);
  }

  /** Goes on from another address, as a debugger would have it. */
  jump(address: number): void {
    this.context.pc = address & ~3;
    this.#atVector = this.#frozen = false;
    this.halted = this.#stoppedAt = undefined;
    this.#abandonInstruction();
    this.queue.restart(this.pipeline.drainedAt + 1);
  }

  /** A register has been written from outside, which may end a loop or a sleep. */
  registerWritten(): void {
    if (!this.#frozen) this.halted = undefined;
    this.context.msrChanged();
  }

  /** One bus clock, which is `ratio` core clocks. */
  clock(ratio: number): void {
    const { control, pipeline } = this;
    if (this.#frozen && !this.units.exceptions.softResetPending) return;
    for (this.#time += CLOCK * ratio; this.#time >= CLOCK; this.#time -= CLOCK) {
      if (control.paused === true || !this.#isAwake()) continue;
      pipeline.now++;
      let slots = DISPATCHED_IN_A_CLOCK;
      while (slots > 0) slots -= this.#dispatch();
      if (this.#mayFetch()) this.queue.fetch();
    }
  }

  /** Until an exception is due, a clock changes nothing but the time. */
  get sleeps(): boolean {
    const waits = this.halted !== undefined || (this.context.registers.MSR & (MSR.EE | MSR.CE)) !== 0;
    return !this.#frozen && (this.control.paused || (waits && this.#dozes()));
  }

  /** So many bus clocks, while it sleeps. */
  skip(clocks: number, ratio: number): void {
    this.#time = (this.#time + CLOCK * ratio * clocks) % CLOCK;
  }

  /** In a power mode, only an exception has any effect. */
  #isAwake(): boolean {
    return !this.#dozes() || this.units.exceptions.due !== undefined || this.#idle('endless-sleep');
  }

  #dozes(): boolean {
    return (this.context.registers.MSR & MSR.POW) !== 0 && this.units.power.selected !== 'full';
  }

  /** A core that has been woken must negate QREQ before it asks for the bus. */
  #mayFetch(): boolean {
    return this.control.paused === false && this.#frozen === false && !this.#dozes() && this.units.power.running;
  }

  /** Returns the dispatch slots that it has used up, which is all of them if the next instruction must wait. */
  #dispatch(): number {
    const { context: c, control, pipeline } = this;
    const { exceptions, watchpoints } = this.units;
    const { due } = exceptions;
    if (due !== undefined && !(due === 'machine-check' ? c.data.hasStored : c.data.underWay))
      return this.#interrupt(due);
    if (control.instructions >= control.limit || (control.breakpoints.size > 0 && this.#meetsBreakpoint()))
      control.paused = true;
    if (control.paused === true || this.#frozen === true) return ALL_SLOTS;
    const instruction = this.queue.head;
    if (instruction === undefined) return this.#starve();
    const start = pipeline.startOf(instruction);
    if (start === STALLED) return ALL_SLOTS;
    if (control.debug !== undefined && !this.#admitted && control.debug.starting()) return ALL_SLOTS;
    const msr = c.registers.MSR;
    c.word = instruction.word;
    c.next = (c.pc + 4) | 0;
    c.waiting = c.refetches = false;
    c.extraCycles = 0;
    if (this.#admitted === false && watchpoints.armed && watchpoints.checkInstruction(c.pc >>> 0)) {
      if (this.units.settings.breakpointExceptions)
        return this.#trap({ kind: 'instruction-breakpoint', address: c.pc, causes: 0 });
    }
    if (instruction.needs === Needs.Nothing || this.#permits(instruction.needs)) instruction.run(c, instruction);
    if (c.trap !== undefined) return this.#trap(c.trap);
    const waits: boolean = c.waiting;
    this.#admitted = waits;
    return waits ? ALL_SLOTS : this.#complete(instruction, start, msr);
  }

  #meetsBreakpoint(): boolean {
    const address = this.context.pc >>> 0;
    if (address === this.#stoppedAt || !this.control.breakpoints.has(address)) return false;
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
  #complete(instruction: Instruction, start: number, msr: number): number {
    const { context: c, pipeline, queue } = this;
    const { pc, next } = c;
    const folded = instruction.unit === Unit.Branch;
    if (folded) pipeline.resolve(instruction, start);
    else pipeline.dispatch(instruction, start, c.extraCycles);
    this.#count(pc, instruction.word);
    this.#atVector = false;
    this.#stoppedAt = undefined;
    c.data.wordsDone = 0;
    c.pc = next;
    // A listener may have emptied the queue, by writing the PC.
    if (queue.head === instruction) queue.shift(start);
    else c.refetches = true;
    if (c.refetches === true) queue.restart(pipeline.drainedAt + 1);
    else if (msr & (folded ? MSR.SE | MSR.BE : MSR.SE)) this.#enter('trace', 0, next);
    else if (folded && next === pc && repeatsForEver(instruction)) this.#idle('endless-loop');
    this.control.debug?.completed();
    // Only a branch that writes LR or CTR needs a slot.
    return folded && instruction.controlWrites === 0 ? 0 : 1;
  }

  #count(pc: number, word: number): void {
    this.control.instructions++;
    this.history.add(pc, word);
    if ((pc | 0) === this.control.watchedAddress) this.control.passedWatched = true;
    this.control.onInstruction?.(pc, word);
  }

  /** The program waits for an interrupt. If none is enabled, it has halted, as soon as its stores are done. */
  #idle(cause: HaltCause): false {
    const { registers, loadStore } = this.units;
    if ((registers.MSR & (MSR.EE | MSR.CE)) === 0 && loadStore.drained) this.#halt(cause);
    return false;
  }

  #halt(cause: HaltCause): void {
    if (this.halted === cause) return;
    this.halted = cause;
    this.units.events.emit('halt', { cause, pc: this.context.pc >>> 0 });
  }

  /** There is no instruction to execute, so there is no telling what the chip would do. */
  #freeze(cause: HaltCause): number {
    this.#frozen = true;
    this.#halt(this.#atVector ? 'no-handler' : cause);
    return ALL_SLOTS;
  }

  /** A fault of the fetcher's counts only once all older instructions have completed, so a wrong path raises none. */
  #starve(): number {
    const { context: c, pipeline, queue } = this;
    const { supply } = queue;
    if (supply === Supply.Ready || supply === Supply.Waiting || !queue.starved || pipeline.drainedAt >= pipeline.now)
      return ALL_SLOTS;
    if (supply !== Supply.Untranslatable)
      return this.#freeze(supply === Supply.Unknown ? 'unknown-instruction' : 'fetch-error');
    c.instructions.raiseFault();
    return c.trap === undefined ? ALL_SLOTS : this.#trap(c.trap);
  }

  #interrupt(kind: ExceptionKind): number {
    const { exceptions, loadStore, registers } = this.units;
    if (kind !== 'machine-check' && (!loadStore.drained || exceptions.softResetHeld)) return ALL_SLOTS;
    registers.nextAddress = this.context.pc;
    const event = exceptions.take(kind);
    if (!event) return ALL_SLOTS;
    if (kind === 'machine-check') loadStore.discardWaiting();
    this.#entered(event);
    return ALL_SLOTS;
  }

  #trap({ kind, causes, address }: Trap): number {
    const c = this.context;
    c.trap = undefined;
    // Empty memory holds an illegal instruction, and erased flash a floating-point one.
    if (this.#atVector && (kind === 'fp-unavailable' || (kind === 'program' && causes === PROGRAM.illegal))) {
      return this.#freeze('no-handler');
    }
    if (address !== c.pc) this.#count(c.pc, c.word);
    this.#enter(kind, kind.endsWith('tlb-miss') ? causes | (c.cr & 0xf0000000) : causes, address);
    return ALL_SLOTS;
  }

  #enter(kind: ExceptionKind, causes: number, address: number): void {
    this.units.registers.nextAddress = address;
    this.#entered(this.units.exceptions.enter(kind, causes));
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
