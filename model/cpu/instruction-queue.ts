import type { Context } from './context.js';
import { Supply } from './instruction-stream.js';
import { BO, isTaken, targetOf } from './instructions/branch.js';
import { CONTROL, REGISTER } from './instructions/dependencies.js';
import { decode, type Instruction } from './instructions/table.js';
import { Unit } from './instructions/timing.js';
import type { Pipeline } from './pipeline.js';

const ENTRIES = 6;
const FETCHED_IN_A_CLOCK = 2;
/** Branches take no entry, but keep their place in the order here. */
const MOST_BRANCHES = 2;
const RING = 8;
/** No address of an instruction is odd. */
const UNDECIDED = 1;

/** The fetcher and the branch unit (7.3.2, 7.4.1). They run ahead of dispatch, down the path that they expect. */
export class InstructionQueue {
  /** The oldest instruction, if it can be dispatched. */
  head: Instruction | undefined = undefined;
  /** Why the fetcher has stopped at the address after the youngest instruction. */
  supply: Supply = Supply.Ready;

  private readonly context: Context;
  private readonly pipeline: Pipeline;
  private readonly instructions = new Array<Instruction>(RING).fill(decode(0));
  /** By slot, where the fetcher went next. */
  private readonly followers = new Int32Array(RING);
  #first = 0;
  #length = 0;
  #branches = 0;
  #address = 0;
  #fetchFrom = 0;
  /** The slot of the branch that was predicted, until it reaches the head; and the clock in which the latest is resolved. */
  #predicted = -1;
  #resolvedAt = 0;
  #predictedTaken = false;
  /** All that is queued lies on a wrong path, which is followed until `#resolvedAt`. */
  #onWrongPath = false;

  constructor(context: Context, pipeline: Pipeline) {
    this.context = context;
    this.pipeline = pipeline;
  }

  /** The fetcher's next address is the PC, so what keeps it from fetching is the program's to suffer. */
  get starved(): boolean {
    return this.#length === 0 && !this.#onWrongPath;
  }

  /** Drops all that is queued, and fetches from the PC once this clock has come. */
  restart(from: number): void {
    this.head = undefined;
    this.supply = Supply.Ready;
    this.#length = this.#branches = this.#resolvedAt = 0;
    this.#predicted = -1;
    this.#onWrongPath = false;
    this.#address = this.context.pc;
    this.#fetchFrom = from;
    this.context.instructions.redirect();
  }

  /** The head has been executed, and the PC has moved on. A branch's outcome is known from `resolvedAt`. */
  shift(resolvedAt: number): void {
    const slot = this.#first;
    if (this.head!.unit === Unit.Branch) {
      this.#branches--;
      this.#onWrongPath = this.followers[slot] !== this.context.pc;
      if (slot === this.#predicted || this.#onWrongPath) this.#resolvedAt = resolvedAt;
      if (slot === this.#predicted) this.#predicted = -1;
    }
    this.#first = (slot + 1) & (RING - 1);
    this.head = --this.#length > 0 && !this.#onWrongPath ? this.instructions[this.#first] : undefined;
  }

  /** One core clock. What it fetches can be dispatched in the next. */
  fetch(): void {
    const { now } = this.pipeline;
    if (this.#onWrongPath && now > this.#resolvedAt) this.restart(now);
    if (now < this.#fetchFrom) return;
    const stream = this.context.instructions;
    for (let count = 0; count < FETCHED_IN_A_CLOCK && this.#length - this.#branches < ENTRIES; count++) {
      const address = this.#address;
      this.supply = stream.holds(address) ? stream.take(address) : this.#refill(address);
      if (this.supply !== Supply.Ready) return;
      const instruction = decode(stream.word);
      const following = (address + 4) | 0;
      const next = instruction.unit === Unit.Branch ? this.#follow(instruction, address) : following;
      if (next === UNDECIDED) return;
      const slot = (this.#first + this.#length) & (RING - 1);
      this.instructions[slot] = instruction;
      this.followers[slot] = this.#address = next;
      if (this.#length++ === 0 && !this.#onWrongPath) this.head = instruction;
      if (next === following) continue;
      stream.redirect();
      return;
    }
  }

  get #speculating(): boolean {
    return this.#predicted >= 0 || this.pipeline.now < this.#resolvedAt;
  }

  #refill(address: number): Supply {
    const guessed = this.#speculating && this.#predictedTaken;
    return this.context.instructions.refill(address, !this.starved || guessed, guessed);
  }

  /** Where the fetcher goes after a branch, unless it must wait for a register or for an earlier prediction. */
  #follow(branch: Instruction, address: number): number {
    if (this.#branches === MOST_BRANCHES) return UNDECIDED;
    const { context: c } = this;
    const { word, d: options } = branch;
    const pending = this.#pendingReads(branch);
    if (pending & (CONTROL.lr | CONTROL.ctr) || (pending !== 0 && this.#speculating)) return UNDECIDED;
    const target = word >>> 26 !== 19 ? targetOf(word, address) : (word & 0x400 ? c.ctr : c.lr) & ~3;
    let taken =
      word >>> 26 === 18 ||
      isTaken(pending === 0 ? options : options | BO.anyCondition, branch.a, c.cr, (c.ctr - 1) | 0);
    if (pending !== 0 && taken) {
      // A backward bc is expected to be taken and others not, unless the y bit says the opposite.
      taken = (word >>> 26 === 16 && branch.simm < 0) !== ((options & BO.reversesPrediction) !== 0);
      this.#predicted = (this.#first + this.#length) & (RING - 1);
      this.#predictedTaken = taken;
    }
    this.#branches++;
    return taken ? target : (address + 4) | 0;
  }

  /** Those of a branch's registers that an older instruction has yet to write, as `CONTROL` bits. */
  #pendingReads(branch: Instruction): number {
    const reads = branch.controlReads;
    if (reads === 0) return 0;
    let pending = 0;
    for (let index = 0; index < this.#length; index++)
      pending |= this.instructions[(this.#first + index) & (RING - 1)]!.controlWrites;
    for (let left = reads & ~pending; left !== 0; left &= left - 1) {
      const bit = left & -left;
      if (!this.pipeline.isReady(REGISTER.cr + 31 - Math.clz32(bit))) pending |= bit;
    }
    return reads & pending;
  }
}
