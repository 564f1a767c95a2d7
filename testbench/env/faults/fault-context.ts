import type { BusTransaction } from '../../../model/bus/transaction.js';
import type { BusMode } from '../../../model/protocol/mode.js';
import {
  ABB,
  ARTRY,
  DBB,
  DRTRY,
  MASTER_SHIFT,
  type OwnStem,
  TA,
  TEA,
  TS,
  WORD,
} from '../../../model/signals/bus-signals.js';
import type { BusTracker, TrackedTransaction } from '../../agents/bus-tracker.js';
import type { Port } from '../../agents/part.js';
import { type Limits, limitsFrom } from '../../check/options.js';
import type { FaultEnvironment, FaultSettings } from './fault-environment.js';
import { Outputs } from './outputs.js';

const DATA_PINS = DBB | TA | DRTRY | TEA;

/** The control pins that are asserted in one cycle. Sets of masters have bit n for master n. */
class AssertedPins {
  control = 0;
  arbitration = 0;
  own = 0;

  has(pins: number): boolean {
    return (this.control & pins) !== 0;
  }

  masters(stem: 'br' | 'bg' | 'dbg'): number {
    return (this.arbitration >>> MASTER_SHIFT[stem]) & 0xff;
  }

  /** The masters that assert a shared pin. */
  owners(stem: OwnStem): number {
    return (this.own >>> MASTER_SHIFT[stem]) & 0xff;
  }
}

/** What a fault can see and do at an edge. It knows the reference parts, and nothing of what the checker has seen. */
export class FaultContext {
  readonly env: FaultEnvironment;
  readonly grades: FaultSettings['grades'];
  readonly tracker: BusTracker;
  readonly mode: BusMode;
  readonly limits: Limits;
  readonly arbiter: Outputs;
  readonly memory: Outputs;
  readonly dma: Outputs;
  /** The DMA master, as a set of masters. */
  readonly dmaBit: number;
  /** The line that triggers use. */
  readonly spareLine: number;
  /** The cycle that this edge closes, and what the parts mean to drive in the coming one. */
  readonly now = new AssertedPins();
  readonly next = new AssertedPins();
  /** The tenures that had the two buses in the cycle that closes; the address tenure through the cycle after AACK. */
  addressNow: TrackedTransaction | undefined;
  dataNow: TrackedTransaction | undefined;
  /** The last trigger as its master sees it, and its latest attempt as the memory does. */
  trigger: BusTransaction | undefined;
  triggerTenure: TrackedTransaction | undefined;
  /** Bits of the arbitration word that the reference parts read inverted in the coming cycle. */
  misread = 0;
  /** The cycle in which the rule is broken; `end` is the last of the run, for a wait that never ends. */
  due: number | 'end' | undefined;

  readonly #ports: readonly Port[];

  constructor(env: FaultEnvironment, { grades, limits }: FaultSettings, spareLine: number) {
    const { drivers, ports } = env.backplane;
    this.env = env;
    this.grades = grades;
    this.tracker = env.tracker;
    this.mode = env.setup.mode;
    this.limits = limitsFrom(limits);
    this.arbiter = new Outputs(ports[drivers.indexOf(env.arbiter!)]!);
    this.memory = new Outputs(ports[drivers.indexOf(env.memory!)]!);
    this.dma = new Outputs(ports[env.cores.length]!);
    this.dmaBit = 1 << env.cores.length;
    this.spareLine = spareLine;
    this.#ports = ports;
  }

  /** The coming cycle. */
  get cycle(): number {
    return this.tracker.cycle + 1;
  }

  /** The coming cycle is the trigger's TS. */
  get triggerStarts(): boolean {
    return this.trigger?.state === 'started' && (this.next.owners('ts') & this.dmaBit) !== 0;
  }

  /** The trigger's data tenure has the coming cycle. */
  get triggerMovesData(): boolean {
    return this.triggerTenure !== undefined && this.tracker.data === this.triggerTenure;
  }

  /** The cycle that closes had a qualified ARTRY. */
  get retryEnds(): boolean {
    return this.now.has(ARTRY) && this.addressNow !== undefined && this.addressNow !== this.tracker.address;
  }

  /** No address tenure has the coming cycle, and no retry has just been. */
  get addressBusFree(): boolean {
    const { tracker, now, next } = this;
    return !tracker.address && !tracker.pushWindow && !now.has(ARTRY) && !next.has(TS | ABB);
  }

  /** Neither cycle has anything on the data bus, nor a retry that could explain a stray signal. */
  get dataBusQuiet(): boolean {
    return !this.tracker.data && !this.dataNow && ((this.now.control | this.next.control) & (DATA_PINS | ARTRY)) === 0;
  }

  /** The masters that wait for a data bus grant. */
  get owed(): number {
    return this.tracker.owed.reduce((masters, { master }) => masters | (1 << master), 0);
  }

  /** Marks the coming cycle as the first in which the bus can no longer be legal. */
  markViolation(): void {
    this.due ??= this.cycle;
  }

  /** The DMA master asserts or negates a shared pin, and its own share of it. */
  dmaDrives(stem: OwnStem, asserted: boolean): void {
    const action = asserted ? 'assert' : 'negate';
    this.dma[action]({ ts: TS, abb: ABB, dbb: DBB, artry: ARTRY }[stem]);
    this.dma[action](this.dmaBit << MASTER_SHIFT[stem], WORD.own);
  }

  dmaRequests(asserted: boolean): void {
    this.dma[asserted ? 'assert' : 'negate'](this.dmaBit << MASTER_SHIFT.br, WORD.arbitration);
  }

  /** The arbiter gives a grant to exactly these masters. */
  grant(stem: 'bg' | 'dbg', masters: number): void {
    this.arbiter.drive(WORD.arbitration, 0xff << MASTER_SHIFT[stem], 0, ~(masters << MASTER_SHIFT[stem]));
  }

  /** The DMA master and the other reference parts read its grant inverted. The cores and the checker see the wire. */
  dmaMisreads(stem: 'bg' | 'dbg'): void {
    this.misread |= this.dmaBit << MASTER_SHIFT[stem];
  }

  /** Call it when the parts have had their edge. */
  sample(): void {
    const { now, next, tracker } = this;
    const bus = this.env.backplane.wires;
    now.control = bus.control.low;
    now.arbitration = bus.arbitration.low;
    now.own = bus.own.low;
    next.control = this.#intended(WORD.control);
    next.arbitration = this.#intended(WORD.arbitration);
    next.own = this.#intended(WORD.own);
    this.addressNow = tracker.started ?? this.addressNow;
    this.misread = 0;
  }

  /** Call it when the coming cycle is on the wires. */
  endCycle(): void {
    for (const outputs of [this.arbiter, this.memory, this.dma]) outputs.restore();
    this.addressNow = this.tracker.address;
    this.dataNow = this.tracker.data;
  }

  #intended(word: number): number {
    return this.#ports.reduce(
      (bits, port) => bits | (port.activeWords & (1 << word) && port.driven.words[word]!.low),
      0,
    );
  }
}
