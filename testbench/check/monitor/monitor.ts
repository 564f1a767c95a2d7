import { AACK, APE, ARTRY, DPE, HRESET, TS } from '../../../model/signals/bus-signals.js';
import type { MemoryScoreboard } from '../memory/scoreboard.js';
import type { Limits } from '../options.js';
import type { BusSetup, Sample } from '../sample.js';
import { AddressBus } from './address-bus.js';
import { Arbitration } from './arbitration.js';
import { MOST_BEATS } from './beats.js';
import { Cast, type MasterSet } from './cast.js';
import { Clarity } from './clarity.js';
import { CoreWatch } from './core-watch.js';
import { DataBus } from './data-bus.js';
import { Edge, NEVER } from './edge.js';
import { type Events, newEvents } from './events.js';
import { Fairness } from './fairness.js';
import { Footing } from './footing.js';
import { History } from './history.js';
import { Ledger } from './ledger.js';
import { Ownership } from './ownership.js';
import { ParityWatch } from './parity-watch.js';
import { ReleaseWatch } from './release-watch.js';
import type { Tenure } from './tenure.js';
import { Waits } from './waits.js';

const ADDRESS_PINS = TS | AACK | ARTRY;

/** Clocks that a core has to let go of the bus in hard reset (8.3.10.1). */
export const RESET_RELEASE = 5;

/** Rebuilds what happens on the bus from its pins alone, and tells the rules. It passes no verdict itself. */
export class Monitor {
  readonly setup: BusSetup;
  readonly limits: Limits;
  readonly memory: MemoryScoreboard;
  readonly cast: Cast;
  readonly edge = new Edge();
  readonly events: Events = newEvents(this);
  readonly history = new History();
  readonly clarity: Clarity;
  readonly ledger: Ledger;
  readonly footing: Footing;
  readonly arbitration: Arbitration;
  readonly address: AddressBus;
  readonly data: DataBus;
  readonly waits: Waits;
  readonly fairness: Fairness;
  readonly release: ReleaseWatch;
  readonly parity: ParityWatch;
  readonly ownership: Ownership;
  readonly cores: readonly CoreWatch[];

  inReset = false;
  /** The first cycle of the latest hard reset. */
  resetAt = NEVER;
  /** Masters that have stopped, leaving their tenures unfinished. */
  checkstopped: MasterSet = 0;
  /** The checker notes here when a rule last found an error. */
  lastFaultAt = NEVER;
  #startsInTheMiddle: boolean;
  #joinedAt = NEVER;

  constructor(setup: BusSetup, limits: Limits, memory: MemoryScoreboard, closed: (tenure: Tenure) => void) {
    this.setup = setup;
    this.limits = limits;
    this.memory = memory;
    this.cast = new Cast(setup);
    this.clarity = new Clarity(this);
    this.ledger = new Ledger(closed);
    this.footing = new Footing(this.cast, limits.footing);
    this.arbitration = new Arbitration(this);
    this.address = new AddressBus(this);
    this.data = new DataBus(this);
    this.waits = new Waits(this);
    this.fairness = new Fairness(this);
    this.release = new ReleaseWatch(this);
    this.parity = new ParityWatch(this);
    this.ownership = new Ownership(this);
    this.cores = setup.masters.flatMap(({ pins }, index) => (pins.size > 0 ? [new CoreWatch(this, index)] : []));
    this.#startsInTheMiddle = setup.partial && !setup.startsIdle;
  }

  /** Whether this is the first cycle seen of a bus that may have been at work already. */
  get justJoined(): boolean {
    return this.edge.cycle === this.#joinedAt;
  }

  clock(sample: Sample): void {
    const { edge, address, data, footing, cores } = this;
    edge.advance(sample);
    this.history.record(sample);
    if (edge.has(HRESET) || this.clarity.beforePower) {
      this.#clockInReset(sample);
      return;
    }
    const afterReset = this.inReset && this.#leaveReset();
    if (this.#startsInTheMiddle) this.#startInTheMiddle();
    this.clarity.clock(sample.contention);
    for (let index = 0; index < cores.length; index++) cores[index]!.take(sample, afterReset);

    const addressStirs = edge.has(ADDRESS_PINS) || edge.had(ADDRESS_PINS) || !address.atRest;
    if (addressStirs) address.clock();
    data.clock();
    if (addressStirs) address.settle();
    const addressBusFree = address.owner === undefined;
    this.arbitration.clock(addressBusFree);
    this.release.clock(addressBusFree);
    if (edge.has(APE | DPE)) this.events.parityReport.emit(undefined);
    if (footing.lost !== 0) this.#seekFooting();
    this.waits.clock();
    for (let index = 0; index < cores.length; index++) cores[index]!.clock();
  }

  /** Samples have been lost: nothing that was known still is. */
  gap(): void {
    this.#forgetAll('open');
    this.edge.forget();
    this.history.forget();
    for (const core of this.cores) core.forget();
    this.inReset = false;
    this.#startsInTheMiddle = true;
  }

  /** A core in checkstop abandons its tenures; the slave may or may not carry on with them. */
  checkstop(master: MasterSet): void {
    const { address, data, ledger } = this;
    this.checkstopped |= master;
    if (address.current?.owners === master) address.current.addressSpoiled = true;
    if (data.running?.owners === master) data.shake();
    for (const { owners, dataOpen, beats } of ledger.open) {
      if (owners !== master || !dataOpen) continue;
      data.orphanedBeats += Math.min(beats, MOST_BEATS);
      this.footing.lose(master);
    }
    ledger.abandon(master, 'open');
  }

  finish(): void {
    const { events, edge } = this;
    this.clarity.muddledUntil = NEVER;
    this.data.finish();
    this.address.finish();
    const hung = this.waits.list().filter(({ since, limit }) => !this.setup.partial || edge.cycle >= since + limit);
    // A slave whose pipeline is full withholds AACK until the older data tenure has had its grant.
    const [first, second] = hung;
    if (first?.pin === 'AACK' && second?.pin === 'DBG' && second.tenure !== first.tenure)
      hung.splice(0, 2, second, first);
    hung.some((wait) => events.unfinished.emit(wait));
    events.end.emit(undefined);
    this.ledger.abandon(this.cast.all, 'open');
  }

  #startInTheMiddle(): void {
    this.#startsInTheMiddle = false;
    this.#joinedAt = this.edge.cycle;
    this.footing.startInTheMiddle();
    this.address.loseTrack();
    this.data.startInTheMiddle();
  }

  #seekFooting(): void {
    const { data, footing, ledger, cast } = this;
    footing.clock(data.idle && !ledger.oldestOwed(cast.all), ledger.total === 0);
    if (data.sight.adrift) data.sight.drift();
  }

  #clockInReset(sample: Sample): void {
    const { edge } = this;
    if (!this.inReset) this.#forgetAll('reset');
    this.inReset = true;
    this.#startsInTheMiddle = false;
    if (edge.rose(HRESET)) this.resetAt = edge.cycle;
    for (const core of this.cores) core.takeInReset(sample);
    this.release.clockInReset();
    if (edge.has(HRESET) && edge.cycle >= this.resetAt + RESET_RELEASE) this.events.inReset.emit(undefined);
  }

  #forgetAll(outcome: 'reset' | 'open'): void {
    this.ledger.abandon(this.cast.all, outcome);
    this.address.reset();
    this.arbitration.reset();
    this.data.reset();
    this.waits.reset();
    this.fairness.reset();
    this.release.reset();
    this.ownership.forget();
    this.footing.find(this.cast.all);
    this.memory.forgetAll();
    this.checkstopped = 0;
  }

  /** False if it was only the x before power. */
  #leaveReset(): boolean {
    const { edge } = this;
    const wasAsserted = edge.had(HRESET);
    this.inReset = false;
    this.clarity.leaveReset(wasAsserted);
    if (wasAsserted) this.events.resetEnd.emit(undefined);
    // What the pins did in reset has no sequel.
    edge.before.clearBus();
    return wasAsserted;
  }
}
