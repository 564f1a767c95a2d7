import { lowestBit } from '../signals/wires.js';
import { CONTROL, REGISTER } from './instructions/dependencies.js';
import type { Instruction } from './instructions/table.js';
import { Serialization, Unit } from './instructions/timing.js';

const COMPLETION_QUEUE = 5;
const UNITS = 4;
/** An instruction takes effect as it is dispatched, so an access may not be dispatched long before it would start. */
const EARLIEST_ACCESS = 2;

export const STALLED = -1;

/**
 * When instructions are dispatched, start and complete (7.3). It keeps only times, in core clocks: an instruction's
 * result is worked out at its dispatch, and is merely not ready for others until later.
 */
export class Pipeline {
  now = 0;
  /** When the youngest instruction completes. */
  drainedAt = -1;

  private readonly readyAt = new Float64Array(REGISTER.count);
  /** By unit: when it can start another instruction, and when its reservation station can take one. */
  private readonly unitFreeAt = new Float64Array(UNITS);
  private readonly stationFreeAt = new Float64Array(UNITS);
  /** A ring, whose next entry is the oldest. */
  private readonly entryFreeAt = new Float64Array(COMPLETION_QUEUE);
  #nextEntry = 0;
  #dispatchFrom = 0;
  #crRenameFreeAt = 0;
  /** Another instruction may retire beside the youngest. */
  #hasRetireSlot = false;
  #unit = 0;

  isReady(register: number): boolean {
    return this.readyAt[register]! <= this.now;
  }

  /** The clock in which an instruction would start if it were dispatched now, or `STALLED` if it cannot be. */
  startOf(i: Instruction): number {
    const { now } = this;
    if (now < this.#dispatchFrom) return STALLED;
    let start = this.#operandsAt(i);
    if (i.unit === Unit.Branch) return start;
    const unit = i.unit === Unit.IntegerOrSystem ? this.#soonerUnit() : i.unit;
    if (this.entryFreeAt[this.#nextEntry]! > now || this.stationFreeAt[unit]! > now) return STALLED;
    if (i.controlWrites & CONTROL.cr && this.#crRenameFreeAt > now) return STALLED;
    if (this.unitFreeAt[unit]! > start) start = this.unitFreeAt[unit]!;
    this.#unit = unit;
    if (i.serialization !== Serialization.None) return start > now || this.drainedAt >= now ? STALLED : start;
    return unit === Unit.LoadStore && start > now + EARLIEST_ACCESS ? STALLED : start;
  }

  /** Takes the instruction that `startOf` last allowed. `extra` is what its operands have added to its latency. */
  dispatch(i: Instruction, start: number, extra: number): void {
    const { readyAt } = this;
    const unit = this.#unit;
    const finish = start + i.latency + extra;
    const complete = this.#complete(finish, i.retiresSecond);
    const ready = i.serialization === Serialization.None ? finish : complete + 1;
    this.unitFreeAt[unit] = start + i.repeat + extra;
    this.stationFreeAt[unit] = start > this.now ? start : start + 1;
    this.entryFreeAt[this.#nextEntry] = complete + 1;
    this.#nextEntry = this.#nextEntry === COMPLETION_QUEUE - 1 ? 0 : this.#nextEntry + 1;
    readyAt[i.target0] = ready;
    // An updated address comes from the first stage.
    readyAt[i.target1] = start + 1;
    if (i.controlWrites !== 0) this.#writeControls(i.controlWrites, ready);
    if (i.controlWrites & CONTROL.cr) this.#crRenameFreeAt = complete + 1;
    if (i.serialization === Serialization.Dispatch) this.#dispatchFrom = complete + 1;
  }

  /** A branch needs no unit. Nothing behind it completes before it is resolved. */
  resolve(i: Instruction, resolvedAt: number): void {
    if (resolvedAt > this.drainedAt) {
      this.drainedAt = resolvedAt;
      this.#hasRetireSlot = true;
    }
    if (i.controlWrites !== 0) this.#writeControls(i.controlWrites, resolvedAt + 1);
  }

  #operandsAt(i: Instruction): number {
    const { readyAt } = this;
    let at = this.now;
    if (readyAt[i.source0]! > at) at = readyAt[i.source0]!;
    if (readyAt[i.source1]! > at) at = readyAt[i.source1]!;
    if (readyAt[i.source2]! > at) at = readyAt[i.source2]!;
    return at;
  }

  #soonerUnit(): Unit {
    const { now, stationFreeAt, unitFreeAt } = this;
    const integerBusy = stationFreeAt[Unit.Integer]! > now || unitFreeAt[Unit.Integer]! > now;
    return integerBusy && stationFreeAt[Unit.System]! <= now ? Unit.System : Unit.Integer;
  }

  /** Two retire in a clock, in order. */
  #complete(finish: number, retiresSecond: boolean): number {
    const beside = finish <= this.drainedAt && retiresSecond && this.#hasRetireSlot;
    this.#hasRetireSlot = !beside;
    if (!beside) this.drainedAt = finish > this.drainedAt ? finish : this.drainedAt + 1;
    return this.drainedAt;
  }

  #writeControls(controls: number, at: number): void {
    for (let left = controls; left !== 0; left &= left - 1) this.readyAt[REGISTER.cr + lowestBit(left)] = at;
  }
}
