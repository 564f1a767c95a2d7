import { BUS_WORDS, type BusWires, SHARED_WORDS, type SharedWires } from '../../../model/signals/bus-signals.js';
import { CORE_WORDS } from '../../../model/signals/core-signals.js';
import type { Word } from '../../../model/signals/wires.js';
import type { LiveCore } from '../recorder.js';

export const BATCH_CYCLES = 1024;
export const BATCHES = 16;

/** A core's inputs are the bus's own words, so they do not travel twice. Two more numbers tell its half cycles. */
const CORE_INTS = 2 * (CORE_WORDS - SHARED_WORDS) + 2;
/** `clockOutRate` is a whole number of these. */
const RATE_STEPS = 4;

/** The far end's stand-in for a core. */
export type CoreCopy = { -readonly [Key in keyof LiveCore]: LiveCore[Key] };

/**
 * Carries a bench's cycles to another thread in fixed memory. Each end has its own `CycleRing` on that memory.
 * Each `put` and its `take` list the same words in the same order, without a loop because they run every clock.
 */
export class CycleRing {
  readonly #ints: Int32Array;
  readonly #batchInts: number;
  #batch = 0;
  #at = 0;

  constructor(memory: SharedArrayBuffer) {
    this.#ints = new Int32Array(memory);
    this.#batchInts = this.#ints.length / BATCHES;
  }

  static newMemory(cores: number): SharedArrayBuffer {
    return new SharedArrayBuffer(4 * BATCHES * BATCH_CYCLES * (2 * BUS_WORDS + cores * CORE_INTS));
  }

  nextBatch(): void {
    this.#batch = (this.#batch + 1) % BATCHES;
    this.#at = this.#batch * this.#batchInts;
  }

  putBus(bus: BusWires): void {
    const ints = this.#ints;
    const at = putShared(ints, this.#at, bus);
    put(ints, at, bus.arbitration);
    put(ints, at + 2, bus.own);
    this.#at = at + 4;
  }

  takeBus(bus: BusWires): void {
    const ints = this.#ints;
    const at = takeShared(ints, this.#at, bus);
    take(ints, at, bus.arbitration);
    take(ints, at + 2, bus.own);
    this.#at = at + 4;
  }

  putCore({ wires, halfCycleEnables, clockOutRate }: LiveCore): void {
    const ints = this.#ints;
    const at = putShared(ints, this.#at, wires.outputs);
    put(ints, at, wires.grants);
    put(ints, at + 2, wires.enables);
    put(ints, at + 4, wires.sidebandIn);
    put(ints, at + 6, wires.staticIn);
    put(ints, at + 8, wires.svr);
    put(ints, at + 10, wires.sidebandOut);
    ints[at + 12] = halfCycleEnables;
    ints[at + 13] = clockOutRate * RATE_STEPS;
    this.#at = at + 14;
  }

  takeCore(core: CoreCopy): void {
    const ints = this.#ints;
    const { wires } = core;
    const at = takeShared(ints, this.#at, wires.outputs);
    take(ints, at, wires.grants);
    take(ints, at + 2, wires.enables);
    take(ints, at + 4, wires.sidebandIn);
    take(ints, at + 6, wires.staticIn);
    take(ints, at + 8, wires.svr);
    take(ints, at + 10, wires.sidebandOut);
    core.halfCycleEnables = ints[at + 12]!;
    core.clockOutRate = ints[at + 13]! / RATE_STEPS;
    this.#at = at + 14;
  }
}

function put(ints: Int32Array, at: number, word: Word): void {
  ints[at] = word.level;
  ints[at + 1] = word.unknown;
}

function take(ints: Int32Array, at: number, word: Word): void {
  word.level = ints[at]!;
  word.unknown = ints[at + 1]!;
}

function putShared(ints: Int32Array, at: number, wires: SharedWires): number {
  put(ints, at, wires.control);
  put(ints, at + 2, wires.attributes);
  put(ints, at + 4, wires.a);
  put(ints, at + 6, wires.dh);
  put(ints, at + 8, wires.dl);
  put(ints, at + 10, wires.dp);
  return at + 12;
}

function takeShared(ints: Int32Array, at: number, wires: SharedWires): number {
  take(ints, at, wires.control);
  take(ints, at + 2, wires.attributes);
  take(ints, at + 4, wires.a);
  take(ints, at + 6, wires.dh);
  take(ints, at + 8, wires.dl);
  take(ints, at + 10, wires.dp);
  return at + 12;
}
