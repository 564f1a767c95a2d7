import { AACK, ABB, ARTRY, DBB, DRTRY, HRESET, MASTER_SHIFT, TA, TEA, TS } from '../../../model/signals/bus-signals.js';
import type { Limits } from '../options.js';
import type { AddressTenures } from './address-tenures.js';
import { MOST_BEATS } from './beat.js';
import type { DbbVisibility } from './dbb-visibility.js';
import { type Edge, NEVER } from './edge.js';
import type { Channel } from './events.js';
import type { MasterSet, Masters } from './masters.js';
import type { OutstandingTransactions } from './outstanding.js';
import type { TrackedTransaction } from './tracked-transaction.js';
import { UnseenTenures } from './unseen-tenures.js';

/** Cycles for which one fault is taken to have consequences. */
const AFTERMATH = 8;
const DATA_CONTROLS = DBB | TA | DRTRY | TEA | HRESET;
const ADDRESS_CONTROLS = TS | ABB | AACK | ARTRY | HRESET;

/** `joining`: the next sample is the first of a bus that may be at work already. `reset` includes the x before power. */
export type Phase = 'joining' | 'running' | 'reset';

interface Needs {
  readonly limits: Limits;
  readonly masters: Masters;
  readonly edge: Readonly<Edge>;
  readonly outstanding: Readonly<OutstandingTransactions>;
  readonly address: Readonly<AddressTenures>;
  readonly dbb: Readonly<DbbVisibility>;
}

/** All that recovery asks of the parts above it. */
interface Hooks {
  runningData(): TrackedTransaction | undefined;
  spoilRunningData(): void;
  dropRunningData(): void;
  forgetAborted(): void;
  forgetCachedLines(): void;
}

/**
 * How far the monitor can trust what it has rebuilt, after a fault, an unknown value or a late start. Beside the phase
 * there are states that can hold at the same time, each with a getter here; docs/architecture.md draws them.
 */
export class Recovery {
  phase: Phase;
  /** The first cycle of the latest hard reset. */
  resetAt = NEVER;
  /** The last cycle in which a rule found an error on the bus. */
  lastErrorAt = NEVER;
  /** Masters that have stopped, leaving their tenures unfinished. */
  checkstopped: MasterSet = 0;
  readonly unseen: Readonly<UnseenTenures>;
  #violations = 0;
  #joinedAt = NEVER;
  #maskedUntil = NEVER;
  #addressResyncUntil = NEVER;
  #artryExcusedUntil = NEVER;
  #startExcusedUntil = NEVER;
  #dataResyncUntil = NEVER;
  #dataFaultAt = NEVER;
  /** Beats that a slave may still offer to a master that has stopped. */
  #orphanedBeats = 0;
  /** The last cycle of pairing by order, and the last of those in which the bus moved. */
  #byOrderAt = NEVER;
  #activeAt = NEVER;
  private readonly edge: Readonly<Edge>;
  private readonly shared: Needs;
  private readonly hooks: Hooks;

  constructor(shared: Needs, phase: Phase, hooks: Hooks) {
    this.edge = shared.edge;
    this.shared = shared;
    this.hooks = hooks;
    this.phase = phase;
    this.unseen = new UnseenTenures(shared.masters, shared.limits.resync);
  }

  /** This is the first cycle seen of a bus that may have been at work already. */
  get justJoined(): boolean {
    return this.edge.cycle === this.#joinedAt;
  }

  /** An x or contention has been reported, and what else the rules find is its consequence. */
  get masked(): boolean {
    return this.edge.cycle <= this.#maskedUntil && this.#maskedUntil !== NEVER;
  }

  /** Nobody can tell who may drive which wire. */
  get justAfterError(): boolean {
    return this.edge.cycle <= this.lastErrorAt + AFTERMATH;
  }

  /** One AACK may come for a tenure whose TS was not seen, or was lost in a fault. */
  get addressResyncing(): boolean {
    return this.edge.cycle <= this.#addressResyncUntil;
  }

  /** ARTRY may belong to such a tenure. */
  get artryExcused(): boolean {
    return this.edge.cycle <= this.#artryExcusedUntil;
  }

  /** The arbitration for a TS in this cycle is not judged. */
  get startExcused(): boolean {
    return this.edge.cycle <= this.#startExcusedUntil;
  }

  /** Master and slave may disagree on where the data tenure stands, so nothing more on the data bus is reported. */
  get dataResyncing(): boolean {
    return this.edge.cycle <= this.#dataResyncUntil;
  }

  /** With no DBB, and unseen tenures possible, TAs can only be dealt out to transactions in order. */
  get pairingByOrder(): boolean {
    return (this.shared.dbb.missing & this.unseen.masters) !== 0;
  }

  /** The checker calls this for every finding. It is the only way in which a rule's result reaches the monitor. */
  noteViolation(upsetsBus: boolean): void {
    this.#violations++;
    if (upsetsBus) this.lastErrorAt = this.edge.cycle;
  }

  /** Emits an event, and tells whether any rule objected to it. */
  rejects<Subject>(event: Channel<Subject>, subject: Subject): boolean {
    const before = this.#violations;
    event.emit(subject);
    return this.#violations !== before;
  }

  /** Hard reset, or a gap in the samples, has ended all that was under way. */
  restart(phase: 'reset' | 'joining'): void {
    this.phase = phase;
    this.#addressResyncUntil = this.#artryExcusedUntil = this.#dataResyncUntil = NEVER;
    this.#orphanedBeats = this.checkstopped = 0;
    this.unseen.ruleOut(this.shared.masters.all);
  }

  clockInReset(): void {
    if (this.edge.rose(HRESET)) this.resetAt = this.edge.cycle;
  }

  run(): void {
    const late = this.phase === 'joining';
    this.phase = 'running';
    if (!late) return;
    this.#joinedAt = this.edge.cycle;
    this.unseen.startLate();
    this.#loseAddressTenure();
  }

  /** Call it in each cycle in which unseen tenures are possible. */
  ageUnseen(dataBusIdle: boolean): void {
    const { limits, masters, edge, outstanding, dbb } = this.shared;
    this.unseen.clock(dataBusIdle && !outstanding.oldestOwed(masters.all), outstanding.total === 0);
    if (!this.pairingByOrder) return;
    if (edge.has(TS | DBB | TA | DRTRY | TEA) || this.#byOrderAt < edge.cycle - 1) this.#activeAt = edge.cycle;
    this.#byOrderAt = edge.cycle;
    for (const txn of outstanding.open) txn.guessed ||= txn.dataOpen && !dbb.sees(txn.owners);
    if (edge.cycle < this.#activeAt + limits.resync) return;
    // The bus has long been still, so what seems to be owed has been served.
    for (const txn of outstanding.open.filter(({ guessed, dataOpen }) => guessed && dataOpen)) this.giveUp(txn);
    this.unseen.ruleOut(dbb.missing);
  }

  /** An x may have been either level, so what it touches is no longer known. */
  afterUnknown(controls: number, grants: number): void {
    this.#maskedUntil = this.edge.cycle + 1;
    if (controls & ADDRESS_CONTROLS) this.#loseAddressTenure();
    if (controls & DATA_CONTROLS || grants >>> MASTER_SHIFT.dbg) this.resyncData();
    if (controls & (ADDRESS_CONTROLS | DATA_CONTROLS)) this.unseen.suspect(this.shared.masters.all);
  }

  /** A wire that stays unknown must not hide every later fault. */
  prolongMask(): void {
    if (this.justAfterError) this.#maskedUntil = this.edge.cycle + 1;
  }

  unmask(): void {
    this.#maskedUntil = NEVER;
  }

  /** After a fault, the address tenure in hand and the arbitration for the next are not judged. */
  resyncAddress(): void {
    const { closing } = this.shared.address;
    this.#loseAddressTenure();
    if (closing) closing.addressSpoiled = true;
    this.excuseNextStart();
  }

  excuseAack(): void {
    this.#addressResyncUntil = this.edge.cycle + this.shared.limits.aack;
  }

  excuseArtry(moreCycles: number): void {
    this.#artryExcusedUntil = this.edge.cycle + moreCycles;
  }

  excuseNextStart(): void {
    this.#startExcusedUntil = this.edge.cycle + 1;
  }

  endAddressResync(): void {
    this.#addressResyncUntil = NEVER;
  }

  /** A master that breaks the rules just after its retry may have missed ARTRY, and go on to move its data. */
  doubtRetry(): void {
    const { previous } = this.shared.address;
    if (!previous?.retried || this.edge.cycle > previous.aackAt + 3 || previous.type.data === 'none') return;
    this.unseen.suspect(previous.owners);
    this.hooks.forgetAborted();
  }

  resyncData(): void {
    this.#dataFaultAt = this.edge.cycle;
    this.prolongDataResync();
    if (this.hooks.runningData()) this.hooks.spoilRunningData();
  }

  prolongDataResync(): void {
    this.#dataResyncUntil = this.edge.cycle + AFTERMATH;
  }

  /** A data tenure that starts clear of the fault puts master and slave in step again. */
  dataTenureStarts(): void {
    if (this.edge.cycle > this.#dataFaultAt + 1) this.#dataResyncUntil = NEVER;
  }

  /** Takes data pins that belong to no known tenure, and tells whether they may belong to an unseen or abandoned one. */
  excusesStray(pins: number): boolean {
    const orphaned = this.#orphanedBeats > 0;
    if (orphaned && pins & TA && !this.edge.has(DRTRY)) this.#orphanedBeats--;
    if (this.pairingByOrder && pins & TA) this.unseen.excuseBeat();
    return orphaned || this.pairingByOrder;
  }

  /** Stops waiting for a transaction's data, but lets it come. */
  giveUp(txn: TrackedTransaction): void {
    if (txn === this.hooks.runningData() && txn.dataAt !== NEVER) this.hooks.dropRunningData();
    txn.dataOpen = false;
    txn.guessed = true;
    this.unseen.suspect(txn.servers);
    this.shared.outstanding.settle(txn);
  }

  /** A core in checkstop abandons its tenures; the slave may or may not carry on with them. */
  checkstop(master: MasterSet): void {
    const { address, outstanding } = this.shared;
    this.checkstopped |= master;
    if (address.current?.owners === master) address.current.addressSpoiled = true;
    if (this.hooks.runningData()?.owners === master) this.resyncData();
    for (const { owners, dataOpen, beats } of outstanding.open) {
      if (owners !== master || !dataOpen) continue;
      this.#orphanedBeats += Math.min(beats, MOST_BEATS);
      this.unseen.suspect(master);
    }
    outstanding.abandon(master, 'open');
  }

  /** The bus may be in an address tenure whose start is not known. */
  #loseAddressTenure(): void {
    const { owner, current } = this.shared.address;
    if (owner) owner.addressSpoiled = true;
    this.hooks.forgetCachedLines();
    if (!current) this.excuseAack();
    if (!this.artryExcused) this.excuseArtry(0);
  }
}
