import { newLine } from '../../../model/protocol/line.js';
import { dataParity, dataParityPins } from '../../../model/protocol/parity.js';
import { beatWord } from '../../../model/protocol/size.js';
import { type BusWires, DBDIS } from '../../../model/signals/bus-signals.js';
import type { Monitor } from './monitor.js';
import { type Tenure, unseenTenure } from './tenure.js';

export const MOST_BEATS = 8;

/** Bit n is set where byte n of a word, counting from the most significant, has any bit set. */
function lanesOf(word: number): number {
  return (word & 0xff000000 ? 1 : 0) | (word & 0xff0000 ? 2 : 0) | (word & 0xff00 ? 4 : 0) | (word & 0xff ? 8 : 0);
}

/** The data bus at one TA. Sets of lanes have bit n for lane n. */
export class Beat {
  tenure: Tenure = unseenTenure(0);
  index = 0;
  cycle = 0;
  dh = 0;
  dl = 0;
  dp = 0;
  dpUnknown = 0;
  /** Lanes with an x or z bit. */
  unknownLanes = 0;
  /** Lanes that carry the transfer; none if the pins do not tell. */
  lanes = 0;
  /** The offset in the line of the byte on lane 0. */
  offset = 0;
  /** DBDIS had taken the master's data off the bus. */
  disabled = false;

  /** The bytes of the line that it carries with known values. */
  get knownBytes(): number {
    return (this.lanes & ~this.unknownLanes) << this.offset;
  }

  capture({ dh, dl, dp }: BusWires): void {
    this.dh = dh.level;
    this.dl = dl.level;
    this.dp = dp.level & 0xff;
    this.dpUnknown = dp.unknown & 0xff;
    this.unknownLanes = (dh.unknown | dl.unknown) === 0 ? 0 : lanesOf(dh.unknown) | (lanesOf(dl.unknown) << 4);
  }
}

/** Keeps the beats of the running data tenure until they are final and it is known whose they are. */
export class Beats {
  /** Beats that have been handed to the rules. */
  #released = 0;
  /** A data rule has objected to this tenure, and would to each further beat. */
  #objected = false;
  #holding = false;
  readonly #kept = Array.from({ length: MOST_BEATS }, () => new Beat());
  /** The write data of the cycle before. */
  readonly #held = new Beat();
  readonly #now = new Beat();
  readonly #hasDp: boolean;
  readonly #bus: Monitor;

  constructor(bus: Monitor) {
    this.#bus = bus;
    this.#hasDp = bus.setup.signals.has('dp');
  }

  restart(): void {
    this.#released = 0;
    this.#objected = this.#holding = false;
  }

  /** The beats still to be released are not final, and never will be. */
  stopJudging(): void {
    this.#objected = true;
  }

  offer(index: number): void {
    const { edge } = this.#bus;
    const beat = this.#kept[index];
    if (!beat) return;
    beat.capture(edge.wires);
    beat.cycle = edge.cycle;
    beat.disabled = edge.had(DBDIS);
  }

  /** Files the first `count` beats under a transaction, and lets the rules see those that are new. */
  release(tenure: Tenure, count: number): void {
    for (; this.#released < count && this.#released < MOST_BEATS; this.#released++) {
      const beat = this.#kept[this.#released]!;
      this.#place(beat, tenure, this.#released);
      if (beat.lanes !== 0) this.#file(beat, tenure);
      if (!this.#objected && !tenure.dataSpoiled) this.#objected = this.#judge(beat);
    }
  }

  /** Call it in each cycle of a write: data must hold from the start of a beat until its TA. */
  watchWrite(tenure: Tenure, index: number, acknowledged: boolean): void {
    const { edge, events } = this.#bus;
    const driven = !edge.had(DBDIS);
    if (this.#holding && driven && !this.#objected && this.movedLanes(tenure, index) !== 0) {
      events.writeDataMoved.emit(tenure);
      // The master may have seen a TA that the bus does not show.
      this.#bus.data.shake();
    }
    const wasHolding = this.#holding;
    this.#holding = driven && !acknowledged;
    if (this.#holding && !wasHolding) this.#held.capture(edge.wires);
  }

  /** The lanes of a write beat that differ from `held`. */
  movedLanes(tenure: Tenure, index: number): number {
    const held = this.#held;
    const now = this.#now;
    now.capture(this.#bus.edge.wires);
    if (now.dh === held.dh && now.dl === held.dl && now.unknownLanes === held.unknownLanes) return 0;
    this.#place(held, tenure, index);
    const changed = lanesOf(now.dh ^ held.dh) | (lanesOf(now.dl ^ held.dl) << 4);
    return (changed | (now.unknownLanes ^ held.unknownLanes)) & held.lanes;
  }

  #judge(beat: Beat): boolean {
    const { events, parity, setup } = this.#bus;
    if (this.#hasDp) {
      const pins = dataParityPins(setup.mode.bus);
      // Parity says nothing of its driver in a beat that has no data.
      if (beat.lanes & ~beat.unknownLanes) parity.beat(beat.tenure, (beat.dpUnknown & ~beat.dp & pins) === pins);
      else parity.dataAmiss = false;
    }
    if ((parity.dataAmiss || this.#isOdd(beat)) && events.oddBeat.emit(beat)) return true;
    return beat.tenure.isRead && events.readBeat.emit(beat);
  }

  /** A quick sieve: no rule on the wires of a beat objects to one that is not odd. */
  #isOdd({ dh, dl, dp, dpUnknown, unknownLanes, lanes, tenure }: Beat): boolean {
    const { bus } = this.#bus.setup.mode;
    if (unknownLanes & lanes) return true;
    const pins = dataParityPins(bus);
    const due = dataParity(dh, dl) & pins;
    const judged = tenure.isWrite ? 0xff : pins;
    if (bus !== 64 && tenure.isWrite && dl !== 0) return true;
    return this.#hasDp && (((dp ^ due) | dpUnknown) & judged) !== 0;
  }

  #place(beat: Beat, tenure: Tenure, index: number): void {
    const { bus } = this.#bus.setup.mode;
    const allLanes = bus === 64 ? 0xff : 0x0f;
    beat.tenure = tenure;
    beat.index = index;
    beat.offset = 4 * beatWord(tenure.address, tenure.size, index, bus);
    beat.lanes = index >= tenure.beats ? 0 : tenure.size >= 8 ? allLanes : (tenure.bytes >>> beat.offset) & allLanes;
  }

  #file(beat: Beat, tenure: Tenure): void {
    tenure.line ??= newLine();
    const word = beat.offset >> 2;
    tenure.line[word] = beat.dh;
    if (beat.lanes > 0x0f) tenure.line[word + 1] = beat.dl;
    tenure.dataBytes |= beat.knownBytes;
  }
}
