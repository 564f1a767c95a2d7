import { newLine } from '../../../model/protocol/line.js';
import { dataParity, dataParityPins } from '../../../model/protocol/parity.js';
import { beatWord } from '../../../model/protocol/size.js';
import { DBDIS } from '../../../model/signals/bus-signals.js';
import { Beat, capture, lanesOf, MOST_BEATS } from './beat.js';
import type { ParityWatch } from './parity-watch.js';
import type { Shared } from './shared.js';
import type { TrackedTransaction } from './tracked-transaction.js';

type Needs = Pick<Shared, 'setup' | 'edge' | 'events' | 'recovery'>;

export type BeatParity = Readonly<Pick<ParityWatch, 'dataFault' | 'beat' | 'emptyBeat'>>;

/** Keeps the beats of the running data tenure until they are final and it is known whose they are. */
export class Beats {
  /** Beats that have been handed to the rules. */
  #released = 0;
  /** A data rule has objected to this tenure, and would to each further beat. */
  #objected = false;
  #holding = false;
  private readonly kept = Array.from({ length: MOST_BEATS }, () => new Beat());
  /** The write data of the cycle before. */
  private readonly held = new Beat();
  private readonly now = new Beat();
  private readonly hasDp: boolean;
  private readonly shared: Needs;
  private readonly parity: BeatParity;

  constructor(shared: Needs, parity: BeatParity) {
    this.parity = parity;
    this.shared = shared;
    this.hasDp = shared.setup.signals.has('dp');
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
    const { edge } = this.shared;
    const beat = this.kept[index];
    if (!beat) return;
    capture(beat, edge.wires);
    beat.cycle = edge.cycle;
    beat.disabled = edge.had(DBDIS);
  }

  /** Files the first `count` beats under a transaction, and lets the rules see those that are new. */
  release(txn: TrackedTransaction, count: number): void {
    for (; this.#released < count && this.#released < MOST_BEATS; this.#released++) {
      const beat = this.kept[this.#released]!;
      this.#place(beat, txn, this.#released);
      if (beat.lanes !== 0) this.#file(beat, txn);
      if (!this.#objected && !txn.dataSpoiled) this.#objected = this.#judge(beat);
    }
  }

  /** Call it in each cycle of a write: data must hold from the start of a beat until its TA. */
  watchWrite(txn: TrackedTransaction, index: number, acknowledged: boolean): void {
    const { edge, events, recovery } = this.shared;
    const driven = !edge.had(DBDIS);
    const lanes = this.#holding && driven && !this.#objected ? this.#movedLanes(txn, index) : 0;
    if (lanes !== 0) {
      events.writeDataMoved.emit({ txn, index, lanes });
      // The master may have seen a TA that the bus does not show.
      recovery.resyncData();
    }
    const wasHolding = this.#holding;
    this.#holding = driven && !acknowledged;
    if (this.#holding && !wasHolding) capture(this.held, edge.wires);
  }

  /** The lanes of a write beat that differ from `held`. */
  #movedLanes(txn: TrackedTransaction, index: number): number {
    const held = this.held;
    const now = this.now;
    capture(now, this.shared.edge.wires);
    if (now.dh === held.dh && now.dl === held.dl && now.unknownLanes === held.unknownLanes) return 0;
    this.#place(held, txn, index);
    const changed = lanesOf(now.dh ^ held.dh) | (lanesOf(now.dl ^ held.dl) << 4);
    return (changed | (now.unknownLanes ^ held.unknownLanes)) & held.lanes;
  }

  #judge(beat: Beat): boolean {
    const { setup, events, recovery } = this.shared;
    const parity = this.parity;
    if (this.hasDp) {
      const pins = dataParityPins(setup.mode.bus);
      if (beat.lanes & ~beat.unknownLanes) parity.beat(beat.txn, (beat.dpUnknown & ~beat.dp & pins) === pins);
      else parity.emptyBeat();
    }
    if ((parity.dataFault || this.#isOdd(beat)) && recovery.rejects(events.oddBeat, beat)) return true;
    return beat.txn.isRead && recovery.rejects(events.readBeat, beat);
  }

  /** A quick filter: no rule on the wires of a beat objects to one that is not odd. */
  #isOdd({ dh, dl, dp, dpUnknown, unknownLanes, lanes, txn }: Beat): boolean {
    const { bus } = this.shared.setup.mode;
    if (unknownLanes & lanes) return true;
    const pins = dataParityPins(bus);
    const due = dataParity(dh, dl) & pins;
    const judged = txn.isWrite ? 0xff : pins;
    if (bus !== 64 && txn.isWrite && dl !== 0) return true;
    return this.hasDp && (((dp ^ due) | dpUnknown) & judged) !== 0;
  }

  #place(beat: Beat, txn: TrackedTransaction, index: number): void {
    const { bus } = this.shared.setup.mode;
    const allLanes = bus === 64 ? 0xff : 0x0f;
    beat.txn = txn;
    beat.index = index;
    beat.offset = 4 * beatWord(txn.address, txn.size, index, bus);
    beat.lanes = index >= txn.beats ? 0 : txn.size >= 8 ? allLanes : (txn.bytes >>> beat.offset) & allLanes;
  }

  #file(beat: Beat, txn: TrackedTransaction): void {
    txn.line ??= newLine();
    const word = beat.offset >> 2;
    txn.line[word] = beat.dh;
    if (beat.lanes > 0x0f) txn.line[word + 1] = beat.dl;
    txn.dataBytes |= beat.knownBytes;
  }
}
