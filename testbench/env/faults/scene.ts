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
import type { Environment } from '../environment.js';
import type { BenchSettings } from '../options.js';
import { Outputs } from './outputs.js';

const DATA_PINS = DBB | TA | DRTRY | TEA;

/** The control pins that are asserted in one cycle. Sets of masters have bit n for master n. */
class Pins {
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
export class Scene {
  readonly env: Environment;
  readonly settings: BenchSettings;
  readonly traffic: BusTracker;
  readonly mode: BusMode;
  readonly limits: Limits;
  readonly arbiter: Outputs;
  readonly memory: Outputs;
  readonly dma: Outputs;
  /** The DMA master, as a set of masters. */
  readonly dmaBit: number;
  /** The line that errands use. */
  readonly spareLine: number;
  /** The cycle that this edge closes, and what the parts mean to drive in the coming one. */
  readonly now = new Pins();
  readonly next = new Pins();
  /** The tenures that had the two buses in the cycle that closes; the address tenure through the cycle after AACK. */
  addressNow: TrackedTransaction | undefined;
  dataNow: TrackedTransaction | undefined;
  /** The last errand as its master sees it, and its latest try as the memory does. */
  errand: BusTransaction | undefined;
  errandTenure: TrackedTransaction | undefined;
  /** Bits of the arbitration word that the reference parts read inverted in the coming cycle. */
  misread = 0;
  /** The cycle in which the rule is broken. */
  due: number | 'end' | undefined;

  readonly #ports: readonly Port[];

  constructor(env: Environment, settings: BenchSettings, spareLine: number) {
    const { drivers, ports } = env.backplane;
    this.env = env;
    this.settings = settings;
    this.traffic = env.traffic;
    this.mode = env.setup.mode;
    this.limits = limitsFrom(settings.limits);
    this.arbiter = new Outputs(ports[drivers.indexOf(env.arbiter!)]!);
    this.memory = new Outputs(ports[drivers.indexOf(env.memory!)]!);
    this.dma = new Outputs(ports[settings.cores]!);
    this.dmaBit = 1 << settings.cores;
    this.spareLine = spareLine;
    this.#ports = ports;
  }

  /** The coming cycle. */
  get cycle(): number {
    return this.traffic.cycle + 1;
  }

  /** The coming cycle is the errand's TS. */
  get errandStarts(): boolean {
    return this.errand?.state === 'started' && (this.next.owners('ts') & this.dmaBit) !== 0;
  }

  /** The errand's data tenure has the coming cycle. */
  get errandMovesData(): boolean {
    return this.errandTenure !== undefined && this.traffic.data === this.errandTenure;
  }

  /** The cycle that closes had a qualified ARTRY. */
  get retryEnds(): boolean {
    return this.now.has(ARTRY) && this.addressNow !== undefined && this.addressNow !== this.traffic.address;
  }

  /** No address tenure has the coming cycle, and no retry has just been. */
  get addressBusFree(): boolean {
    const { traffic, now, next } = this;
    return !traffic.address && !traffic.pushWindow && !now.has(ARTRY) && !next.has(TS | ABB);
  }

  /** Neither cycle has anything on the data bus, nor a retry to which it could be put down. */
  get dataBusQuiet(): boolean {
    return !this.traffic.data && !this.dataNow && ((this.now.control | this.next.control) & (DATA_PINS | ARTRY)) === 0;
  }

  /** The masters that wait for a data bus grant. */
  get owed(): number {
    return this.traffic.owed.reduce((masters, { master }) => masters | (1 << master), 0);
  }

  /** The coming cycle is the first in which the bus can no longer be legal. */
  breaks(): void {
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

  /** The DMA master gets its grant wrong, and the reference parts go along with it. Everybody else sees the wire. */
  dmaMisreads(stem: 'bg' | 'dbg'): void {
    this.misread |= this.dmaBit << MASTER_SHIFT[stem];
  }

  /** Call it when the parts have had their edge. */
  look(): void {
    const { now, next, traffic } = this;
    const bus = this.env.backplane.wires;
    now.control = bus.control.low;
    now.arbitration = bus.arbitration.low;
    now.own = bus.own.low;
    next.control = this.#intended(WORD.control);
    next.arbitration = this.#intended(WORD.arbitration);
    next.own = this.#intended(WORD.own);
    this.addressNow = traffic.started ?? this.addressNow;
    this.misread = 0;
  }

  /** Call it when the coming cycle is on the wires. */
  leave(): void {
    for (const outputs of [this.arbiter, this.memory, this.dma]) outputs.restore();
    this.addressNow = this.traffic.address;
    this.dataNow = this.traffic.data;
  }

  #intended(word: number): number {
    return this.#ports.reduce(
      (bits, port) => bits | (port.activeWords & (1 << word) && port.driven.words[word]!.low),
      0,
    );
  }
}
